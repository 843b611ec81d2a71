#include <Bathmos_Step.hpp>

#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_SparseOperator.hpp>
#include <Bathmos_TypicalDiagonal.hpp>

namespace Bathmos::Details {
namespace {

enum class Role : char { free, fixed, empty };

/// Eliminating a penalty row drops a term from each row that is coupled to it. That must be nothing
/// beside the other row's diagonal, which a saddle point lacks.
template <class Scalar, class Device>
void freeHeavyRowsThatOthersRestOn(const ProfiledMatrix<Scalar, Device>& A,
                                   std::vector<Role>& roles) {
  constexpr double negligible = 1e-3;
  const RowSizes& sizes = A.profile.sizes();
  std::vector<double> shares(A.numRows());
  for (int row = 0; row < A.numRows(); ++row) {
    if (roles[row] == Role::fixed) shares[row] = sizes.others[row] / std::abs(sizes.diagonal[row]);
  }
  shares = A.halo->withGhosts(std::move(shares));
  std::vector<int> needed(shares.size());
  for (int row = 0; row < A.numRows(); ++row) {
    A.hostRows.forEachEntry(row, [&](int column, double value) {
      if (std::abs(value) * shares[column] > negligible * std::abs(sizes.diagonal[row]))
        needed[column] = 1;
    });
  }
  A.halo->addToOwners(needed);
  for (int row = 0; row < A.numRows(); ++row) {
    if (needed[row] > 0) roles[row] = Role::free;
  }
}

/// Whether a sample has a few rows that rest on others, none of which is seen to rest on
/// them.
template <class Scalar, class Device>
bool mayHaveHangingRows(const ProfiledMatrix<Scalar, Device>& A) {
  constexpr double few = 0.4;
  if (A.profile.symmetric()) return false;
  std::vector<double> counts(2);
  for (const int row : sampleOfRows(A.graph())) {
    bool hangs = A.profile.sizes().others[row] > 0;
    A.hostRows.forEachEntry(row, [&](int column, double value) {
      hangs = hangs && (column == row || value == 0 || column >= A.numRows() ||
                        entryAt(A.hostRows, column, row) == 0);
    });
    counts[hangs ? 1 : 0] += 1;
  }
  sumOverRanks(*A.comm, counts);
  return counts[1] > 0 && counts[1] < few * (counts[0] + counts[1]);
}

/// The sizes of the columns, without the diagonal.
template <class Scalar, class Device>
std::vector<double> othersInColumns(const LocalMatrix<Scalar, Device>& A) {
  std::vector<double> sizes(A.hostRows.numColumns);
  for (int row = 0; row < A.numRows(); ++row) {
    A.hostRows.forEachEntry(row, [&](int column, double value) {
      sizes[column] += column == row ? 0 : std::abs(value);
    });
  }
  A.halo->addToOwners(sizes);
  return sizes;
}

/// The role of each row, followed by that of each ghost.
template <class Scalar, class Device>
std::vector<Role> rolesIn(const ProfiledMatrix<Scalar, Device>& A, bool penaltiesToo,
                          bool hangingToo) {
  const RowSizes& sizes = A.profile.sizes();
  const auto isLone = [&](int row) {
    return leastPenalty * sizes.others[row] <= std::abs(sizes.diagonal[row]);
  };
  long long penalties = 0;
  bool anyEmpty = false;
  for (int row = 0; row < A.numRows(); ++row) {
    penalties += isLone(row) && sizes.others[row] > 0 ? 1 : 0;
    anyEmpty = anyEmpty || sizes.of(row) == 0;
  }
  // Where the units are wild, or the whole diagonal is that heavy, a heavy entry is no penalty.
  penalties = sumOverRanks(*A.comm, penalties);
  const bool takesPenalties = penaltiesToo && penalties > 0 &&
                              sizes.jacobiBound <= wildJacobiBound && 2 * penalties < A.globalRows;

  std::vector<double> columnSizes;
  if (hangingToo || onAnyRank(*A.comm, anyEmpty)) columnSizes = othersInColumns(A);
  const auto hangs = [&](int row) {
    return hangingToo && columnSizes[row] == 0 && sizes.diagonal[row] != 0;
  };
  std::vector<Role> roles(A.numRows(), Role::free);
  for (int row = 0; row < A.numRows(); ++row) {
    if (sizes.of(row) == 0) {
      if (columnSizes[row] == 0) roles[row] = Role::empty;
    } else if (sizes.others[row] == 0 || hangs(row) || (takesPenalties && isLone(row))) {
      roles[row] = Role::fixed;
    }
  }
  if (takesPenalties) freeHeavyRowsThatOthersRestOn(A, roles);
  return A.halo->withGhosts(std::move(roles));
}

/// With the free rows F first and the diagonal D of the fixed rows K, the matrix is split as
///
///     A^{-1} ~ U (M L + D^{-1}),    L = [I, -A_FK D^{-1}; 0, 0],    U = I - D^{-1} (A_K - D),
///
/// where M is an inverse of A_FF. That is exact for unit rows, and for hanging ones, whose columns
/// are empty. The plainer matrix keeps the other rows, each with a typical diagonal entry alone, so
/// that a grid stays one.
template <class Scalar>
struct ConstraintSplit {
  template <class Device>
  ConstraintSplit(const ProfiledMatrix<Scalar, Device>& A, const std::vector<Role>& roles,
                  double typical)
      : inverses(A.numRows()) {
    const std::vector<double>& diagonal = A.profile.sizes().diagonal;
    const auto ofGhosts = A.halo->template atGhosts<double>([&](int row) { return diagonal[row]; });
    const int n = A.numRows();
    plain.reserve(n, A.hostRows.start(n) + n);
    for (auto* factor : {&L, &U}) factor->reserve(n, n + n / 4);
    for (int row = 0; row < n; ++row) {
      if (roles[row] != Role::empty) U.add(row, 1);
      if (roles[row] == Role::free) {
        L.add(row, 1);
        A.hostRows.forEachEntry(row, [&](int column, Scalar value) {
          if (roles[column] == Role::free) return plain.add(column, value);
          if (value != 0)
            L.add(column, -value / (column < n ? diagonal[column] : ofGhosts[column - n]));
        });
      } else {
        plain.add(row, typical);
      }
      if (roles[row] == Role::fixed) {
        inverses[row] = 1 / diagonal[row];
        A.hostRows.forEachEntry(row, [&](int column, Scalar value) {
          if (column != row && value != 0) U.add(column, -value / diagonal[row]);
        });
      }
      for (auto* matrix : {&plain, &L, &U}) matrix->closeRow();
    }
  }

