#pragma once

#include <Bathmos_SparseAccumulator.hpp>

namespace Bathmos::Details {

/// Forms rows of R A P on the host, each from a row of R A that is never stored. The entries of R A
/// are of the type Middle, and those of the result Sum: numbers, or blocks of them.
template <class Middle, class Sum = Middle>
class TripleProduct {
 public:
  using Sums = SparseAccumulator<Sum>;

  TripleProduct(int fineColumns, int coarseColumns) : ofRA_(fineColumns), sums_(coarseColumns) {}

  /// For an entry r of R in the column `row`. addTerm(sum, column, k) adds r times entry k of A.
  template <class Scalar, class AddTerm>
  void addRow(const HostRows<Scalar>& A, int row, const AddTerm& addTerm) {
    for (std::size_t k = A.start(row), end = A.start(row + 1); k < end; ++k) {
      const int column = A.column(k);
      addTerm(ofRA_[column], column, k);
    }
  }

  /// Ends a row. timesP(sums, j, ra) adds ra times row j of P, and visit(column, sum) gets the
  /// result.
  template <class TimesP, class Visit>
  void closeRow(const TimesP& timesP, const Visit& visit) {
    ofRA_.drain([&](int j, const Middle& ra) { timesP(sums_, j, ra); });
    sums_.drain(visit);
  }

 private:
  SparseAccumulator<Middle> ofRA_;
  Sums sums_;
};

}  // namespace Bathmos::Details
