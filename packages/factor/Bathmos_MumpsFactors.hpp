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
  void reserve(std::size_t count) {
    rows.reserve(count);
    columns.reserve(count);
    values.reserve(isComplex ? 2 * count : count);
  }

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

/// How a matrix is to be analysed. The lists are on rank 0, count from 1, and may be empty.
struct MumpsPlan {
  enum class Ordering { minimumFill, minimumDegree, dissection };

  Ordering ordering = Ordering::minimumFill;
  std::vector<int> places{};  ///< of the rows in a dissection; without them MUMPS makes its own
  std::vector<int> starts{};  ///< of runs of rows that are ordered as one
  bool alone = false;   ///< one rank is about as fast, and its rounding is the same in every run
  bool single = false;  ///< the factors are in single precision
};

/// The factors of a sparse matrix by MUMPS, on all ranks. All but the getters and the destructor is
/// collective.
class MumpsFactors {
 public:
  /// A symmetric matrix is given by one of each two mirrored entries. Throws an InputError if
  /// Bathmos was built without MUMPS.
  static std::unique_ptr<MumpsFactors> analyse(const Teuchos::RCP<const Comm>& comm,
                                               Triplets entries, int order, bool symmetric,
                                               MumpsPlan plan);
  virtual ~MumpsFactors() = default;

  // What the analysis foresees, on all ranks.
  virtual double operations() const = 0;
  virtual double entries() const = 0;

  /// For the same entries. It keeps the analysis.
  virtual void takeValues(std::vector<double> values) = 0;
  virtual void factor() = 0;

  /// In place, for whole columns that follow each other on rank 0.
  virtual void solve(double* columns, int numColumns, bool transpose) const = 0;

  /// If there are any, the matrix is singular, and a solve gives one of its solutions.
  virtual int nullPivots() const = 0;
  virtual bool positiveDefinite() const = 0;
  virtual std::size_t bytes() const = 0;
};

}  // namespace Bathmos::Details
