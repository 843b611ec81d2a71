#include <Bathmos_Front.hpp>

#include <Bathmos_TimeLimit.hpp>
#include <Bathmos_Uneven.hpp>

#include <array>
#include <cmath>
#include <limits>

#ifdef BATHMOS_HAS_VECTOR_TYPES
#define BATHMOS_UNROLLED _Pragma("GCC unroll 16")
#else
#define BATHMOS_UNROLLED
#endif

namespace Bathmos::Details {
namespace {

/// The trailing matrix is updated once for so many pivots.
constexpr int panelColumns = 192;

template <class Real>
struct Tiles {
  using Lanes = HostLanes<Real>;
  using Pack = typename Lanes::Pack;
  static constexpr int width = Lanes::width;
  using Route = std::array<typename Lanes::Lane, width>;
  using Tile = std::array<Real, std::size_t{width} * width>;

  /// Three strips of so many columns fill three quarters of the registers.
  static constexpr int columns = std::min(width, sizeof(Pack) == 64 ? 8 : 4);

  /// C -= A B^T, for some columns of some strips.
  template <std::size_t Strips>
  static void subtractProduct(const std::array<Real*, Strips>& strips, int column, Range depth,
                              const Real* b) {
    Pack sums[Strips][columns] = {};  // NOLINT(modernize-avoid-c-arrays): these are registers
    for (Real* strip : strips) {
      for (int j = 0; j < columns; ++j) __builtin_prefetch(strip + (column + j) * width);
    }
    for (std::ptrdiff_t k = depth.begin; k < depth.end; ++k, b += width) {
      BATHMOS_UNROLLED
      for (std::size_t i = 0; i < Strips; ++i) {
        const Pack a = Lanes::load(strips[i] + k * width);
        BATHMOS_UNROLLED
        for (int j = 0; j < columns; ++j) sums[i][j] += a * b[j];
      }
    }
    BATHMOS_UNROLLED
    for (std::size_t i = 0; i < Strips; ++i) {
      Real* const c = strips[i] + column * width;
      BATHMOS_UNROLLED
      for (int j = 0; j < columns; ++j)
        Lanes::store(Lanes::load(c + j * width) - sums[i][j], c + j * width);
    }
  }

  template <std::size_t Strips>
  static void subtractFromTiles(const std::array<Real*, Strips>& strips, int index, Range depth,
                                const Real* b) {
    for (int j = 0; j < width; j += columns)
      subtractProduct(strips, index * width + j, depth, b + j);
  }

  static Pack sizeOf(Pack x) { return x < 0 ? -x : x; }

  /// Fill decays until its products are subnormal, and those are slow.
  static Pack withoutDust(Pack x) {
    constexpr Real epsilon = std::numeric_limits<Real>::epsilon();
    return sizeOf(x) < epsilon * epsilon ? Pack{} : x;
  }

  /// Route k keeps the lanes after the k-th.
  static constexpr std::array<Route, width> belowDiagonal = [] {
    std::array<Route, width> routes{};
    for (int k = 0; k < width; ++k) {
      for (int lane = 0; lane < width; ++lane) routes[k][lane] = lane > k ? lane : -1;
    }
    return routes;
  }();

