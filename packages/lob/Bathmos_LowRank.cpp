#include <Bathmos_LowRank.hpp>

#include <Bathmos_BorderBasis.hpp>
#include <Bathmos_Memory.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace Bathmos::Details {
namespace {

constexpr double negligible = 1e-10;
constexpr int anyRank = std::numeric_limits<int>::max();

/// An off-diagonal block B, and the approximations of it. Equations are Bramley and Menkov's.
class OffDiagonalBlock {
 public:
  OffDiagonalBlock(const Recipe& recipe, const Interface& interface, int sideOfRows)
      : recipe_(recipe),
        entries_(interface.block[sideOfRows]),
        rowSide_(interface.side[sideOfRows]),
        columnSide_(interface.side[1 - sideOfRows]) {
    for (const BlockEntry& entry : entries_) largest_ = std::max(largest_, std::abs(entry.value));
  }

  LowRank nothing() const { return {{numRows(), 0}, {numColumns(), 0}}; }

  /// Eq. 9: (B e)(e^T B) / (e^T B e).
  LowRank lumping() const {
    LowRank result = nothing();
    if (appendLumped(entries_.begin(), entries_.end(), 1e-8, result)) return result;
    return projection();
  }

  /// Runs of entries along the interface, each lumped. Cancellation would blow a lump up, so a run
  /// with much of it is lumped sign by sign.
  LowRank patches() const {
    const auto position = [&](const BlockEntry& entry) {
      return recipe_.rank == 1
                 ? 0
                 : rowSide_.features(entry.row, 0) + columnSide_.features(entry.column, 0);
    };
    std::vector<BlockEntry> sorted = entries_;
    std::stable_sort(sorted.begin(), sorted.end(),
                     [&](const auto& a, const auto& b) { return position(a) < position(b); });
    constexpr int fewestEntries = 3;
    const long long count = sizeOf(sorted);
    const long long numPatches = std::clamp<long long>(count / fewestEntries, 1, recipe_.rank);
    LowRank result = nothing();
    auto first = sorted.begin();
    for (int patch = 1; patch <= numPatches; ++patch) {
      // Entries at one position stay together, so that the transposed block is cut in the same
      // places.
      const double last = position(sorted[count * patch / numPatches - 1]);
      const auto end = std::find_if(first, sorted.end(),
                                    [&](const auto& entry) { return position(entry) > last; });
      const auto begin = std::exchange(first, end);
      if (appendLumped(begin, end, 0.3, result)) continue;
      const auto middle =
          std::stable_partition(begin, end, [](const auto& entry) { return entry.value < 0; });
      appendLumped(begin, middle, 0, result);
      appendLumped(middle, end, 0, result);
    }
    return result;
  }

  /// Eq. 6.
  LowRank singularTriplets(int rank) const {
    requireMemory(5.0 * sizeof(double) * numRows() * numColumns(), "the SVD of a block",
                  "use smaller subdomains, or another approximation");
    DenseMatrix B(numRows(), numColumns());
    for (const auto& [row, column, value] : entries_) B(row, column) += value;
    Svd svd(B);
    svd.truncate(rank, rank == anyRank ? 1e-15 * largest_ : negligible * largest_);
    for (int j = 0; j < svd.U.columns(); ++j) svd.U.scaleColumn(j, svd.sigma[j]);
    return {std::move(svd.U), std::move(svd.V)};
  }

  /// Eq. 32: Q Q^T B, where Q spans B X.
  LowRank projection() const {
    DenseMatrix BX = times(columnBasis());
    for (int j = 0; j < BX.columns(); ++j)
      BX.scaleColumn(j, BX.columnNorm(j) > negligible * largest_ ? 1 : 0);
    DenseMatrix Q = orthonormalised(std::move(BX));
    DenseMatrix V = transposeTimes(Q);
    return {std::move(Q), std::move(V)};
  }

  /// Eq. 63: B X (Y^T B X)^+ Y^T B.
  LowRank twoSided() const {
    const DenseMatrix BX = times(columnBasis());
    const DenseMatrix Y = basisOn(rowSide_, &BlockEntry::row);
    Svd core(Details::transposeTimes(Y, BX));
    core.truncate(anyRank, negligible * largest_);
    for (int j = 0; j < core.V.columns(); ++j) core.V.scaleColumn(j, 1 / core.sigma[j]);
    return {BX * core.V, transposeTimes(Y) * core.U};
  }

