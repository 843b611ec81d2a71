#include <Bathmos_Step.hpp>

#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_VectorKernels.hpp>

namespace Bathmos::Details {
namespace {

constexpr int inCore = -1;

/// The number of each row and ghost in the border, or inCore.
struct BorderNumbers {
  /// Dense columns are told from a sample of the rows.
  BorderNumbers(const Graph& graph, const Distribution& where, long long numEntries) {
    constexpr int widestBorder = 16;
    constexpr double shortestDenseRow = 500;
    constexpr double timesTheMean = 20;
    constexpr double shareOfDenseColumn = 0.02;
    const auto n = static_cast<double>(where.globalRows);
    if (n <= shortestDenseRow) return;
    const double longRow =
        std::max(shortestDenseRow, timesTheMean * static_cast<double>(numEntries) / n);
    const auto longColumn = static_cast<float>(std::max(longRow, shareOfDenseColumn * n));
    auto lengths = longVector<float>(graph.numColumns);
    const std::vector<int> sample = sampleOfRows(graph);
    for (const int row : sample) {
      for (const int column : graph.neighbours(row))
        lengths[column] += static_cast<float>(graph.numRows) / static_cast<float>(sample.size());
    }
    where.halo->addToOwners(lengths);
    std::vector<int> own;
    long long nearlyDense = 0;  // the hubs of a network come in all sizes
    for (int row = 0; row < graph.numRows; ++row) {
      const auto length = static_cast<double>(graph.start[row + 1] - graph.start[row]);
      if (length > longRow || lengths[row] > longColumn) own.push_back(row);
      nearlyDense += length <= longRow && 2 * length > longRow ? 1 : 0;
    }
    const long long total = sumOverRanks(*where.comm, 1LL * sizeOf(own));
    if (total == 0 || total > widestBorder || sumOverRanks(*where.comm, nearlyDense) > 2 * total)
      return;
    width = static_cast<int>(total);
    of.assign(graph.numRows, inCore);
    auto next = static_cast<int>(sumOverLowerRanks(*where.comm, sizeOf(own)));
    for (const int row : own) of[row] = next++;
    of = where.halo->withGhosts(std::move(of));
    for (int row = 0; row < graph.numRows; ++row) {
      if (of[row] == inCore) coreRows.push_back(row);
    }
  }

  int width = 0;
  std::vector<int> of;
  std::vector<int> coreRows;
};

/// The matrix without the border. If it floats, as with a multiplier for the mean, a later step
/// pins it.
template <class Scalar, class Device>
ProfiledMatrix<Scalar, Device> coreOf(const ProfiledMatrix<Scalar, Device>& A,
                                      const BorderNumbers& border) {
  const std::vector<int>& rows = border.coreRows;
  std::vector<int> numbers = A.halo->withGhosts(placesIn(rows, A.numRows()));
  Columns columns(*A.comm, sizeOf(rows));
  for (const int row : rows) {
    for (const int column : A.graph().neighbours(row)) {
      if (column >= A.numRows() && numbers[column] >= 0)
        columns.numberOf(Address{A.halo->ghosts[column - A.numRows()].rank, numbers[column]});
    }
  }

  for (int ghost = 0; ghost < A.halo->numGhosts(); ++ghost) {
    int& number = numbers[A.numRows() + ghost];
    if (number >= 0) number = columns.find(Address{A.halo->ghosts[ghost].rank, number});
  }
  std::vector<long long> indices;
  indices.reserve(rows.size());
  for (const int row : rows) indices.push_back(A.globalIndex(row));
  const Distribution where = distributionOf(std::move(indices), columns, A);
  SparseMatrix<Scalar> core = submatrix(A.hostRows, rows, numbers, columns.size());
  return ProfiledMatrix<Scalar, Device>(localMatrixOf<Device>(std::move(core), where),
                                        A.hints.withColumns([&](const double* column) {
                                          std::vector<double> kept(rows.size());
                                          std::transform(rows.begin(), rows.end(), kept.begin(),
                                                         [&](int row) { return column[row]; });
                                          return kept;
                                        }),
                                        A.needs);
}

/// For A = [A_0, B; C, D] and an inverse M of A_0, the formula of Sherman, Morrison and Woodbury in
/// its bordered form:
///
///     z = M r,    s = (D - C M B)^{-1} (t - C z),    A^{-1} [r; t] ~ [z - M B s; s].
template <class Scalar, class Device>
class BorderStep final : public Step<Scalar, Device> {
  using Base = Step<Scalar, Device>;
  using Kernels = VectorKernels<Scalar, Device>;
  using typename Base::Input;
  using typename Base::Output;
  using Vector = Array<Scalar, Device>;

