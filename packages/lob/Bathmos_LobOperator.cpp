#include <Bathmos_LobOperator.hpp>

#include <Bathmos_BorderBasis.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_LobSubdomains.hpp>

#include <algorithm>

namespace Bathmos::Details {

template <class Scalar, class Device>
LobOperator<Scalar, Device>::LobOperator(const Local& A, LobOptions options,
                                         InnerSolver<Scalar, Device> capacitanceSolver)
    : options_(std::move(options)),
      capacitanceSolver_(std::move(capacitanceSolver)),
      plan_(LobPlan::make(A.profile, options_, A.hints, !runsOnHost<Device>)),
      subdomains_(findSubdomains(A.hostRows, A, plan_, options_, A.hints)),
      figures_(figuresOf(subdomains_, *A.comm)),
      widestBand_(figures_.get<int>("widest_band")) {
  layOut(A, plan_.precisionFor(A.profile, widestBand_, options_));
}

template <class Scalar, class Device>
void LobOperator<Scalar, Device>::layOut(const Local& A, Precision precision) {
  if (onEveryRank(*A.comm, blocks_ && precision == precision_)) return;
  factors_.clear();
  blocks_.reset();
  precision_ = precision;
  failTogether(*A.comm, [&] {
    blocks_ = BlockSolver<Scalar, Device>::create(
        A.graph(), subdomains_, {options_.levelOfFill, precision, options_.shift});
    in_ = allocate<Scalar, Device>("Bathmos::LOB input",
                                   blocks_->hostLayout().numSlots() + A.halo->numGhosts());
    out_ = allocate<Scalar, Device>("Bathmos::LOB output", in_.size());
  });
}

template <class Scalar, class Device>
void LobOperator<Scalar, Device>::factor(const Local& A) {
  layOut(A, plan_.precisionFor(A.profile, widestBand_, options_));
  const bool mayRetry = precision_ == Precision::single && !options_.precision;
  try {
    const bool lostDefiniteness = factorAsLaidOut(A);
    if (!lostDefiniteness || !mayRetry) return;
  } catch (const SetupError&) {
    if (!mayRetry) throw;
  }
  layOut(A, Precision::full);
  factorAsLaidOut(A);
}

template <class Scalar, class Device>
bool LobOperator<Scalar, Device>::factorAsLaidOut(const Local& A) {
  factors_.clear();
  remainder_.reset();
  const bool symmetric = A.profile.symmetric();
  PivotReport pivots;
  failTogether(*A.comm, [&] {
    pivots = blocks_->factor(A, symmetric);
    if (pivots.failedRow) throw zeroPivot(A, *pivots.failedRow);
  });
  const bool mirrored = symmetric && plan_.recipe.keepsSymmetry();
  const bool blocksAreDefinite = positiveDefinite_ =
      onEveryRank(*A.comm, mirrored && pivots.allPositive);
  theta_ = plan_.thetaFor(A.profile, widestBand_, blocksAreDefinite, options_);

  const Cut cut(A.hostRows, subdomains_);
  auto interfaces =
      findInterfaces(A.hostRows, A, cut, featuresFor(plan_, A, A.hints),
                     {plan_.recipe.approximation != Approximation::original, !blocksAreDefinite});
  std::vector<BlockPair> blocks = approximateAll(A, interfaces, mirrored);
  const auto addFactor = [&](std::array<double, 2> weights, bool keepsSymmetry,
                             std::optional<bool> stored) {
    const Correction Q = correctionOf(A.comm, interfaces, blocks, weights, keepsSymmetry);
    const auto& C = factors_.emplace_back(
        A.comm, *blocks_, Q,
        typename Woodbury<Scalar, Device>::Options{capacitanceSolver_, options_.placement, stored});
    if (theta_ > 0)
      remainder_.emplace(A, blocks_->hostLayout(), cut, C.capacitance().variableOfEntry(),
                         Q.variables, theta_);
  };
  if (options_.form == LobForm::direct) {
    addFactor({1, 1}, positiveDefinite_, theta_ > 0 ? false : options_.storedCorrection);
    positiveDefinite_ = factors_[0].capacitance().positiveDefinite();
  } else {
    addFactor({0, options_.omega}, false, false);
    addFactor({options_.omega, 0}, false, options_.storedCorrection);
  }
  recordFigures(*A.comm, blocks);
  forEachOnHost("Bathmos::release interfaces", {0, sizeOf(blocks)},
                [&](int k) {  // many small arrays, each by the thread that made it
                  interfaces[k] = {};
                  blocks[k] = {};
                });
  return blocksAreDefinite && !positiveDefinite_;
}

template <class Scalar, class Device>
void LobOperator<Scalar, Device>::apply(const Array<const Scalar, Device>& x, const Vector& y,
                                        bool transpose) const {
  blocks_->layout().toSlots(x, in_);
  const auto& last = transpose ? factors_.front() : factors_.back();
  if (options_.form == LobForm::bssor) {
    const auto& first = transpose ? factors_.back() : factors_.front();
    first.solveAndMultiplyByD(in_, out_, transpose);
  }
  if (remainder_) {
    last.solve(*remainder_, in_, out_, transpose);
  } else {
    last.solve(in_, out_, transpose);
  }
  blocks_->layout().template toRows<Scalar>(out_, y);
}

template <class Scalar, class Device>
std::vector<BlockPair> LobOperator<Scalar, Device>::approximateAll(
    const Local& A, std::vector<Interface>& interfaces, bool mirrored) const {
  const Recipe& recipe = plan_.recipe;
  const bool walks = (recipe.approximation == Approximation::patches && recipe.rank > 1) ||
                     (recipe.usesBasis() && recipe.basis == BasisKind::walk);
  std::vector<BlockPair> blocks(interfaces.size());
  const auto approximateBoth = [&](int k) {
    if (walks) walkAlong(A.graph(), interfaces[k]);
    auto& [upper, lower] = blocks[k];
    upper = approximate(recipe, interfaces[k], 0);
    lower = mirrored ? LowRank{upper.V, upper.U} : approximate(recipe, interfaces[k], 1);
  };
  failTogether(*A.comm, [&] {
    forEachOnHost("Bathmos::approximate blocks", {0, sizeOf(blocks)}, approximateBoth);
  });
  return blocks;
}

template <class Scalar, class Device>
void LobOperator<Scalar, Device>::recordFigures(const Comm& comm,
                                                const std::vector<BlockPair>& blocks) {
  long long order = 0;
  for (const auto& [upper, lower] : blocks) order += upper.rank() + lower.rank();
  figures_.set("capacitance_order", sumOverRanks(comm, order));
  figures_.set("shared_order", factors_.back().capacitance().numShared());
}

template <class Scalar, class Device>
void LobOperator<Scalar, Device>::resolve(Settings& settings) const {
  settings.resolve(LobKeys::approximation, plan_.recipe.approximation);
  settings.resolve(LobKeys::theta, theta_);
  settings.resolve(LobKeys::basis, plan_.recipe.basis);
  settings.resolve(LobKeys::degree, plan_.recipe.degree);
  settings.resolve(LobKeys::rank, plan_.recipe.rank);
  settings.resolve(LobKeys::partition, plan_.partition);
  settings.resolve(LobKeys::subdomainSize, plan_.subdomainSize);
  settings.resolve(LobKeys::boxSide, plan_.boxSide);
  settings.resolve(LobKeys::precision, precision_);
  settings.resolve(LobKeys::capacitance, factors_.back().capacitance().placement());
  settings.resolve(LobKeys::storedCorrection, factors_.back().storesCorrection());
}

template <class Scalar, class Device>
std::size_t LobOperator<Scalar, Device>::bytes() const {
  std::size_t total =
      blocks_->bytes() + bytesOf(subdomains_.rows, subdomains_.start, subdomains_.band, in_, out_);
  for (const auto& factor : factors_) total += factor.bytes();
  return total + (remainder_ ? remainder_->bytes() : 0);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class LobOperator<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
