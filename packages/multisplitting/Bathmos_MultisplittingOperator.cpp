#include <Bathmos_MultisplittingOperator.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_MinimumDegree.hpp>
#include <Bathmos_SparseOperator.hpp>

namespace Bathmos::Details {
namespace {

template <class Device, class Scalar>
Stack stackFor(const Overlap<Scalar>& A, const MultisplittingOptions& options) {
  Stack stack(A, options, partsForThreads<Device>(A.numOwned()));
  failTogether(*A.comm, [&] {
    if (options.inner == InnerSplitting::exact)
      stack.reorder(minimumDegreeOrder(stack.matrix(A).graph()));
  });
  return stack;
}

/// One over the number of blocks that hold each row.
template <class Scalar>
std::vector<double> averagingWeights(const Overlap<Scalar>& A, const Stack& stack) {
  std::vector<double> weights(A.numColumns());
  for (int place = 0; place < stack.numPlaces(); ++place)
    weights[stack.rowOfPlace[place]] += stack.role[place] == Role::fringe ? 0 : 1;
  A.halo->addToOwners(weights);
  weights.resize(A.numOwned());
  for (double& weight : weights) weight = 1 / weight;
  return weights;
}

}  // namespace

template <class Scalar, class Device>
MultisplittingOperator<Scalar, Device>::MultisplittingOperator(const Overlap<Scalar>& A,
                                                               MultisplittingOptions options)
    : options_(std::move(options)),
      stack_(stackFor<Device>(A, options_)),
      ghosted_(A.halo, A.numOwned()),
      input_(stack_, Role::fringe, ghosted_),
      output_(stack_, options_.weights == PartWeights::owner ? Role::own : Role::overlap,
              ghosted_) {
  if (options_.weights == PartWeights::average)
    weights_ = toDeviceAs<Scalar, Device>("Bathmos::weights", averagingWeights(A, stack_));
  failTogether(*A.comm, [&] {
    parts_.emplace(A, stack_, options_);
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
void MultisplittingOperator<Scalar, Device>::factor(const Overlap<Scalar>& A) {
  failTogether(*A.comm, [&] {
    parts_->factor(A);
    if (options_.outerSteps == 1 && !options_.exchange) return;
    A_ = submatrix(A.owned, firstIntegers(A.numOwned()), firstIntegers(A.numColumns()),
                   A.numColumns())
             .template copyTo<Scalar, Device>("Bathmos::multisplitting matrix");
  });
  const std::vector<double> own = chooseOmegas(A);
  parts_->relax(own);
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
  if (!options_.partOmegas)
    settings.resolve(MultisplittingKeys::partOmegas, Teuchos::Array<double>(omegas_));
}

template <class Scalar, class Device>
std::size_t MultisplittingOperator<Scalar, Device>::bytes() const {
  return stack_.bytes() + ghosted_.bytes() + input_.bytes() + output_.bytes() + parts_->bytes() +
         A_.bytes() +
         bytesOf(weights_, stackedIn_, stackedOut_, outer_.residual, outer_.correction,
                 exchanging_.residual, omegas_);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class MultisplittingOperator<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
