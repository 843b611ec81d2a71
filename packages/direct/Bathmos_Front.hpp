#pragma once

#include <Bathmos_Workspace.hpp>

namespace Bathmos::Details {

/// A dense frontal matrix: its lower triangle, and unless it is symmetric, that of its transpose.
///
/// A triangle is cut into strips of as many rows as a register holds, and a strip stores its
/// columns one after the other. That is the layout into which a BLAS would copy both operands of
/// each product, so nothing is ever packed. What lies above the diagonal is never used.
template <class Real>
class Front {
 public:
  static constexpr int width = HostLanes<Real>::width;

  Front() = default;
  /// Its entries are not initialised.
  Front(std::vector<int> names, int numTriangles, Workspace<Real>& workspace)
      : rows(std::move(names)),
        triangles(numTriangles),
        values(workspace.lend(triangles * before(numStrips()))) {}

  int order() const { return sizeOf(rows); }
  int numStrips() const { return (order() + width - 1) / width; }
  Real* strip(int triangle, int index) const {
    return values.data() + triangle * before(numStrips()) + before(index);
  }
  Real& at(int triangle, int row, int column) const {
    return strip(triangle, row / width)[column * width + row % width];
  }

  void clear() { std::fill_n(values.data(), values.size(), Real(0)); }

  void add(int row, int column, Real value) {
    row >= column ? at(0, row, column) += value : at(triangles - 1, column, row) += value;
  }

  /// Adds what is left of a child, whose rows must keep their order at `placeOf` their names.
  void addRestOf(const Front& child, const std::vector<int>& placeOf);

  /// Factors it as L D U in those of its first `candidates` rows that make stable pivots, which it
  /// moves to the top. The entries should be of order 1. The triangles then begin with L and U^T.
  /// Returns how often a pivot was refused.
  int eliminate(int candidates, Real mostGrowth, Workspace<Real>& workspace);

  /// Frees the strips and columns of the pivots, if they are a good part of it.
  void dropPivots();

  std::vector<int> rows;
  int triangles = 1;
  typename Workspace<Real>::Loan values;
  int numPivots = 0;
  int numDelayed = 0;  ///< candidates that are left, and follow the pivots
  std::vector<Real> pivots;

 private:
  static std::size_t before(std::size_t strips) {
    return strips * (strips + 1) / 2 * width * width;
  }

  void exchange(int i, int j);
  void update(Range columnStrips, Range columns);
  int eliminateInStrip(int index, int count, Real mostGrowth);
};

}  // namespace Bathmos::Details
