#include <Bathmos_MultisplittingOperator.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_SparseOperator.hpp>
#include <Bathmos_Sweep.hpp>

namespace Bathmos::Details {
namespace {

/// One over the number of blocks that hold each row.
template <class Scalar>
std::vector<double> averagingWeights(const Overlap<Scalar>& A, const Stack& stack) {
  std::vector<double> weights(A.numColumns());
  for (int place = 0; place < stack.numPlaces(); ++place) {
    if (stack.role[place] != Role::fringe) weights[stack.rowOfPlace[place]] += 1;
  }
  A.halo->addToOwners(weights);
  weights.resize(A.numOwned());
  for (double& weight : weights) weight = 1 / weight;
  return weights;
}

}  // namespace

template <class Scalar, class Device>
MultisplittingOperator<Scalar, Device>::MultisplittingOperator(
    const ProfiledMatrix<Scalar, Device>& matrix, const Overlap<Scalar>& A,
    MultisplittingOptions options)
    : options_(std::move(options)),
      stack_(A, options_, partsForThreads<Device>(A.numOwned())),
      factors_(options_.inner == InnerSplitting::blockIlu
                   ? factorsOfNodes(matrix, A, stack_, options_)
                   : factorsOfRows<Scalar, Device>(A, stack_, options_)),
      ghosted_(A.halo, A.numOwned()),
      input_(stack_, Role::fringe, ghosted_),
      output_(stack_, options_.weights == PartWeights::owner ? Role::own : Role::overlap,
              ghosted_) {
  if (options_.weights == PartWeights::average)
    weights_ = toDeviceAs<Scalar, Device>("Bathmos::weights", averagingWeights(A, stack_));
  failTogether(*A.comm, [&] {
    parts_.emplace(stack_, options_, *factors_);
    stackedIn_ = allocate<Scalar, Device>("Bathmos::stacked residual", stack_.numPlaces());
    stackedOut_ = allocate<Scalar, Device>("Bathmos::stacked correction", stack_.numPlaces());
    const auto onRows = [&] {
      return allocate<Scalar, Device>("Bathmos::multisplitting vector", A.numOwned());
    };
    if (options_.outerSteps > 1) outer_ = {onRows(), onRows()};
    if (options_.exchange) exchanging_.residual = exchanging_.correction = onRows();
  });
  const auto places = static_cast<double>(sumOverRanks(*A.comm, 1LL * stack_.numPlaces()));
  figures_.set("copies_of_a_row", places / static_cast<double>(std::max(A.globalRows, 1LL)));
}

template <class Scalar, class Device>
void MultisplittingOperator<Scalar, Device>::factor(const Overlap<Scalar>& A,
                                                    const RowSizes& sizes) {
  std::vector<double> norms(A.numOwned());
  for (int row = 0; row < A.numOwned(); ++row) norms[row] = sizes.of(row);
  norms = A.halo->withGhosts(std::move(norms));
  failTogether(*A.comm, [&] {
    factors_->factor(A, norms);
    parts_->take(A);
    if (options_.outerSteps == 1 && !options_.exchange) return;
    A_ = submatrix(A.owned, firstIntegers(A.numOwned()), firstIntegers(A.numColumns()),
                   A.numColumns())
             .template copyTo<Scalar, Device>("Bathmos::multisplitting matrix");
  });
  const std::vector<double> own = chooseOmegas(A);
  if (std::any_of(own.begin(), own.end(), [](double omega) { return omega != 1; }))
    factors_->relax(own);
  figures_.remove("raised_diagonal", false);
  if (const double raised = maxOverRanks(*A.comm, factors_->raised()); raised > 0)
    figures_.set("raised_diagonal", raised);
  omegas_.assign(stack_.totalParts, 0);
  for (int part = 0; part < stack_.numParts(); ++part) omegas_[stack_.number[part]] = own[part];
  sumOverRanks(*A.comm, omegas_);
  std::replace(omegas_.begin(), omegas_.end(), 0.0, 1.0);  // a part without rows
}

template <class Scalar, class Device>
std::vector<double> MultisplittingOperator<Scalar, Device>::chooseOmegas(
    const Overlap<Scalar>& A) const {
  std::vector<double> omegas;
  if (options_.partOmegas) {
    for (const int k : stack_.number) omegas.push_back((*options_.partOmegas)(k));
  } else if (options_.exchange) {
    omegas.assign(stack_.numParts(), estimateCommonOmega(A));
  } else {
    failTogether(*A.comm, [&] { omegas = parts_->estimateOmegas(A); });
  }
  return omegas;
}

/// Parts that trade their borders iterate as one, so it is the spectrum of all that counts.
template <class Scalar, class Device>
double MultisplittingOperator<Scalar, Device>::estimateCommonOmega(const Overlap<Scalar>& A) const {
  const auto preconditioned = [&](const Vector& x, const Vector& y) {
    multiplyAcrossRanks<Scalar, Device>(A_, ghosted_, 1, x, y, {}, false);
    throughParts(y, y, false, [&](const Vector& in, const Vector& out) {
      parts_->sweepOnce(0, 0, in, out, false);
    });
  };
  const Spectrum spectrum = ritzValues<Scalar, Device>(
      *A.comm, {preconditioned, ghosted_.owned, ghosted_.owned},
      arnoldiStart<Scalar, Device>(A, firstIntegers(A.numOwned())), arnoldiSteps);
  return relaxationFor(spectrum, options_.mostSweeps());
}

template <class Scalar, class Device>
void MultisplittingOperator<Scalar, Device>::apply(const ConstVector& b, const Vector& x,
                                                   bool transpose) const {
  outer_.run(
      options_.outerSteps, options_.omega,
      [&](const auto&... vectors) { findResidual(vectors..., transpose); },
      [&](int step, const ConstVector& r, const Vector& e) { outerStep(step, r, e, transpose); }, b,
      x, transpose);
}

template <class Scalar, class Device>
void MultisplittingOperator<Scalar, Device>::outerStep(int step, const ConstVector& r,
                                                       const Vector& e, bool transpose) const {
  if (!options_.exchange) {
    throughParts(r, e, transpose, [&](const Vector& in, const Vector& out) {
      parts_->sweep(step, in, out, transpose);
    });
    return;
  }
  const auto sweepAndTrade = [&](int sweep, const ConstVector& residual, const Vector& correction) {
    throughParts(residual, correction, transpose, [&](const Vector& in, const Vector& out) {
      parts_->sweepOnce(step, sweep, in, out, transpose);
    });
  };
  exchanging_.run(
      options_.mostSweeps(step), 1,
      [&](const auto&... vectors) { findResidual(vectors..., transpose); }, sweepAndTrade, r, e,
      transpose);
}

template <class Scalar, class Device>
template <class Work>
void MultisplittingOperator<Scalar, Device>::throughParts(const ConstVector& r, const Vector& e,
                                                          bool transpose, const Work& work) const {
  const bool averages = options_.weights == PartWeights::average;
  const bool weighsFirst = averages && transpose;
  if (weighsFirst) VectorKernels<Scalar, Device>::scale(weights_, r, e);
  (transpose ? output_ : input_).spread(weighsFirst ? ConstVector(e) : r, stackedIn_);
  work(stackedIn_, stackedOut_);
  (transpose ? input_ : output_).collect(stackedOut_, e);
  if (averages && !transpose) VectorKernels<Scalar, Device>::scale(weights_, e, e);
}

template <class Scalar, class Device>
void MultisplittingOperator<Scalar, Device>::findResidual(const ConstVector& b,
                                                          const ConstVector& x, const Vector& r,
                                                          bool transpose) const {
  multiplyAcrossRanks<Scalar, Device>(A_, ghosted_, -1, x, r, {1, b}, transpose);
}

template <class Scalar, class Device>
void MultisplittingOperator<Scalar, Device>::resolve(Settings& settings) const {
  settings.resolve(MultisplittingKeys::parts, stack_.totalParts);
  const bool inBlocks = options_.inner == InnerSplitting::blockIlu;
  settings.resolve(MultisplittingKeys::precision,
                   inBlocks ? *options_.precision : BlockPrecision::full);
  if (inBlocks || !settings.integer(HintKeys::blockSize))
    settings.resolve(HintKeys::blockSize, stack_.nodeSize);
  if (!options_.partOmegas)
    settings.resolve(MultisplittingKeys::partOmegas, Teuchos::Array<double>(omegas_));
}

template <class Scalar, class Device>
std::size_t MultisplittingOperator<Scalar, Device>::bytes() const {
  return stack_.bytes() + factors_->bytes() + ghosted_.bytes() + input_.bytes() + output_.bytes() +
         parts_->bytes() + A_.bytes() +
         bytesOf(weights_, stackedIn_, stackedOut_, outer_.residual, outer_.correction,
                 exchanging_.residual, omegas_);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class MultisplittingOperator<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