  /// Turns the first columns of a tile into multipliers, and updates the others.
  static void eliminate(Real* tile, int count, const Real* inverses, const Tile& pivotRows) {
    Pack x[width];  // NOLINT(modernize-avoid-c-arrays): these are registers
    BATHMOS_UNROLLED
    for (int j = 0; j < width; ++j) x[j] = Lanes::load(tile + j * width);
    BATHMOS_UNROLLED
    for (int k = 0; k < width; ++k) {
      if (k >= count) continue;
      x[k] = withoutDust(x[k] * inverses[k]);
      BATHMOS_UNROLLED
      for (int j = k + 1; j < width; ++j) x[j] -= x[k] * pivotRows[k * width + j];
    }
    BATHMOS_UNROLLED
    for (int j = 0; j < width; ++j) Lanes::store(x[j], tile + j * width);
  }
};

/// The bound on l u, which no scaling of rows or columns changes. A pivot may add little to the
/// rest of the diagonal, as in a definite matrix, or else must not be much smaller than its row and
/// column.
template <class Real>
Real mostProductFor(Real pivot, Real mostGrowth) {
  return mostGrowth / std::min(std::abs(pivot), Real(1));
}

template <class Real>
bool isLost(Real pivot) {
  return !(std::abs(pivot) > 4 * std::numeric_limits<Real>::epsilon());
}

}  // namespace

/// The lanes of a strip that go to one strip of the parent move together.
template <class Real>
void Front<Real>::addRestOf(const Front& child, const std::vector<int>& placeOf) {
  using Lanes = HostLanes<Real>;
  const int first = child.numPivots;
  std::vector<int> place(child.order());
  for (int row = first; row < child.order(); ++row) place[row] = placeOf[child.rows[row]];
  for (int row = first; row < child.order();) {
    const int source = row / width;
    const int target = place[row] / width;
    typename Tiles<Real>::Route route;
    route.fill(-1);
    for (; row < child.order() && row / width == source && place[row] / width == target; ++row)
      route[place[row] % width] = row % width;
    for (int triangle = 0; triangle < triangles; ++triangle) {
      const Real* const from = child.strip(triangle, source);
      Real* const to = strip(triangle, target);
      const int* const columnOf = place.data();
      const auto lanes = route;
      for (std::ptrdiff_t j = first; j < row; ++j) {
        Real* const sum = to + std::ptrdiff_t{columnOf[j]} * width;
        Lanes::store(Lanes::load(sum) + Lanes::routed(Lanes::load(from + j * width), lanes.data()),
                     sum);
      }
    }
  }
}

/// For i < j, whose columns have had the same updates.
template <class Real>
void Front<Real>::exchange(int i, int j) {
  std::swap(rows[i], rows[j]);
  std::swap(at(0, i, i), at(0, j, j));
  std::swap(at(0, j, i), at(triangles - 1, j, i));
  for (int t = 0; t < triangles; ++t) {
    for (int k = 0; k < i; ++k) std::swap(at(t, i, k), at(t, j, k));
    for (int k = i + 1; k < j; ++k) std::swap(at(t, k, i), at(triangles - 1 - t, j, k));
    for (int k = j + 1; k < order(); ++k) std::swap(at(t, k, i), at(t, k, j));
  }
}

/// Subtracts L D U over some eliminated columns. A block of rows stays in the second cache while
/// the columns pass.
template <class Real>
void Front<Real>::update(Range columnStrips, Range columns) {
  using T = Tiles<Real>;
  constexpr int stripsInABlock = 24;
  const int firstStrip = columnStrips.begin;
  const auto inBlock = [&](int block) {
    const int t = block % triangles;
    const int begin = firstStrip + block / triangles * stripsInABlock;
    const int end = std::min(begin + stripsInABlock, numStrips());
    alignas(typename T::Pack) std::array<Real, std::size_t{panelColumns} * width> scaled;
    for (int j = firstStrip; j < std::min(end, columnStrips.end); ++j) {
      const Real* const right = strip(triangles - 1 - t, j);
      for (int k = columns.begin; k < columns.end; ++k)
        T::Lanes::store(T::Lanes::load(right + k * width) * pivots[k],
                        &scaled[(k - columns.begin) * width]);
      const auto subtractFrom = [&](auto... strips) {
        T::subtractFromTiles(std::array{strip(t, strips)...}, j, columns, scaled.data());
      };
      int i = std::max(begin, j);
      for (; i + 3 <= end; i += 3) subtractFrom(i, i + 1, i + 2);
      if (i + 2 == end) subtractFrom(i, i + 1);
      if (i + 1 == end) subtractFrom(i);
    }
  };
  if (columns.size() == 0 || columnStrips.size() <= 0) return;
  const int blocks = triangles * ((numStrips() - firstStrip + stripsInABlock - 1) / stripsInABlock);
  if (blocks > triangles) return forEachInChunks("Bathmos::update a front", {0, blocks}, inBlock);
  for (int block = 0; block < blocks; ++block) inBlock(block);
}

/// Eliminates the first columns of a strip's diagonal tile, and of the tiles below it. Returns how
/// many come before the first bad pivot; if there is one, the tiles are spoilt.
template <class Real>
int Front<Real>::eliminateInStrip(int index, int count, Real mostGrowth) {
  using T = Tiles<Real>;
  using Lanes = typename T::Lanes;
  const int first = index * width;
  const int other = triangles - 1;
  const auto tile = [&](int t, int i) { return strip(t, i) + first * width; };
  std::array<Real, width> inverses{};
  alignas(typename T::Pack) std::array<typename T::Tile, 2> unscaled;
  for (int k = 0; k < count; ++k) {
    const Real pivot = pivots[first + k] = tile(0, index)[k * width + k];
    if (isLost(pivot)) return k;
    inverses[k] = 1 / pivot;
    for (int t = 0; t < triangles; ++t)
      std::copy_n(tile(t, index) + k * width, width, &unscaled[t][k * width]);
    for (int t = 0; t < triangles; ++t) {
      Real* const x = tile(t, index);
      const auto below = Lanes::routed(Lanes::load(x + k * width), T::belowDiagonal[k].data());
      const auto multipliers = T::withoutDust(below * inverses[k]);
      Lanes::store(multipliers, x + k * width);
      for (int j = k + 1; j < width; ++j) {
        const auto term = multipliers * unscaled[other - t][k * width + j];
        Lanes::store(Lanes::load(x + j * width) - term, x + j * width);
      }
    }
  }
  for (int t = 0; t < triangles; ++t) {
    for (int i = index + 1; i < numStrips(); ++i)
      T::eliminate(tile(t, i), count, inverses.data(), unscaled[other - t]);
  }
  for (int k = 0; k < count; ++k) {
    typename T::Pack largest{};
    for (int i = index; i < numStrips(); ++i) {
      const auto product =
          T::sizeOf(Lanes::load(tile(0, i) + k * width) * Lanes::load(tile(other, i) + k * width));
      largest = largest < product ? product : largest;
    }
    if (largestOfLanes<HostLanes<Real>>(largest) > mostProductFor(pivots[first + k], mostGrowth))
      return k;
  }
  return count;
}

/// Within a panel it looks left, so that all later columns are in one state, and any of them can
/// take the place of a bad pivot. The strip's columns are then restored, and taken again.
template <class Real>
int Front<Real>::eliminate(int candidates, Real mostGrowth, Workspace<Real>& workspace) {
  constexpr int tileSize = width * width;
  constexpr int mostRounds = 3;
  pivots.resize(candidates);
  const auto saved = workspace.lend(std::size_t{1} * triangles * numStrips() * tileSize);
  const auto forEachTileUnder = [&](int index, const auto& copy) {
    Real* room = saved.data();
    for (int t = 0; t < triangles; ++t) {
      for (int i = index; i < numStrips(); ++i, room += tileSize)
        copy(strip(t, i) + std::ptrdiff_t{index} * tileSize, room);
    }
  };
  int end = candidates;
  int untried = candidates;  // the rows from here on have failed in this round
  int rounds = 1;
  int beginOfRound = 0;
  int panel = 0;
  int refusals = 0;
  for (int index = 0; index * width < end;) {
    const int first = index * width;
    const int count = std::min(width, end - first);
    forEachTileUnder(index, [](Real* tile, Real* room) { std::copy_n(tile, tileSize, room); });
    update({index, index + 1}, {panel, first});
    const int bad = first + eliminateInStrip(index, count, mostGrowth);
    if (bad < first + count) {
      ++refusals;
      forEachTileUnder(index, [](Real* tile, Real* room) { std::copy_n(room, tileSize, tile); });
      if (untried <= bad + 1 && bad > std::exchange(beginOfRound, bad) && rounds++ < mostRounds)
        untried = candidates;
      untried > bad + 1 ? exchange(bad, --untried) : void(end = bad);
      continue;
    }
    ++index;
    if (first + count - panel < panelColumns) continue;
    update({index, numStrips()}, {panel, first + count});
    panel = first + count;
    TimeLimit::enforce();
  }
  update({(end + width - 1) / width, numStrips()}, {panel, end});
  pivots.resize(end);
  numPivots = end;
  numDelayed = candidates - end;
  return refusals;
}

template <class Real>
void Front<Real>::dropPivots() {
  const int dropped = numPivots / width;
  if (dropped < numStrips() / 6 + 1 || numPivots == order()) return;
  Real* end = values.data();
  for (int t = 0; t < triangles; ++t) {
    for (int i = dropped; i < numStrips(); ++i)
      end = std::copy(strip(t, i) + dropped * width * width, strip(t, i + 1), end);
  }
  values.shrinkTo(end - values.data());
  rows.erase(rows.begin(), rows.begin() + dropped * width);
  numPivots -= dropped * width;
}

template class Front<float>;
template class Front<double>;

}  // namespace Bathmos::Details