  SparseMatrix<Scalar> plain;
  SparseMatrix<Scalar> L;
  SparseMatrix<Scalar> U;
  std::vector<Scalar> inverses;  ///< D^{-1}, and 0 in the other rows
};

template <class Scalar, class Device>
class ConstraintStep final : public Step<Scalar, Device> {
  using Base = Step<Scalar, Device>;
  using Kernels = VectorKernels<Scalar, Device>;
  using typename Base::Input;
  using typename Base::Output;

 public:
  ConstraintStep(const ConstraintSplit<Scalar>& split, const std::shared_ptr<const Halo>& halo,
                 const std::vector<Role>& roles, double typical)
      : L_(split.L, halo),
        U_(split.U, halo),
        inverses_(toDevice<Device>("Bathmos::inverses of fixed rows", split.inverses)) {
    for (int row = 0; row < sizeOf(inverses_); ++row) {
      if (roles[row] == Role::empty) emptyRows_.push_back(row);
      if (roles[row] == Role::fixed)
        weightsOfFixedRows_.emplace_back(row, typical * split.inverses[row]);
    }
  }

  void apply(Input X, Output Y, bool transpose) const override {
    const Output T = room_(X.numRows, X.numColumns);
    for (int j = 0; j < X.numColumns; ++j)
      (transpose ? U_ : L_).multiply(1, X[j], T[j], {}, transpose);
    this->inner().apply(T, Y, transpose);
    for (int j = 0; j < X.numColumns; ++j) {
      if (transpose) L_.multiply(1, Y[j], Y[j], {}, true);
      Kernels::scale(inverses_, transpose ? Input(T)[j] : X[j], Y[j], {1, Y[j]});
      if (!transpose) U_.multiply(1, Y[j], Y[j]);
    }
  }

  void amend(Findings& findings) const override {
    findings.beginToScale(sizeOf(inverses_));
    for (const auto& [row, weight] : weightsOfFixedRows_) findings.symmetriser[row] *= weight;
    findings.exactRows = true;
    findings.emptyRows = emptyRows_;
  }

  std::size_t bytes() const override {
    return L_.bytes() + U_.bytes() + room_.bytes() +
           bytesOf(inverses_, weightsOfFixedRows_, emptyRows_);
  }