 public:
  BorderStep(const ProfiledMatrix<Scalar, Device>& A, const BorderNumbers& border)
      : comm_(A.comm),
        size_(sizeOf(border.coreRows)),
        width_(border.width),
        symmetric_(A.profile.symmetric()),
        corner_(width_, width_),
        schur_(width_, width_),
        coreRows_(border.coreRows),
        toCore_(toDevice<Device>("Bathmos::core rows", border.coreRows)),
        joined_(zeros<Scalar, Device>("Bathmos::core and border", size_ + width_)),
        hostBorder_("Bathmos::border", width_) {
    std::vector<int> toBorder(width_, -1);
    std::vector<int> toRows = placesIn(border.coreRows, A.numRows());
    for (int row = 0; row < A.numRows(); ++row) {
      if (border.of[row] == inCore) continue;
      toBorder[border.of[row]] = row;
      toRows[row] = size_ + border.of[row];
    }
    toBorder_ = toDevice<Device>("Bathmos::border rows", toBorder);
    toRows_ = toDevice<Device>("Bathmos::places of the rows", toRows);
    takeEntries(A, border, toBorder);
  }

  void wrap(const Operator<Scalar, Device>& inverse) override {
    Base::wrap(inverse);
    isSolved_ = {};
    const Output solved = solvedSide(false);
    std::vector<double> entries = corner_.values();
    for (int j = 0; j < width_; ++j) {
      for (int i = 0; i < width_; ++i)
        entries[j * width_ + i] -= Kernels::dot({0, size_}, side(true)[i], solved[j]);
    }
    sumOverRanks(*comm_, entries);
    std::copy(entries.begin(), entries.end(), schur_.column(0));
    DenseMatrix trial = schur_;
    isDefinite_ = symmetric_ && invert(trial, true) == Definiteness::positive;
    if (invert(schur_, false) == Definiteness::singular)
      throw SetupError(Cause::singularCapacitance, "the border's Schur complement is singular");
  }

  void apply(Input X, Output Y, bool transpose) const override {
    const Output solved = solvedSide(transpose);
    const Output R = in_(size_, X.numColumns);
    const Output Z = out_(size_, X.numColumns);
    for (int j = 0; j < X.numColumns; ++j) Kernels::gather(toCore_, X[j], R[j]);
    this->inner().apply(R, Z, transpose);
    const Vector border(joined_.data() + size_, width_);
    for (int j = 0; j < X.numColumns; ++j) {
      Kernels::gather(toBorder_, X[j], border);
      Kokkos::deep_copy(hostBorder_, border);
      t_.assign(hostBorder_.data(), hostBorder_.data() + width_);
      for (int i = 0; i < width_; ++i) t_[i] -= Kernels::dot({0, size_}, side(!transpose)[i], Z[j]);
      sumOverRanks(*comm_, t_);
      s_.assign(width_, 0);
      schur_.addProduct(1, t_.data(), s_.data(), transpose);
      for (int i = 0; i < width_; ++i)
        Kernels::combine({0, size_}, joined_, {1, i == 0 ? Z[j] : joined_}, {-s_[i], solved[i]});
      std::copy(s_.begin(), s_.end(), hostBorder_.data());
      Kokkos::deep_copy(border, hostBorder_);
      Kernels::gather(toRows_, joined_, Y[j]);
    }
  }

  /// Without a residual in the border, CG sees the matrix only where the border's equations hold.
  void amend(Findings& findings) const override {
    findings.suitsCg = findings.suitsCg && symmetric_ && !findings.scales;
    findings.exactRows = true;
    findings.indefinite = !isDefinite_;
    for (auto* values : {&findings.symmetriser, &findings.units}) {
      if (!findings.scales) break;
      const std::vector<double> ofCore =
          std::exchange(*values, std::vector<double>(toRows_.size(), 1));
      for (int i = 0; i < size_; ++i) (*values)[coreRows_[i]] = ofCore[i];
    }
  }

