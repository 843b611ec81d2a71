#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Maker.hpp>
#include <Bathmos_Operator.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Summary.hpp>

namespace Bathmos::Details {

/// The parts of the preparing step that a method is better off with.
struct Preparation {
  /// Without those that change what is solved.
  Preparation exact() const { return {false, units, false, false}; }

  bool border = true;
  bool units = true;
  bool symmetry = true;
  bool approximations = true;  ///< penalties are eliminated, and floating parts pinned
  bool parts = false;          ///< stored zeros are dropped, and unlike parts solved by themselves
  bool ties = true;            ///< are eliminated, if `parts` holds too
};

/// An approximate inverse M on a rank's plain rows. Every type is one, and so is every inner
/// solver. All but the getters is collective, and what it throws, it throws on every rank.
template <class Scalar, class Device>
class Method : public Operator<Scalar, Device> {
 public:
  using Matrix = ProfiledMatrix<Scalar, Device>;

  /// What AUTO may do with this type on a matrix. It needs no set-up, and only glances at the
  /// matrix.
  virtual Proposals proposals(const Matrix& /*A*/) const { return {}; }

  /// Tells the costs of a rough proposal better, for this very object, which keeps what it learns.
  virtual void lookCloser(const Matrix& /*A*/, Proposal& proposal) { proposal.closerLook = 0; }

  /// The first call also analyses the matrix. Later ones keep that analysis, and take new values on
  /// the same graph. A method that has thrown is of no further use.
  virtual void factor(const Matrix& A) = 0;

  virtual Preparation preparation() const { return {}; }

  /// Once factored.
  Summary summary() const {
    Summary result{settings_, type()};
    report(result);
    return result;
  }

  std::size_t bytes() const final { return summary().localBytes; }
  const std::string& type() const { return settings_.table().method; }
  const Settings& settings() const { return settings_; }

 protected:
  explicit Method(Settings settings) : settings_(std::move(settings)) {}

  virtual void report(Summary& summary) const = 0;

 private:
  Settings settings_;
};

/// Collective.
inline Work workOfApply(const Summary& summary, const Comm& comm) {
  return maxOverRanks(comm,
                      summary.passes * static_cast<double>(summary.localBytes) / sizeof(double));
}

/// A solver that a method knows only by its type and its keys.
template <class Scalar, class Device>
struct InnerSolver {
  /// Throws an InputError if there is no such type, or it does not take these keys.
  void check() const { maker(type, keys); }

  std::unique_ptr<Method<Scalar, Device>> factored(const ProfiledMatrix<Scalar, Device>& A) const {
    auto method = maker(type, keys);
    underName(type, [&] { method->factor(A); });
    return method;
  }

  Maker<Scalar, Device> maker;
  std::string type;
  Teuchos::ParameterList keys{};
};

/// One sweep of it, as a smoother.
template <class Scalar, class Device>
InnerSolver<Scalar, Device> blockIlu(Maker<Scalar, Device> maker) {
  Teuchos::ParameterList keys;
  keys.set("multisplitting: inner", "block ILU")
      .set("multisplitting: sweeps", 1)
      .set("multisplitting: part omegas", 1.0);
  return {maker, "MULTISPLITTING", keys};
}

/// Defines the function by which the table of types makes a method: nameMethod(settings, maker).
#define BATHMOS_DECLARE_METHOD(name)                    \
  template <class Scalar, class Device>                 \
  std::unique_ptr<Method<Scalar, Device>> name##Method( \
      const Settings& settings, [[maybe_unused]] Maker<Scalar, Device> maker)
#define BATHMOS_METHOD_ON_DEVICE(Node, Scalar, name)                           \
  template std::unique_ptr<Method<Scalar, BATHMOS_DEVICE(Node)>> name##Method( \
      const Settings&, Maker<Scalar, BATHMOS_DEVICE(Node)>);
#define BATHMOS_METHOD_ON_DEVICES(Scalar, name) \
  BATHMOS_NODES(BATHMOS_METHOD_ON_DEVICE, Scalar, name)
#define BATHMOS_DEFINE_METHOD(name, Class)                           \
  BATHMOS_DECLARE_METHOD(name) {                                     \
    return std::make_unique<Class<Scalar, Device>>(settings, maker); \
  }                                                                  \
  BATHMOS_SCALARS(BATHMOS_METHOD_ON_DEVICES, name)

}  // namespace Bathmos::Details
