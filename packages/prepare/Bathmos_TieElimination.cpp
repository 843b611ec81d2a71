// With the slaves of the ties as functions u = P v of the other unknowns, P^T A P is an ordinary
// matrix. For its inverse M, and the matrix S that solves each tie for its slave,
//
//     y = S x,    y += P M P^T (x - A y),    y += S^T (x - A y)
//
// is the inverse of A under multipliers, and comes near it as springs grow stiff.

#include <Bathmos_Step.hpp>

#include <Bathmos_SparseOperator.hpp>
#include <Bathmos_Ties.hpp>
#include <Bathmos_TripleProduct.hpp>
#include <Bathmos_TypicalDiagonal.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar>
struct Substitution {
  Substitution(const HostRows<Scalar>& A, const Distribution& where, const Ties<Scalar>& ties)
      : columns(columnsOf(where, A.numRows)), isMultiplier(A.numRows) {
    SparseMatrix<Scalar> rows = ties.rows;
    rows.append(fetchRows(where.comm, *where.halo, ties.rows.rows(), columns));
    for (int row = 0; row < A.numRows; ++row) {
      isMultiplier[row] = ties.areMultipliers && rows.length(row) > 0 ? 1 : 0;
      if (const int tie = ties.decidedBy[row]; tie >= 0) {
        const Scalar pivot = entryAt(rows, tie, row);
        S.add(tie, 1 / pivot);
        rows.forEachEntry(tie, [&](int column, Scalar value) {
          if (column != row) P.add(column, -value / pivot);
        });
      } else if (isMultiplier[row] == 0) {
        P.add(row, 1);
      }
      S.closeRow();
      P.closeRow();
    }
    P.numColumns = columns.size();
    ofP = withOtherGhosts(where, columns).halo;
  }

  Columns columns;
  std::vector<char> isMultiplier;
  SparseMatrix<Scalar> S;
  SparseMatrix<Scalar> P;
  std::shared_ptr<const Halo> ofP;
};

/// P^T A P. A slave keeps a typical diagonal entry, so that its node stays whole.
template <class Scalar, class Device>
ProfiledMatrix<Scalar, Device> substituted(const ProfiledMatrix<Scalar, Device>& A,
                                           const Substitution<Scalar>& by, const Ties<Scalar>& ties,
                                           double typical) {
  Columns columns = by.columns;
  SparseMatrix<Scalar> P = by.P;
  P.append(fetchRows(A.comm, *A.halo, by.P.rows(), columns));
  const SparseMatrix<Scalar> R = transposed(by.P.rows());
  const auto multiply = [&](const RowSupply& supply, SparseMatrix<Scalar>& product) {
    TripleProduct<Scalar> triple(A.hostRows.numColumns, columns.size());
    const auto timesP = [&](auto& sums, int j, Scalar ra) {
      P.forEachEntry(j, [&](int column, Scalar p) { sums.add(column, ra * p); });
    };
    for (const int row : supply) {
      if (row < A.numRows() && ties.decidedBy[row] >= 0) product.add(row, typical);
      R.forEachEntry(row, [&](int i, Scalar r) {
        triple.addRow(A.hostRows, i, [&](Scalar& sum, int /*j*/, std::size_t k) {
          sum += r * A.hostRows.value(k);
        });
      });
      triple.closeRow(timesP, [&](int column, Scalar sum) { product.add(column, sum); });
      product.closeRow();
    }
  };
  SparseMatrix<Scalar> rows =
      addRowsToOwners(A.comm, by.columns.ghosts(),
                      rowsOnThreads<Scalar>("Bathmos::substitute ties", R.numRows(), columns.size(),
                                            A.hostRows.start(A.numRows()), multiply),
                      columns);
  ProfiledMatrix<Scalar, Device> plain(
      localMatrixOf<Device>(std::move(rows), withOtherGhosts(A, columns)), A.hints, A.needs);
  plain.needs.forCg = A.needs.forCg && !ties.areMultipliers;
  plain.profile.declareSymmetric();
  return plain;
}

template <class Scalar, class Device>
class TieStep final : public Step<Scalar, Device> {
  using Base = Step<Scalar, Device>;
  using Kernels = VectorKernels<Scalar, Device>;
  using typename Base::Input;
  using typename Base::Output;

