#include <Bathmos_Step.hpp>

#include <Bathmos_Symmetriser.hpp>
#include <Bathmos_Units.hpp>
#include <Bathmos_VectorKernels.hpp>

namespace Bathmos::Details {
namespace {

using Weights = std::vector<double>;

/// The plainer matrix is C S A C, for diagonal weights S of the rows and units C.
template <class Scalar, class Device>
class ScalingStep final : public Step<Scalar, Device> {
  using Base = Step<Scalar, Device>;
  using Kernels = VectorKernels<Scalar, Device>;
  using typename Base::Input;
  using typename Base::Output;

 public:
  ScalingStep(Weights weights, std::optional<Weights> units)
      : weights_(std::move(weights)),
        hasUnits_(units.has_value()),
        units_(std::move(units).value_or(Weights())) {
    units_.resize(weights_.size(), 1);
    Weights left = weights_;
    for (int row = 0; row < sizeOf(left); ++row) left[row] *= units_[row];
    left_ = toDeviceAs<Scalar, Device>("Bathmos::weights of the rows", left);
    right_ = toDeviceAs<Scalar, Device>("Bathmos::units", units_);
  }

  void apply(Input X, Output Y, bool transpose) const override {
    const Output T = room_(X.numRows, X.numColumns);
    for (int j = 0; j < X.numColumns; ++j) Kernels::scale(transpose ? right_ : left_, X[j], T[j]);
    this->inner().apply(T, Y, transpose);
    for (int j = 0; j < X.numColumns; ++j) Kernels::scale(transpose ? left_ : right_, Y[j], Y[j]);
  }

  void amend(Findings& findings) const override {
    findings.scales = true;
    findings.symmetriser = weights_;
    findings.units = units_;
    findings.hasUnits = hasUnits_;
  }

  std::size_t bytes() const override {
    return room_.bytes() + bytesOf(weights_, units_, left_, right_);
  }

 private:
  Weights weights_;
  bool hasUnits_;
  Weights units_;
  Array<Scalar, Device> left_;
  Array<Scalar, Device> right_;
  PanelRoom<Scalar, Device> room_;
};

/// The largest diagonal entry of a coupled row over the least, in size, once the rows have these
/// weights.
template <class WeightOf>
double spreadOf(const RowSizes& sizes, const Comm& comm, const WeightOf& weightOf) {
  double least = HUGE_VAL;
  double most = 0;
  for (int row = 0; row < sizeOf(sizes.diagonal); ++row) {
    if (sizes.others[row] == 0) continue;
    const double size = std::min(HUGE_VAL, std::abs(weightOf(row) * sizes.diagonal[row]));
    least = std::min(least, size);
    most = std::max(most, size);
  }
  return maxOverRanks(comm, most) / minOverRanks(comm, least);
}

/// Finds the weights and the units, and says what they mend.
template <class Scalar, class Device>
class ScalingSearch {
  using Matrix = ProfiledMatrix<Scalar, Device>;

 public:
  explicit ScalingSearch(const Matrix& A)
      : A_(A), sizes_(A.profile.sizes()), wild_(sizes_.jacobiBound > wildJacobiBound) {
    if (sizes_.anyZeroDiagonal || A.hints.edges || A.profile.complexForm() ||
        A.profile.secondField()) {
      flipIfNegative();
    } else if (A.profile.asymmetry() <= mostNoise) {
      flipIfNegative();
      findUnitsOfSymmetric();
    } else if (symmetrise()) {
      findUnitsOfSymmetric();
    } else {
      hasUnitsOfComponentsOnly() ? flipIfNegative() : equilibrate();
    }
  }

  Found<Scalar, Device> result() {
    if (notes_.empty()) return {};
    if (!weights_) weights_.emplace(A_.numRows(), 1);
    if (!units_ && !weighted_) weigh();
    Found<Scalar, Device> found{notes_, units_ ? scaled() : *weighted_};
    found.step =
        std::make_unique<ScalingStep<Scalar, Device>>(std::move(*weights_), std::move(units_));
    return found;
  }

 private:
  void weigh() {
    weighted_.emplace(
        withValues<Scalar, Device>(
            A_, [&](int row, int /*column*/, double value) { return (*weights_)[row] * value; }),
        A_.hints, A_.needs);
  }

  Matrix scaled() const {
    const Weights& c = *units_;
    const Weights& s = *weights_;
    Matrix result(withValues<Scalar, Device>(
                      A_, [&](int i, int j, double value) { return s[i] * value * c[i] * c[j]; }),
                  A_.hints, A_.needs);
    if (auto& vectors = result.hints.nearNullSpace) {
      for (int j = 0; j < vectors->columns(); ++j) {
        for (int i = 0; i < vectors->rows(); ++i) (*vectors)(i, j) /= c[i];
      }
    }
    return result;
  }

