#pragma once

#include <Bathmos_KeptSolver.hpp>

#include <Bathmos_SparseAccumulator.hpp>
#include <Bathmos_SparseOperator.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {

/// A = [F G; B C], on the host. Everything is collective.
template <class Scalar, class Device>
struct Blocks {
  using Matrix = ProfiledMatrix<Scalar, Device>;

  /// The layout must outlive it.
  Blocks(const Matrix& A, const Layout& layout, const std::array<Hints, 2>& hints)
      : first(layout.fields[0]),
        second(layout.fields[1]),
        F(A.blockOf(first, A.needs.ofBlock())),
        G(first.blockOf(A.hostRows, second)),
        B(second.blockOf(A.hostRows, first)),
        C(second.blockOf(A.hostRows, second)),
        symmetric(A.profile.symmetric()),
        hintsOfSecond_(hints[1]),
        columns_(columnsOf(second.where, second.size())),
        ghostsOfG_(fetchRows(A.comm, *first.where.halo, G.rows(), columns_)) {
    F.hints = hints[0];
    inverseDiagonal = F.halo->withGhosts(F.profile.sizes().diagonal);
    for (double& entry : inverseDiagonal) entry = entry == 0 ? 0 : 1 / entry;
    schurDiagonal.resize(second.size());
    forEachOnHost("Bathmos::Schur diagonal", {0, second.size()}, [&](int row) {
      double sum = diagonalEntry(C.rows(), row);
      B.forEachEntry(row, [&](int k, double b) {
        if (symmetric) {
          sum -= b * inverseDiagonal[k] * b;
          return;
        }
        forEachInG(k, [&](int column, double g) {
          sum -= column == row ? b * inverseDiagonal[k] * g : 0;
        });
      });
      schurDiagonal[row] = sum;
    });
    for (const double entry : schurDiagonal) sign += entry == 0 ? 0 : std::copysign(1, entry);
    sign = sumOverRanks(*A.comm, sign) > 0 ? 1 : -1;
  }

  /// sign (C - B diag(weights) G), with its diagonal raised by a share. The weights stand for the
  /// ghosts too.
  Matrix complement(const std::vector<double>& weights, double raise = 0) const {
    auto S =
        complementOf(weights, columns_, [&](int k, const auto& visit) { forEachInG(k, visit); });
    if (raise > 0)
      S.transform([&](int row, int column, double value) {
        return row == column ? (1 + raise) * value : value;
      });
    Hints scalar;
    scalar.blockSize = 1;
    return onSecond(std::move(S), withOtherGhosts(second.where, columns_), scalar);
  }

  /// sign (C + diag(shifts))
  Matrix shifted(const std::vector<double>& shifts) const {
    const auto addTerms = [&](int row, SparseAccumulator<Scalar>& sum) {
      C.forEachEntry(row, [&](int column, double c) { sum.add(column, sign * c); });
      sum.add(row, sign * shifts[row]);
    };
    return onSecond(summedRows<Scalar>("Bathmos::shifted block", second.size(), C.numColumns,
                                       C.numEntries(), addTerms),
                    second.where, hintsOfSecond_);
  }

  /// sign (C - B D^{-1} F D^{-1} G), which has far fewer entries than its factors.
  SparseOperator<Scalar, Device> commutator() const {
    const auto addTerms = [&](int row, SparseAccumulator<Scalar>& sum) {
      F.hostRows.forEachEntry(row, [&](int k, double f) {
        const double factor = f * inverseDiagonal[k];
        forEachInG(k, [&](int column, double g) { sum.add(column, factor * g); });
      });
    };
    Columns columns = columns_;
    auto H = summedRows<Scalar>("Bathmos::convected gradient", first.size(), columns.size(),
                                4 * G.numEntries(), addTerms);
    H.append(fetchRows(F.comm, *first.where.halo, H.rows(), columns));
    return {complementOf(inverseDiagonal, columns,
                         [&](int k, const auto& visit) { H.forEachEntry(k, visit); }),
            std::make_shared<const Halo>(F.comm, columns.ghosts())};
  }

  /// Makes F that of F + G diag(weights) B.
  void augment(const std::vector<double>& weights) {
    Columns columns = columnsOf(F, F.numRows());
    SparseMatrix<Scalar> weighted = B;
    weighted.transform([&](int row, int /*column*/, double b) { return weights[row] * b; });
    weighted.append(fetchRows(F.comm, *second.where.halo, weighted.rows(), columns));
    weighted.numColumns = columns.size();
    const SparseMatrix<Scalar> before = copyAs<Scalar>(F.hostRows);
    F = Matrix(localMatrixOf<Device>(sparseProduct<Scalar>(G, weighted, 1, &before),
                                     withOtherGhosts(F, columns)),
               F.hints, F.needs);
    if (symmetric) F.profile.declareSymmetric();
  }

  const Field& first;
  const Field& second;
  Matrix F;
  SparseMatrix<Scalar> G;
  SparseMatrix<Scalar> B;
  SparseMatrix<Scalar> C;
  bool symmetric;
  std::vector<double> inverseDiagonal;  ///< D^{-1}, of F, and of its ghosts too
  std::vector<double> schurDiagonal;    ///< that of C - B D^{-1} G
  double sign = 0;                      ///< that most of those have

 private:
  Matrix onSecond(SparseMatrix<Scalar> rows, const Distribution& where, const Hints& hints) const {
    const Matrix result(localMatrixOf<Device>(std::move(rows), where), hints, F.needs);
    if (symmetric) result.profile.declareSymmetric();
    return result;
  }

  /// sign (C - B diag(weights) H), with H by rows. A row that is empty gets a diagonal.
  template <class ForEachInH>
  SparseMatrix<Scalar> complementOf(const std::vector<double>& weights, const Columns& columns,
                                    const ForEachInH& forEachInH) const {
    const auto addTerms = [&](int row, SparseAccumulator<Scalar>& sum) {
      if (B.length(row) + C.length(row) == 0) sum.add(row, 1);
      C.forEachEntry(row, [&](int column, double c) { sum.add(column, sign * c); });
      B.forEachEntry(row, [&](int k, double b) {
        const double factor = -sign * b * weights[k];
        forEachInH(k, [&](int column, double h) { sum.addOneOfMany(column, factor * h); });
      });
    };
    return summedRows<Scalar>("Bathmos::Schur complement", second.size(), columns.size(),
                              C.numEntries() + 2 * B.numEntries(), addTerms);
  }

  template <class Visit>
  void forEachInG(int row, const Visit& visit) const {
    if (row < first.size()) return G.forEachEntry(row, visit);
    ghostsOfG_.forEachEntry(row - first.size(), visit);
  }

  Hints hintsOfSecond_;
  Columns columns_;
  SparseMatrix<Scalar> ghostsOfG_;
};

}  // namespace Bathmos::Details