 private:
  SparseOperator<Scalar, Device> L_;
  SparseOperator<Scalar, Device> U_;
  Array<Scalar, Device> inverses_;
  std::vector<std::pair<int, double>> weightsOfFixedRows_;
  std::vector<int> emptyRows_;
  PanelRoom<Scalar, Device> room_;
};

/// Whether the fixed rows' diagonal entries are like the others, in sign and size.
bool areInProportion(const RowSizes& sizes, const std::vector<Role>& roles, double typical) {
  constexpr double near = 100;
  for (int row = 0; row < sizeOf(sizes.diagonal); ++row) {
    if (roles[row] != Role::fixed) continue;
    if (const double ratio = typical / sizes.diagonal[row]; !(ratio <= near && ratio >= 1 / near))
      return false;
  }
  return true;
}

/// Whether a fixed row or its column has any entry beside the diagonal.
template <class Scalar>
bool areCoupled(const HostRows<Scalar>& A, const std::vector<Role>& roles) {
  bool coupled = false;
  for (int row = 0; row < A.numRows && !coupled; ++row) {
    A.forEachEntry(row, [&](int column, Scalar value) {
      if (roles[row] == Role::fixed || roles[column] == Role::fixed)
        coupled = coupled || (column != row && value != 0);
    });
  }
  return coupled;
}

/// Whether nearly all couplings in a sample have a mirror image, as on a mesh. In other matrices, a
/// row with one entry is nothing special.
bool hasMirroredPattern(const Graph& graph, const Comm& comm) {
  constexpr double nearlyAll = 0.95;
  double excess = 0;
  for (const int row : sampleOfRows(graph)) {
    for (const int column : graph.neighbours(row)) {
      if (column == row || graph.isGhost(column)) continue;
      const auto mirror = graph.neighbours(column);
      excess += (std::count(mirror.begin(), mirror.end(), row) > 0 ? 1 : 0) - nearlyAll;
    }
  }
  return sumOverRanks(comm, excess) > 0;
}

/// Methods on the blocks of nodes take unit rows as they are, so a copy without them would only
/// serve to make the matrix symmetric.
template <class Scalar, class Device>
bool keepsItsUnitRows(const ProfiledMatrix<Scalar, Device>& A, const std::vector<Role>& roles) {
  constexpr double some = 0.01;
  const RowSizes& sizes = A.profile.sizes();
  bool anyPenalty = false;
  for (int row = 0; row < A.numRows(); ++row)
    anyPenalty = anyPenalty || (roles[row] == Role::fixed && sizes.others[row] > 0);
  return !sizes.anyZeroDiagonal && !onAnyRank(*A.comm, anyPenalty) && A.profile.skewness() > some &&
         A.coupledNodes().size > 1 && A.ownCouplings().opposed > some;
}

template <class Scalar, class Device>
Found<Scalar, Device> findRows(const ProfiledMatrix<Scalar, Device>& A, bool penaltiesToo) {
  const bool hangingToo = penaltiesToo && mayHaveHangingRows(A);
  if (!A.profile.sizes().anyLoneDiagonal && !hangingToo) return {};
  const Comm& comm = *A.comm;
  const std::vector<Role> roles = rolesIn(A, penaltiesToo, hangingToo);
  const auto count = [&](Role role) {
    return sumOverRanks(comm, 1LL * std::count(roles.begin(), roles.begin() + A.numRows(), role));
  };
  const long long numFixed = count(Role::fixed);
  const long long numEmpty = count(Role::empty);
  if (numEmpty == A.globalRows || (numEmpty == 0 && (numFixed == 0 || numFixed == A.globalRows)))
    return {};
  if (keepsItsUnitRows(A, roles)) return {};

  Found<Scalar, Device> found;
  if (numFixed > 0) found.notes.push_back(counted(numFixed, "constrained row"));
  if (numEmpty > 0) found.notes.push_back(counted(numEmpty, "empty row"));
  const double typical = typicalDiagonal(A.graph(), A.profile.sizes(), comm,
                                         [&](int row) { return roles[row] == Role::free; });
  const bool areOrdinary =
      numEmpty == 0 && onEveryRank(comm, areInProportion(A.profile.sizes(), roles, typical));
  if (areOrdinary && !onAnyRank(comm, areCoupled(A.hostRows, roles))) return found;
  ConstraintSplit<Scalar> split(A, roles, typical);
  if (areOrdinary && !hasMirroredPattern(split.plain.graph(), comm)) return {};
  found.step = std::make_unique<ConstraintStep<Scalar, Device>>(split, A.halo, roles, typical);
  found.matrix.emplace(localMatrixOf<Device>(std::move(split.plain), A), A.hints, A.needs);
  return found;
}

}  // namespace

template <class Scalar, class Device>
Found<Scalar, Device> findConstraints(const ProfiledMatrix<Scalar, Device>& A) {
  return findRows(A, true);
}

template <class Scalar, class Device>
Found<Scalar, Device> findUnitRows(const ProfiledMatrix<Scalar, Device>& A) {
  return findRows(A, false);
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                \
  BATHMOS_INSTANTIATE_SEARCH(findUnitRows, Scalar, Device) \
  BATHMOS_INSTANTIATE_SEARCH(findConstraints, Scalar, Device)
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
