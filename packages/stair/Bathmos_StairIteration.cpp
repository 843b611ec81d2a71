#include <Bathmos_StairIteration.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Seeded.hpp>

#include <utility>

namespace Bathmos::Details {

template <class Scalar, class Device>
StairIteration<Scalar, Device>::StairIteration(std::unique_ptr<Splitting<Scalar, Device>> splitting)
    : splitting_(std::move(splitting)) {
  const int length = splitting_->extent({}).held.end;
  b_ = allocate<Scalar, Device>("Bathmos::stair right-hand side", length);
  for (Vector& iterate : iterates_) {
    iterate = allocate<Scalar, Device>("Bathmos::stair iterate", length);
  }
}

template <class Scalar, class Device>
void StairIteration<Scalar, Device>::apply(StairForm form, const StairPolynomial& polynomial,
                                           const ConstVector& x, const Vector& y) const {
  // `share` is the weight of b in an iterate. It is 0 only for x_0, whose vector is never read.
  struct Iterate {
    const Vector* vector;
    double share;
  };
  Iterate previous{&iterates_[0], 0};
  Iterate current{&iterates_[1], 0};
  const Vector* next = &iterates_[2];
  const Range held = splitting_->extent(form).held;

  splitting_->toOwnOrder(x, b_);
  for (const auto [gain, momentum] : polynomial.steps) {
    splitting_->step(form, 1, b_, current.share == 0 ? nullptr : current.vector, *next);
    const double keep = current.share == 0 ? 0 : 1 - gain + momentum;
    const double undo = previous.share == 0 ? 0 : -momentum;
    if (gain != 1 || momentum != 0) {
      VectorKernels<Scalar, Device>::combine(held, *next, {gain, *next}, {keep, *current.vector},
                                             {undo, *previous.vector});
    }
    const Iterate result{next, gain + keep * current.share + undo * previous.share};
    next = std::exchange(previous, std::exchange(current, result)).vector;
  }
  splitting_->complete(form, static_cast<Scalar>(current.share), b_, *current.vector);
  splitting_->fromOwnOrder(*current.vector, y);
}

template <class Scalar, class Device>
Spectrum StairIteration<Scalar, Device>::estimateSpectrum(StairForm form,
                                                          const LocalMatrix<Scalar, Device>& A,
                                                          int steps) const {
  // A positive start is rich in the smooth vectors that belong to the smallest eigenvalues.
  const Vector random(iterates_[0], std::pair(0, A.numRows()));
  const auto host = Kokkos::create_mirror_view(Kokkos::HostSpace(), random);
  for (int row = 0; row < A.numRows(); ++row) {
    host(row) = static_cast<Scalar>(seededUniform(A.globalIndex(row) - A.indexBase));
  }
  Kokkos::deep_copy(random, host);
  splitting_->toOwnOrder(random, b_);
  splitting_->step(form, 1, b_, nullptr, iterates_[1]);

  const auto extent = splitting_->extent(form);
  const auto applyT = [&](const Vector& x, const Vector& y) {
    splitting_->step(form, 0, b_, &x, y);
  };
  Spectrum spectrum =
      ritzValues<Scalar, Device>(*A.comm, {applyT, extent.owned, extent.held}, iterates_[1], steps);
  for (auto& value : spectrum) value = 1.0 - value;
  return spectrum;
}

template <class Scalar, class Device>
std::size_t StairIteration<Scalar, Device>::bytes() const {
  return splitting_->bytes() + bytesOf(b_, iterates_[0], iterates_[1], iterates_[2]);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class StairIteration<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