  /// Whether the nodes of a side spread along every axis.
  bool hasStep() const {
    const auto spreads = [](const DenseMatrix& at) {
      for (int axis = 0; axis < at.columns(); ++axis) {
        const double* const x = at.column(axis);
        if (std::all_of(x, x + at.rows(), [&](double value) { return value == x[0]; }))
          return false;
      }
      return at.columns() > 0;
    };
    return spreads(rowSide_.features) || spreads(columnSide_.features);
  }

  /// Whether a jump of the coefficient crosses a border of five-point stencils. The solution has a
  /// kink there, which no polynomial follows.
  bool hasJump() const {
    constexpr double leastJump = 10;
    if (rowSide_.features.columns() != 2 || sizeOf(entries_) != numRows()) return false;
    std::vector<double> sizes;
    sizes.reserve(entries_.size());
    for (const BlockEntry& entry : entries_) sizes.push_back(std::abs(entry.value));
    std::sort(sizes.begin(), sizes.end());
    return std::adjacent_find(sizes.begin(), sizes.end(), [](double less, double more) {
             return more > leastJump * less;
           }) != sizes.end();
  }

 private:
  int numRows() const { return sizeOf(rowSide_.rows); }
  int numColumns() const { return sizeOf(columnSide_.rows); }

  DenseMatrix basisOn(const InterfaceSide& side, int BlockEntry::*index) const {
    std::vector<char> used(side.rows.size());
    for (const BlockEntry& entry : entries_) used[entry.*index] = 1;
    return borderBasis(recipe_, side.features, used);
  }

  DenseMatrix columnBasis() const { return basisOn(columnSide_, &BlockEntry::column); }

  DenseMatrix times(const DenseMatrix& X) const {
    DenseMatrix product(numRows(), X.columns());
    for (int j = 0; j < X.columns(); ++j) {
      for (const auto& [row, column, value] : entries_) product(row, j) += value * X(column, j);
    }
    return product;
  }

  DenseMatrix transposeTimes(const DenseMatrix& Y) const {
    DenseMatrix product(numColumns(), Y.columns());
    for (int j = 0; j < Y.columns(); ++j) {
      for (const auto& [row, column, value] : entries_) product(column, j) += value * Y(row, j);
    }
    return product;
  }

  /// Fails if the sum of the entries is less than the share `least` of the sum of their sizes.
  template <class Iterator>
  static bool appendLumped(Iterator first, Iterator end, double least, LowRank& result) {
    double sum = 0;
    double size = 0;
    for (auto entry = first; entry != end; ++entry) {
      sum += entry->value;
      size += std::abs(entry->value);
    }
    if (!(std::abs(sum) > least * size)) return false;
    const int j = result.rank();
    result.U.resizeColumns(j + 1);
    result.V.resizeColumns(j + 1);
    for (auto entry = first; entry != end; ++entry) {
      result.U(entry->row, j) += entry->value;
      result.V(entry->column, j) += entry->value / sum;
    }
    return true;
  }

  const Recipe& recipe_;
  const std::vector<BlockEntry>& entries_;
  const InterfaceSide& rowSide_;
  const InterfaceSide& columnSide_;
  double largest_ = 0;
};

LowRank unbalanced(const Recipe& recipe, const OffDiagonalBlock& B) {
  switch (recipe.approximation) {
    case Approximation::lumping:
      return B.lumping();
    case Approximation::svd:
      return B.singularTriplets(recipe.rank);
    case Approximation::projection:
      return B.projection();
    case Approximation::twoSided:
      return recipe.wholeSteps && (B.hasStep() || B.hasJump()) ? B.singularTriplets(anyRank)
                                                               : B.twoSided();
    case Approximation::patches:
      return B.patches();
    case Approximation::original:
      return B.singularTriplets(anyRank);
    case Approximation::none:
      break;
  }
  return B.nothing();
}

}  // namespace

LowRank approximate(const Recipe& recipe, const Interface& interface, int sideOfRows) {
  const OffDiagonalBlock B(recipe, interface, sideOfRows);
  if (interface.block[sideOfRows].empty()) return B.nothing();
  LowRank result = unbalanced(recipe, B);
  for (int j = 0; j < result.rank(); ++j) {
    const double ratio = std::sqrt(result.V.columnNorm(j)) / std::sqrt(result.U.columnNorm(j));
    result.U.scaleColumn(j, ratio);
    result.V.scaleColumn(j, 1 / ratio);
  }
  return result;
}

}  // namespace Bathmos::Details
