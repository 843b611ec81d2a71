#pragma once

#include <Bathmos_Method.hpp>
#include <Bathmos_Prepared.hpp>
#include <Bathmos_RowBuilding.hpp>
#include <Bathmos_RowTraffic.hpp>

namespace Bathmos::Details {

/// Some of a matrix's unknowns, numbered by themselves, rank after rank.
struct Field {
  /// The rows whose label is `own`. The labels stand for the ghosts too. Collective.
  template <class Label>
  Field(const Distribution& whole, const std::vector<Label>& labels, Label own)
      : columnOf(longVector(labels.size(), -1)) {
    const int n = sizeOf(labels) - whole.halo->numGhosts();
    for (int row = 0; row < n; ++row) {
      if (labels[row] != own) continue;
      columnOf[row] = sizeOf(rows);
      rows.push_back(row);
    }
    const auto numbers = whole.halo->atGhosts<int>([&](int row) { return columnOf[row]; });
    Columns columns(*whole.comm, size());
    for (int ghost = 0; ghost < sizeOf(numbers); ++ghost) {
      if (numbers[ghost] >= 0)
        columnOf[n + ghost] = columns.numberOf({whole.halo->ghosts[ghost].rank, numbers[ghost]});
    }
    where = distributionInRuns(whole.comm, columns);
  }

  int size() const { return sizeOf(rows); }
  int numColumns() const { return size() + where.halo->numGhosts(); }

  /// The entries that are not zero in this field's rows and the columns of another.
  template <class Scalar>
  SparseMatrix<Scalar> blockOf(const HostRows<Scalar>& A, const Field& other) const {
    std::size_t most = 0;
    for (const int row : rows) most += A.start(row + 1) - A.start(row);
    const auto select = [&](const RowSupply& supply, SparseMatrix<Scalar>& block) {
      for (const int k : supply) {
        A.forEachEntry(rows[k], [&](int column, Scalar value) {
          if (other.columnOf[column] >= 0 && value != 0) block.add(other.columnOf[column], value);
        });
        block.closeRow();
      }
    };
    return rowsOnThreads<Scalar>("Bathmos::block of a field", size(), other.numColumns(), most,
                                 select);
  }

  /// Those that mean the same for a part as for the whole.
  Hints hintsFrom(const Hints& whole) const {
    Hints hints = whole.withColumns([&](const double* column) {
      std::vector<double> part(size());
      for (int k = 0; k < size(); ++k) part[k] = column[rows[k]];
      return part;
    });
    hints.schur.reset();
    hints.blockSize.reset();
    hints.forCg = false;
    hints.ofField = true;
    return hints;
  }

  std::vector<int> rows;      ///< of the whole matrix
  std::vector<int> columnOf;  ///< each of its columns, or -1
  Distribution where;
};

/// A linear map that FIELDS is made of. It applies to panels that do not overlap. Collective.
template <class Scalar, class Device>
class Part {
 public:
  using Input = Panel<const Scalar, Device>;
  using Output = Panel<Scalar, Device>;

  virtual ~Part() = default;
  virtual void apply(Input X, Output Y, bool transpose) const = 0;
  virtual std::size_t bytes() const = 0;
};

template <class Scalar, class Device>
using OwnedPart = std::unique_ptr<const Part<Scalar, Device>>;

/// An inner solver behind the preparing step. It outlives a set-up, and so keeps its analysis.
template <class Scalar, class Device>
class KeptSolver {
 public:
  KeptSolver(const InnerSolver<Scalar, Device>& solver, const char* role)
      : method_(solver.maker(solver.type, solver.keys)->settings(), solver.maker), role_(role) {}

  void factor(const ProfiledMatrix<Scalar, Device>& A) {
    underName(concat(role_, ": ", method_.settings().table().method), [&] { method_.factor(A); });
    isFactored_ = true;
  }

  void apply(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y, bool transpose) const {
    method_.apply(X, Y, transpose);
  }

  /// Until the next factor(), it counts for nothing.
  void setAside() { isFactored_ = false; }
  std::optional<Summary> summary() const {
    return isFactored_ ? std::optional(method_.summary()) : std::nullopt;
  }

 private:
  Prepared<Scalar, Device> method_;
  const char* role_;
  bool isFactored_ = false;
};

}  // namespace Bathmos::Details
