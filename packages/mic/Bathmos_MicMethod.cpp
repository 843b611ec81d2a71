#include <Bathmos_ColumnMethod.hpp>

#include <Bathmos_MicOperator.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar, class Device>
class MicMethod final : public ColumnMethod<Scalar, Device> {
  using Base = ColumnMethod<Scalar, Device>;
  using typename Base::ConstVector;
  using typename Base::Matrix;
  using typename Base::Vector;

 public:
  MicMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings), options_(settings), maker_(maker) {}

  /// Each row that outweighs its diagonal needs a correction, and a device would wait for the
  /// narrow levels of its triangles.
  Proposals proposals(const Matrix& A) const override {
    if (!A.profile.looksDefinite() || !runsOnHost<Device>) return {};
    const Load load = A.load();
    const RowShares& rows = A.profile.shares();
    Proposal proposal{{this->type()},
                      "the matrix looks definite",
                      load.work(1000, 300 + 15 * rows.entriesPerRow) * (6 - 5 * rows.dominant),
                      load.work(25, 4),
                      A.iterationsWithoutLevels() * (1 + 4 * rows.mixedSigns)};
    proposal.symmetric = true;
    return {proposal};
  }

 private:
  void analyse(const Matrix& A) override { operator_.emplace(A, options_, maker_); }
  void factorInPlace(const Matrix& A) override { operator_->factor(A); }

  void applyToColumn(const ConstVector& x, const Vector& y, bool /*transpose*/) const override {
    operator_->apply(x, y);
  }

  void reportInPlace(Summary& summary) const override {
    operator_->resolve(summary.settings);
    summary.details = operator_->figures();
    summary.localBytes = operator_->bytes();
    summary.positiveDefinite = true;
  }

  MicOptions options_;
  Maker<Scalar, Device> maker_;
  std::optional<MicOperator<Scalar, Device>> operator_;
};

}  // namespace

BATHMOS_DEFINE_METHOD(mic, MicMethod)

}  // namespace Bathmos::Details
