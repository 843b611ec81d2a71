#pragma once

#include <Bathmos_MatrixProfile.hpp>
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

  /// Its share of a column with an entry for each row of the whole.
  std::vector<double> partOf(const double* column) const {
    std::vector<double> part(size());
    for (int k = 0; k < size(); ++k) part[k] = column[rows[k]];
    return part;
  }

  std::vector<int> rows;      ///< of the whole matrix
  std::vector<int> columnOf;  ///< each of its columns, or -1
  Distribution where;
};

/// A matrix's unknowns, dealt out to any number of fields. The block of each has a profile of its
/// own, with its nodes, lines and null vectors.
struct Layout {
  /// Each of this rank's rows has a label below `count`. Collective.
  Layout(const Distribution& whole, const FieldLabels& labels, int count);

  /// Has each field keep the global indices of the whole, by which errors name rows. Collective.
  void keepIndicesOf(const Distribution& whole);

  std::size_t bytes() const;

  std::vector<Field> fields;
};

/// Two fields that are not coupled: the largest part of the matrix with all that can be solved as
/// it is, and the other parts. Nothing if there are no others. Collective.
template <class Scalar>
std::optional<Layout> layoutOfUnlikeParts(const HostRows<Scalar>& rows, const Distribution& where,
                                          const MatrixProfile<Scalar>& profile);

}  // namespace Bathmos::Details
