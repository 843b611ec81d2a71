#include <Bathmos_PartSweeps.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_SparseProducts.hpp>

namespace Bathmos::Details {

// 1.8 / mu keeps |1 - omega mu| clear of 1 for a real mu, even if Arnoldi's method underrates it. A
// narrow spectrum is better centred, and a single sweep gains nothing from more than 1.
double relaxationFor(const Spectrum& spectrum, int sweeps) {
  constexpr double safe = 1.8;
  double omega = sweeps == 1 ? 1 : std::numeric_limits<double>::infinity();
  double least = std::numeric_limits<double>::infinity();
  double most = 0;
  for (const auto& mu : spectrum) {
    if (mu.real() <= 0) continue;
    omega = std::min(omega, safe * std::max(mu.real(), std::abs(mu) / 2) / std::norm(mu));
    least = std::min(least, mu.real());
    most = std::max(most, mu.real());
  }
  return most > 0 ? std::min(omega, 2 / (least + most)) : 1;
}

template <class Scalar, class Device>
PartSweeps<Scalar, Device>::PartSweeps(const Stack& stack, const MultisplittingOptions& options,
                                       const InnerFactors<Scalar, Device>& factors)
    : stack_(stack), options_(options), factors_(factors) {
  if (!options.exchange && options.mostSweeps() > 1)
    iteration_ = {allocate<Scalar, Device>("Bathmos::sweep residual", stack.numPlaces()),
                  allocate<Scalar, Device>("Bathmos::sweep correction", stack.numPlaces())};
  if (options.sweeps.rows() == 1) return;
  std::vector<int> counts;
  for (int column = 0; column < options.sweeps.columns; ++column) {
    for (const int k : stack.number) counts.push_back(static_cast<int>(options.sweeps(k, column)));
  }
  counts_ = toDevice<Device>("Bathmos::sweep counts", counts);
  partOfPlace_ = toDevice<Device>("Bathmos::part of place", stack.partOfPlace());
}

template <class Scalar, class Device>
void PartSweeps<Scalar, Device>::take(const Overlap<Scalar>& A) {
  M_ = {};
  if (!options_.exchange && (options_.mostSweeps() > 1 || !options_.partOmegas))
    M_ = stack_.matrix(A).template copyTo<Scalar, Device>("Bathmos::stacked parts");
}

template <class Scalar, class Device>
std::vector<double> PartSweeps<Scalar, Device>::estimateOmegas(
    const Distribution& distribution) const {
  const auto image = allocate<Scalar, Device>("Bathmos::Arnoldi image", stack_.numPlaces());
  const auto preconditioned = [&](const Vector& x, const Vector& y) {
    SparseProducts<Scalar, Device>::multiply(M_, 1, x, image);
    factors_.solve(image, y, false);
  };
  std::vector<Range> parts(stack_.numParts());
  for (int part = 0; part < sizeOf(parts); ++part) parts[part] = stack_.places(part);
  std::vector<double> omegas;
  for (const Spectrum& spectrum : ritzValuesOfBlocks<Scalar, Device>(
           preconditioned, parts, arnoldiStart<Scalar, Device>(distribution, stack_.rowOfPlace),
           arnoldiSteps))
    omegas.push_back(relaxationFor(spectrum, options_.mostSweeps()));
  return omegas;
}

template <class Scalar, class Device>
void PartSweeps<Scalar, Device>::sweepOnce(int step, int sweep, const ConstVector& r,
                                           const Vector& e, bool transpose) const {
  factors_.solve(r, e, transpose);
  if (counts_.size() == 0) return;
  const std::size_t column = options_.sweeps.columns == 1 ? 0 : step;
  VectorKernels<Scalar, Device>::clearFinished(
      partOfPlace_, counts_.data() + column * stack_.numParts(), sweep, e);
}

template <class Scalar, class Device>
void PartSweeps<Scalar, Device>::sweep(int step, const ConstVector& r, const Vector& e,
                                       bool transpose) const {
  using Products = SparseProducts<Scalar, Device>;
  iteration_.run(
      options_.mostSweeps(step), 1,
      [&](const ConstVector& b, const ConstVector& y, const Vector& out) {
        (transpose ? Products::multiplyTransposed : Products::multiply)(M_, -1, y, out, {1, b});
      },
      [&](int j, const ConstVector& in, const Vector& out) {
        sweepOnce(step, j, in, out, transpose);
      },
      r, e, transpose);
}

template <class Scalar, class Device>
std::size_t PartSweeps<Scalar, Device>::bytes() const {
  return M_.bytes() + bytesOf(iteration_.residual, iteration_.correction, partOfPlace_, counts_);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class PartSweeps<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