  std::size_t bytes() const override {
    return in_.bytes() + out_.bytes() +
           bytesOf(sides_[0], sides_[1], coreRows_, toCore_, toRows_, joined_) +
           solved_[0].bytes() + solved_[1].bytes();
  }

 private:
  void takeEntries(const ProfiledMatrix<Scalar, Device>& A, const BorderNumbers& border,
                   const std::vector<int>& ownRows) {
    std::vector<Scalar> B(std::size_t{1} * size_ * width_);
    for (int i = 0; i < size_; ++i) {
      A.hostRows.forEachEntry(coreRows_[i], [&](int column, Scalar value) {
        if (border.of[column] != inCore) B[std::size_t{1} * border.of[column] * size_ + i] += value;
      });
    }
    std::vector<Scalar> C;
    for (int i = 0; i < width_; ++i) {
      std::vector<Scalar> row(A.hostRows.numColumns);
      if (ownRows[i] >= 0)
        A.hostRows.forEachEntry(ownRows[i],
                                [&](int column, Scalar value) { row[column] += value; });
      A.halo->addToOwners(row);
      for (const int column : coreRows_) C.push_back(row[column]);
      for (int j = 0; j < width_; ++j) corner_(i, j) = ownRows[j] >= 0 ? row[ownRows[j]] : 0;
    }
    sides_ = {toDevice<Device>("Bathmos::border's columns", B),
              toDevice<Device>("Bathmos::border's rows", C)};
  }

  /// B, or C^T.
  Input side(bool transpose) const {
    return {sides_[transpose ? 1 : 0].data(), size_, width_, static_cast<std::size_t>(size_)};
  }

  /// M B, or M^T C^T, found on first use.
  Output solvedSide(bool transpose) const {
    const int k = transpose ? 1 : 0;
    const Output solved = solved_[k](size_, width_);
    if (!std::exchange(isSolved_[k], true)) this->inner().apply(side(transpose), solved, transpose);
    return solved;
  }

  Teuchos::RCP<const Comm> comm_;
  int size_;  ///< of this rank's share of the core
  int width_;
  bool symmetric_;
  bool isDefinite_ = false;
  DenseMatrix corner_;  ///< this rank's share of D
  DenseMatrix schur_;   ///< (D - C M B)^{-1}
  std::vector<int> coreRows_;
  Array<const int, Device> toCore_;
  Array<const int, Device> toBorder_;
  Array<const int, Device> toRows_;
  std::array<Vector, 2> sides_;
  std::array<PanelRoom<Scalar, Device>, 2> solved_;
  mutable std::array<bool, 2> isSolved_{};
  PanelRoom<Scalar, Device> in_;
  PanelRoom<Scalar, Device> out_;
  Vector joined_;
  Array<Scalar, Kokkos::HostSpace> hostBorder_;
  mutable std::vector<double> t_;
  mutable std::vector<double> s_;
};

}  // namespace

template <class Scalar, class Device>
Found<Scalar, Device> findBorder(const ProfiledMatrix<Scalar, Device>& A) {
  const BorderNumbers border(A.graph(), A, A.globalEntries());
  if (border.width == 0) return {};
  // A core with zeros on its diagonal may need the border for its pivots.
  const auto lacksDiagonal = [&](int row) { return A.profile.sizes().diagonal[row] == 0; };
  if (A.profile.sizes().anyZeroDiagonal &&
      onAnyRank(*A.comm,
                std::any_of(border.coreRows.begin(), border.coreRows.end(), lacksDiagonal)))
    return {};
  return {{"a dense border of " + counted(border.width, "row")},
          coreOf(A, border),
          std::make_unique<BorderStep<Scalar, Device>>(A, border)};
}

#define BATHMOS_INSTANTIATE(Scalar, Device) BATHMOS_INSTANTIATE_SEARCH(findBorder, Scalar, Device)
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