  void flipIfNegative() {
    if (sizes_.anyPositiveDiagonal || !sizes_.anyNegativeDiagonal) return;
    weights_.emplace(A_.numRows(), -1);
    notes_.emplace_back("a negative diagonal");
  }

  /// Weights can make a convection symmetric too, but they grow exponentially with the flow.
  bool symmetrise() {
    constexpr double notable = 100;
    constexpr double widestSpread = 1e250;
    const Comm& comm = *A_.comm;
    const RowShares& shares = A_.profile.shares();
    if (!mayBeSymmetrisable(A_.hostRows, comm,
                            wild_ || shares.largestDiagonal > notable * shares.leastDiagonal))
      return false;
    weights_ = symmetriserOf(A_.hostRows, A_, sizes_);
    const double before = spreadOf(sizes_, comm, [](int /*row*/) { return 1.0; });
    const double after = spreadOf(sizes_, comm, [&](int row) { return (*weights_)[row]; });
    if (after <= (wild_ ? widestSpread : notable * before * before)) weigh();
    if (weighted_ && weighted_->profile.sizes().finite &&
        !weighted_->profile.sizes().anyNegativeDiagonal &&
        weighted_->profile.asymmetry() <= mostNoise) {
      notes_.emplace_back(sizes_.anyNegativeDiagonal
                              ? "symmetry but for the signs or units of its rows"
                              : "symmetry but for the units of its rows");
      return true;
    }
    weights_.reset();
    weighted_.reset();
    return false;
  }

  void findUnitsOfSymmetric() {
    constexpr double suspectBound = 30;
    if (sizes_.jacobiBound <= suspectBound) return;
    const Matrix& B = weighted_ ? *weighted_ : A_;
    const RowSizes& sizes = B.profile.sizes();
    units_ = unitsOfFields(B.hostRows, B, sizes);
    if (units_ && jacobiBoundIn(*units_, B.hostRows, sizes, *B.comm) > suspectBound) units_.reset();
    if (!units_ && wild_) {
      Weights roots = sizes.diagonal;
      for (double& root : roots) root = 1 / std::sqrt(std::abs(root));
      units_ = B.halo->withGhosts(std::move(roots));
      if (jacobiBoundIn(*units_, B.hostRows, sizes, *B.comm) > wildJacobiBound) units_.reset();
    }
    if (units_) notes_.emplace_back("unknowns in different units");
  }

  /// Methods that work on the blocks of nodes do not see those.
  bool hasUnitsOfComponentsOnly() const {
    constexpr double few = 0.1;
    return !A_.needs.inner && A_.coupledNodes().size > 1 && A_.ownCouplings().wild < few;
  }

  /// A diagonal that no units make sound is left to a method that pivots.
  void equilibrate() {
    constexpr double wildSpread = 1e10;
    constexpr double nearlySymmetric = 0.15;  // then the spread is that of the coefficients
    if (wild_) {
      units_ = balancedUnits(A_.hostRows, A_);
      if (jacobiBoundIn(*units_, A_.hostRows, sizes_, *A_.comm) > wildJacobiBound)
        return units_.reset();
      notes_.emplace_back("unknowns in different units");
    }
    const bool uneven =
        wild_ || (spreadOf(sizes_, *A_.comm, [](int /*row*/) { return 1.0; }) > wildSpread &&
                  A_.profile.skewness() > nearlySymmetric);
    if (uneven && !wild_) notes_.emplace_back("rows in different units");
    if (sizes_.anyNegativeDiagonal)
      notes_.emplace_back(sizes_.anyPositiveDiagonal ? "rows with flipped signs"
                                                     : "a negative diagonal");
    if (notes_.empty()) return;
    Weights& weights = weights_.emplace(sizes_.diagonal);
    for (int row = 0; row < A_.numRows(); ++row) {
      const double unit = units_ ? (*units_)[row] : 1;
      weights[row] = uneven ? 1 / (weights[row] * unit * unit) : std::copysign(1, weights[row]);
    }
  }

  const Matrix& A_;
  const RowSizes& sizes_;
  bool wild_;
  std::optional<Weights> weights_;
  std::optional<Weights> units_;    ///< of the ghosts too
  std::optional<Matrix> weighted_;  ///< S A
  std::vector<std::string> notes_;
};

}  // namespace

template <class Scalar, class Device>
Found<Scalar, Device> findUnits(const ProfiledMatrix<Scalar, Device>& A) {
  return ScalingSearch<Scalar, Device>(A).result();
}

#define BATHMOS_INSTANTIATE(Scalar, Device) BATHMOS_INSTANTIATE_SEARCH(findUnits, Scalar, Device)
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
