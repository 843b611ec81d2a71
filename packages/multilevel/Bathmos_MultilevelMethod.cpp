#include <Bathmos_Levels.hpp>
#include <Bathmos_MultilevelProposals.hpp>

namespace Bathmos::Details {
namespace {

/// The hierarchy that the coarsening calls for.
template <class Scalar, class Device>
class MultilevelMethod final : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;
  using typename Base::Matrix;

 public:
  MultilevelMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings), options_(settings), maker_(maker) {
    underName("MULTILEVEL", [&] {
      if (options_.smoother) namedSmoother(settings, maker).check();
      if (options_.coarseSolver) namedCoarseSolver(settings, maker).check();
    });
  }

  Proposals proposals(const Matrix& A) const override { return multilevelProposals(A); }

  void factor(const Matrix& A) override {
    if (!levels_) {
      const CoarseningKind kind = options_.coarsening ? *options_.coarsening : coarseningFor(A);
      Settings settings = this->settings();
      settings.resolve(MultilevelKeys::coarsening, kind);
      levels_ = kind == CoarseningKind::smoothed ? smoothedMethod(settings, maker_)
                                                 : coupledMethod(settings, maker_);
    }
    levels_->factor(A);
  }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    levels_->apply(X, Y, transpose);
  }

 private:
  void report(Summary& summary) const override { summary = levels_->summary(); }

  MultilevelOptions options_;
  Maker<Scalar, Device> maker_;
  std::unique_ptr<Base> levels_;
};

}  // namespace

BATHMOS_DEFINE_METHOD(multilevel, MultilevelMethod)

}  // namespace Bathmos::Details