 public:
  /// The plain matrix has the rows `kept`.
  TieStep(const LocalMatrix<Scalar, Device>& A, const Substitution<Scalar>& by,
          const Ties<Scalar>& ties, const std::vector<int>& kept)
      : S_(by.S, A.halo),
        P_(by.P, by.ofP),
        atSlaves_(entriesAtSlaves(A, ties), A.halo),
        toPlain_(toDevice<Device>("Bathmos::rows without multipliers", kept)),
        toRows_(toDevice<Device>("Bathmos::places of those rows", placesIn(kept, A.numRows()))),
        work_(allocate<Scalar, Device>("Bathmos::residual of ties", A.numRows())),
        isIndefinite_(ties.areMultipliers) {}

  void apply(Input X, Output Y, bool transpose) const override {
    const Output R = in_(sizeOf(toPlain_), X.numColumns);
    const Output V = out_(R.numRows, X.numColumns);
    for (int j = 0; j < X.numColumns; ++j) {
      S_.multiply(1, X[j], Y[j]);
      atSlaves_.multiply(-1, Y[j], work_, {1, X[j]});
      P_.multiply(1, work_, work_, {}, true);
      Kernels::gather(toPlain_, work_, R[j]);
    }
    this->inner().apply(R, V, transpose);
    for (int j = 0; j < X.numColumns; ++j) {
      Kernels::gather(toRows_, V[j], work_);
      P_.multiply(1, work_, Y[j], {1, Y[j]});
      atSlaves_.multiply(-1, Y[j], work_, {1, X[j]});
      S_.multiply(1, work_, Y[j], {1, Y[j]}, true);
    }
  }

  /// What holds for single rows of the plain matrix does not hold for their sums.
  void amend(Findings& findings) const override {
    Findings own;
    own.indefinite = isIndefinite_ || findings.indefinite;
    own.suitsCg = findings.suitsCg && !findings.scales && !own.indefinite;
    findings = std::move(own);
  }

  std::size_t bytes() const override {
    return S_.bytes() + P_.bytes() + atSlaves_.bytes() + in_.bytes() + out_.bytes() +
           bytesOf(toPlain_, toRows_, work_);
  }

 private:
  /// All that the two residuals need.
  static SparseMatrix<Scalar> entriesAtSlaves(const LocalMatrix<Scalar, Device>& A,
                                              const Ties<Scalar>& ties) {
    const std::vector<int> tie = A.halo->withGhosts(ties.decidedBy);
    return entriesWhere(A.hostRows,
                        [&](int row, int column) { return tie[row] >= 0 || tie[column] >= 0; });
  }

  SparseOperator<Scalar, Device> S_;
  SparseOperator<Scalar, Device> P_;
  SparseOperator<Scalar, Device> atSlaves_;
  Array<const int, Device> toPlain_;
  Array<const int, Device> toRows_;
  Array<Scalar, Device> work_;
  bool isIndefinite_;
  PanelRoom<Scalar, Device> in_;
  PanelRoom<Scalar, Device> out_;
};

}  // namespace

template <class Scalar, class Device>
Found<Scalar, Device> findTies(const ProfiledMatrix<Scalar, Device>& A) {
  if (A.hints.fields || A.hints.schur || A.hints.edges || !A.profile.symmetric()) return {};
  const RowSizes& sizes = A.profile.sizes();
  const double typical =
      typicalDiagonal(A.graph(), sizes, *A.comm, [](int /*row*/) { return true; });
  auto ties = tiesByMultipliers(A.hostRows, A, sizes);
  if (!ties && typical > 0) ties = tiesBySprings(A.hostRows, A, sizes, typical);
  if (!ties) return {};
  const Substitution<Scalar> by(A.hostRows, A, *ties);
  ProfiledMatrix<Scalar, Device> plain = substituted(A, by, *ties, typical);
  const bool lostARow = !sizes.anyZeroDiagonal && plain.profile.sizes().anyZeroDiagonal;
  if (lostARow) return {};  // a spring joins unknowns that nothing else holds
  const Field kept(plain, plain.halo->withGhosts(by.isMultiplier), char{0});
  return {
      {counted(ties->count, "tie") + (ties->areMultipliers ? " by multipliers" : " by springs")},
      ties->areMultipliers ? plain.blockOf(kept, plain.needs) : plain,
      std::make_unique<TieStep<Scalar, Device>>(A, by, *ties, kept.rows),
      !ties->areMultipliers};
}

#define BATHMOS_INSTANTIATE(Scalar, Device) BATHMOS_INSTANTIATE_SEARCH(findTies, Scalar, Device)
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
