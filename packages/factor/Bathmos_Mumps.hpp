#pragma once

#include <Bathmos_Collectives.hpp>

#include <Teuchos_RCP.hpp>

#include <memory>
#include <vector>

namespace Bathmos::Details {

bool builtWithMumps();
inline constexpr const char* needsMumps = " needs MUMPS, and Bathmos was built without it";

/// One rank's share of a matrix's entries, counted from 1. Repeated ones are summed.
struct Triplets {
  void add(int row, int column, double value) {
    rows.push_back(row + 1);
    columns.push_back(column + 1);
    values.push_back(value);
  }

  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;
  bool isComplex = false;  ///< then each entry has two values, as has each unknown of a solve
};

/// What shortens the analysis, which often takes longer than the factorisation.
struct AnalysisHints {
  int blockSize = 1;     ///< runs of so many rows are ordered as one
  bool isCheap = false;  ///< a rough ordering will do
  bool isTiny = false;   ///< one rank is about as fast, and its rounding is the same in every run
};

/// The factors of a sparse matrix by MUMPS, on all ranks. All but the getters and the destructor is
/// collective.
class Mumps {
 public:
  /// A symmetric matrix is given by one of each two mirrored entries. Throws an InputError if
  /// Bathmos was built without MUMPS.
  static std::unique_ptr<Mumps> factor(const Teuchos::RCP<const Comm>& comm, Triplets entries,
                                       int order, bool symmetric, AnalysisHints hints = {});
  virtual ~Mumps() = default;

  /// For new values of the same entries. It keeps the analysis.
  virtual void refactor(std::vector<double> values) = 0;

  /// In place, for whole columns that follow each other on rank 0.
  virtual void solve(double* columns, int numColumns, bool transpose) const = 0;

  /// If there are any, the matrix is singular, and a solve gives one of its solutions.
  virtual int nullPivots() const = 0;
  virtual bool positiveDefinite() const = 0;
  virtual std::size_t bytes() const = 0;
};

}  // namespace Bathmos::Details
