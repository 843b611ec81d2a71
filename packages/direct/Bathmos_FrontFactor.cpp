#include <Bathmos_FrontFactor.hpp>

#include <array>

namespace Bathmos::Details {
namespace {

/// How far ahead a solve asks for its factors.
constexpr int packsAhead = 48;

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
template <int Columns>
void FrontFactor<Real>::forward(Real* x, bool transpose) const {
  using Lanes = HostLanes<Real>;
  const std::ptrdiff_t length = columnLength();
  const Real* column = transpose ? upper_ : lower_;
  for (int strip = 0; strip < numStrips(); ++strip) {
    Real* const own = x + strip * width;
    std::array<typename Lanes::Pack, Columns> sums;
    const auto subtract = [&](int k) {
      prefetchOnHost(column + packsAhead * width);
      for (int j = 0; j < Columns; ++j) sums[j] -= Lanes::load(column) * x[j * length + k];
      column += width;
    };
    const auto store = [&] {
      for (int j = 0; j < Columns; ++j) Lanes::store(sums[j], own + j * length);
    };
    for (int j = 0; j < Columns; ++j) sums[j] = Lanes::load(own + j * length);
    int k = 0;
    for (const int left = std::min(numPivots(), strip * width); k < left; ++k) subtract(k);
    for (store(); k < columnsIn(strip); store()) subtract(k++);
  }
  for (int j = 0; j < Columns; ++j) {
    for (int k = 0; k < numPivots(); ++k) x[j * length + k] *= inverses_[k];
  }
}

/// The lanes of a pivot's register are summed only once.
template <class Real>
template <int Columns>
void FrontFactor<Real>::backward(Real* x, bool transpose, Real* scratch) const {
  using Lanes = HostLanes<Real>;
  const std::ptrdiff_t length = columnLength();
  const auto sumOf = [&](std::ptrdiff_t k, int j) { return scratch + (k * Columns + j) * width; };
  std::fill(scratch, sumOf(numPivots(), 0), Real(0));
  const Real* column = (transpose ? lower_ : upper_) + size_;
  for (int strip = numStrips() - 1; strip >= 0; --strip) {
    const auto ownOf = [&](int j) { return Lanes::load(x + j * length + strip * width); };
    int k = columnsIn(strip) - 1;
    for (; k >= strip * width; --k) {
      column -= width;
      for (int j = 0; j < Columns; ++j)
        x[j * length + k] -=
            sumOfLanes<HostLanes<Real>>(Lanes::load(sumOf(k, j)) + Lanes::load(column) * ownOf(j));
    }
    std::array<typename Lanes::Pack, Columns> own;
    for (int j = 0; j < Columns; ++j) own[j] = ownOf(j);
    for (; k >= 0; --k) {
      column -= width;
      prefetchOnHost(column - packsAhead * width);
      const auto entries = Lanes::load(column);
      for (int j = 0; j < Columns; ++j)
        Lanes::store(Lanes::load(sumOf(k, j)) + entries * own[j], sumOf(k, j));
    }
  }
}

template <class Real>
bool FrontFactor<Real>::isPositive() const {
  return std::all_of(inverses_.begin(), inverses_.end(), [](Real pivot) { return pivot > 0; });
}

#define BATHMOS_INSTANTIATE(Real)                                                               \
  template class FrontFactor<Real>;                                                             \
  template void FrontFactor<Real>::forward<1>(Real*, bool) const;                               \
  template void FrontFactor<Real>::backward<1>(Real*, bool, Real*) const;                       \
  template void FrontFactor<Real>::forward<FrontFactor<Real>::mostColumns>(Real*, bool) const;  \
  template void FrontFactor<Real>::backward<FrontFactor<Real>::mostColumns>(Real*, bool, Real*) \
      const;
BATHMOS_INSTANTIATE(float)
BATHMOS_INSTANTIATE(double)

}  // namespace Bathmos::Details
