#include <Bathmos_FrontFactor.hpp>

#include <array>

namespace Bathmos::Details {
namespace {

/// How far ahead a solve asks for its factors.
constexpr int packsAhead = 48;

template <class Real>
Real sumOfLanes(typename HostLanes<Real>::Pack pack) {
  std::array<Real, HostLanes<Real>::width> lanes;
  HostLanes<Real>::store(pack, lanes.data());
  Real sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int lane = 0; lane < HostLanes<Real>::width; ++lane) sum += lanes[lane];
  return sum;
}

}  // namespace

template <class Real>
std::size_t FrontFactor<Real>::roomFor(const Front<Real>& front) {
  std::size_t columns = 0;
  for (int strip = 0; strip < front.numStrips(); ++strip)
    columns += std::min(front.numPivots, (strip + 1) * width);
  return columns * width * front.triangles;
}

template <class Real>
FrontFactor<Real>::FrontFactor(const Front<Real>& front, Real* room)
    : rows(front.rows),
      lower_(room),
      size_(roomFor(front) / front.triangles),
      inverses_(front.pivots) {
  for (Real& pivot : inverses_) pivot = 1 / pivot;
  for (int triangle = 0; triangle < front.triangles; ++triangle) {
    upper_ = room;
    for (int strip = 0; strip < numStrips(); ++strip)
      room = std::copy_n(front.strip(triangle, strip), columnsIn(strip) * width, room);
  }
}

template <class Real>
void FrontFactor<Real>::forward(Real* x, bool transpose) const {
  using Lanes = HostLanes<Real>;
  const Real* column = transpose ? upper_ : lower_;
  for (int strip = 0; strip < numStrips(); ++strip) {
    Real* const own = x + strip * width;
    auto sum = Lanes::load(own);
    int k = 0;
    for (const int left = std::min(numPivots(), strip * width); k < left; ++k, column += width) {
      prefetchOnHost(column + packsAhead * width);
      sum -= Lanes::load(column) * x[k];
    }
    Lanes::store(sum, own);
    for (; k < columnsIn(strip); ++k, column += width)
      Lanes::store(sum -= Lanes::load(column) * x[k], own);
  }
  for (int k = 0; k < numPivots(); ++k) x[k] *= inverses_[k];
}

/// The scratch has a register for each pivot, whose lanes are summed only once.
template <class Real>
void FrontFactor<Real>::backward(Real* x, bool transpose, Real* scratch) const {
  using Lanes = HostLanes<Real>;
  std::fill_n(scratch, numPivots() * width, Real(0));
  const Real* column = (transpose ? lower_ : upper_) + size_;
  for (int strip = numStrips() - 1; strip >= 0; --strip) {
    int k = columnsIn(strip) - 1;
    for (; k >= strip * width; --k) {
      column -= width;
      x[k] -= sumOfLanes<Real>(Lanes::load(scratch + k * width) +
                               Lanes::load(column) * Lanes::load(x + strip * width));
    }
    for (const auto own = Lanes::load(x + strip * width); k >= 0; --k) {
      column -= width;
      prefetchOnHost(column - packsAhead * width);
      Lanes::store(Lanes::load(scratch + k * width) + Lanes::load(column) * own,
                   scratch + k * width);
    }
  }
}

template <class Real>
bool FrontFactor<Real>::isPositive() const {
  return std::all_of(inverses_.begin(), inverses_.end(), [](Real pivot) { return pivot > 0; });
}

template class FrontFactor<float>;
template class FrontFactor<double>;

}  // namespace Bathmos::Details
