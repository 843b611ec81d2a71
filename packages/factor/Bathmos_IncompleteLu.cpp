#include <Bathmos_IncompleteLu.hpp>

#include <Bathmos_Instantiation.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

using Host = Kokkos::HostSpace;

bool areMirrorImages(const Graph& lower, const Graph& upper) {
  if (lower.start[lower.numRows] != upper.start[upper.numRows]) return false;
  auto matched = longVector<int>(upper.numRows);
  for (int i = 0; i < lower.numRows; ++i) {
    for (const int j : lower.neighbours(i)) {
      const auto [first, end] = upper.neighbours(j);
      const int fromTheEnd = ++matched[j];
      if (fromTheEnd > end - first || *(end - fromTheEnd) != i) return false;
    }
  }
  return true;
}

bool holds(Graph::Neighbours columns, int row, int column) {
  const auto [first, end] = columns;
  return column < row ? std::binary_search(first, end, column)
                      : std::binary_search(first, end, column, std::greater<>());
}

}  // namespace

template <class Scalar, class Device>
IncompleteLu<Scalar, Device>::IncompleteLu(const Graph& graph, const std::vector<int>& blockStart,
                                           const std::vector<int>& levels)
    : inversePivots_(allocate<Scalar, Host>("Bathmos::ILU pivots", graph.numRows)) {
  const FillPattern fill(graph, blockStart, levels, 24);
  const auto triangleOf = [](const SparseMatrix<char>& pattern) {
    return Triangle{compactOffsets<Host>("Bathmos::ILU starts", pattern.start),
                    toDevice<Host>("Bathmos::ILU columns", pattern.column),
                    allocate<Scalar, Host>("Bathmos::ILU values", pattern.column.size())};
  };
  lower_ = triangleOf(fill.lower);
  upper_ = triangleOf(fill.upper);
  mirrored_ = areMirrorImages(fill.lower.graph(), fill.upper.graph());
  factors_.forward = {fill.lower.graph(), true, blockStart, defaultSweep<Device>};
  factors_.backward = {fill.upper.graph(), false, blockStart, defaultSweep<Device>};
}

template <class Scalar, class Device>
PivotReport IncompleteLu<Scalar, Device>::factor(const HostRows<Scalar>& rows, bool symmetric,
                                                 double relax) {
  const bool allPlacesServe = !symmetric || mirrored_;
  Scalar discarded = 0;
  auto entryAt = longVector(rows.numColumns, &discarded);
  const auto open = [&](const Triangle& own, const Triangle& mirror, int i) {
    for (std::size_t k = own.start(i); k < own.start(i + 1); ++k) {
      own.value(k) = 0;
      if (allPlacesServe || holds(mirror.columnsOf(own.column(k)), own.column(k), i))
        entryAt[own.column(k)] = &own.value(k);
    }
  };
  PivotReport report;
  for (int i = 0; i < rows.numRows; ++i) {
    Scalar pivot = 0;
    entryAt[i] = &pivot;
    open(lower_, upper_, i);
    open(upper_, lower_, i);
    rows.forEachEntry(i, [&](int column, Scalar entry) { *entryAt[column] += entry; });
    const Scalar original = std::abs(pivot);
    discarded = 0;
    eliminate(i, entryAt.data());
    if (relax != 0) pivot += static_cast<Scalar>(relax) * discarded;
    if (!std::isnormal(pivot) ||
        std::abs(pivot) <= 8 * std::numeric_limits<Scalar>::epsilon() * original)
      return {i, false};
    report.allPositive = report.allPositive && pivot > 0;
    inversePivots_(i) = 1 / pivot;
    entryAt[i] = &discarded;
    for (const int column : lower_.columnsOf(i)) entryAt[column] = &discarded;
    for (std::size_t k = upper_.start(i); k < upper_.start(i + 1); ++k) {
      upper_.value(k) *= inversePivots_(i);
      entryAt[upper_.column(k)] = &discarded;
    }
  }
  publish();
  return report;
}

template <class Scalar, class Device>
void IncompleteLu<Scalar, Device>::eliminate(int i, Scalar* const* entryAt) const {
  for (std::size_t k = lower_.start(i); k < lower_.start(i + 1); ++k) {
    const int j = lower_.column(k);
    const Scalar entry = lower_.value(k);
    for (std::size_t u = upper_.start(j); u < upper_.start(j + 1); ++u)
      *entryAt[upper_.column(u)] -= entry * upper_.value(u);
    lower_.value(k) = entry * inversePivots_(j);
  }
}

template <class Scalar, class Device>
void IncompleteLu<Scalar, Device>::scaleInverse(const std::vector<int>& blockStart,
                                                const std::vector<double>& scales) {
  for (int block = 0; block < sizeOf(scales); ++block) {
    for (int i = blockStart[block]; i < blockStart[block + 1]; ++i)
      inversePivots_(i) *= static_cast<Scalar>(scales[block]);
  }
  factors_.inversePivots = mirrorIn<Device>(inversePivots_);
}

template <class Scalar, class Device>
void IncompleteLu<Scalar, Device>::publish() {
  const int order = sizeOf(inversePivots_);
  factors_.lower = {order, order, mirrorIn<Device>(lower_.start), mirrorIn<Device>(lower_.column),
                    mirrorIn<Device>(lower_.value)};
  factors_.upper = {order, order, mirrorIn<Device>(upper_.start), mirrorIn<Device>(upper_.column),
                    mirrorIn<Device>(upper_.value)};
  factors_.inversePivots = mirrorIn<Device>(inversePivots_);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class IncompleteLu<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
