#include <Bathmos_ColumnMethod.hpp>
#include <Bathmos_Halving.hpp>
#include <Bathmos_PivotScales.hpp>
#include <Bathmos_SparseAccumulator.hpp>
#include <Bathmos_Subdomain.hpp>
#include <Bathmos_TimeLimit.hpp>
#include <Bathmos_TwoLevel.hpp>

namespace Bathmos::Details {
namespace {

constexpr const char* sizeKey = "subdomains: size";
constexpr const char* overlapKey = "subdomains: overlap";
constexpr const char* modesKey = "subdomains: modes";

/// Restricted additive Schwarz: each row takes the solution of its own subdomain.
template <class Scalar, class Device>
struct LocalSolves final : Operator<Scalar, Device> {
  using Base = Operator<Scalar, Device>;

  explicit LocalSolves(const Overlap<Scalar>& A) : ghosted(A.halo, A.numOwned()) {}

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    for (int j = 0; j < X.numColumns; ++j)
      transpose ? applyTransposed(X[j], Y[j]) : applyTo(X[j], Y[j]);
  }

  void applyTo(const Array<const Scalar, Device>& x, const Array<Scalar, Device>& y) const {
    ghosted.takeWithGhosts(x);
    for (const auto& subdomain : subdomains)
      subdomain.solve(ghosted.values, y, room(subdomain.size(), 2));
  }

  void applyTransposed(const Array<const Scalar, Device>& x, const Array<Scalar, Device>& y) const {
    fill(ghosted.values, Scalar(0));
    for (const auto& subdomain : subdomains)
      subdomain.addTransposed(x, ghosted.values, room(subdomain.size(), 2));
    ghosted.exchange.addToOwners(ghosted.values);
    VectorKernels<Scalar, Device>::combine(ghosted.owned, y, {1, ghosted.values});
  }

  std::size_t bytes() const override {
    std::size_t all = ghosted.bytes() + room.bytes();
    for (const auto& subdomain : subdomains) all += subdomain.bytes();
    return all;
  }

  std::vector<Subdomain<Scalar, Device>> subdomains;
  GhostedVector<Scalar, Device> ghosted;
  PanelRoom<Scalar, Device> room;
};

/// With the local solves S, the subdomains' modes Z and C = Z (R A Z)^{-1} R, it is
///
///     C + S (I - A C).
///
/// R is Z^T for a definite matrix. For any other that may be unstable, and R = (A Z)^T minimises
/// the residual.
template <class Scalar, class Device>
class SubdomainsMethod final : public PlacedMethod<Scalar, Device> {
  using Base = PlacedMethod<Scalar, Device>;
  using typename Base::Matrix;

 public:
  SubdomainsMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings),
        direct_{maker, directType},
        size_(*settings.integer(sizeKey)),
        layers_(*settings.integer(overlapKey)),
        numModes_(*settings.integer(modesKey)) {}

  /// It assumes nothing of the matrix, and costs as much as ten sets of levels.
  Proposals proposals(const Matrix& A) const override {
    if (A.needs.inner || !A.profile.meshLike()) return {};
    const Load load = A.load();
    return {{{this->type()},
             "nothing cheaper converges, and a whole factor is dearer",
             load.work(40000, 1000),
             load.work(800, 15),
             100}};
  }

 private:
  /// A second field may be numbered last, and so lie apart from all that it is coupled to. Each of
  /// its rows goes to the rank of one neighbour in the first.
  std::optional<Permutation> placement(const Matrix& A) override {
    if (A.comm->getSize() == 1 || !A.profile.secondField()) return std::nullopt;
    const FieldLabels second = A.halo->withGhosts(*A.profile.secondField());
    std::vector<Permutation::Ticket> tickets;
    for (int row = 0; row < A.numRows(); ++row) {
      int host = row;
      double strongest = 0;
      A.hostRows.forEachEntry(row, [&](int column, double value) {
        if (!second[row] || second[column] || std::abs(value) <= strongest) return;
        strongest = std::abs(value);
        host = column;
      });
      const int ghost = host - A.numRows();
      tickets.push_back(
          {ghost < 0 ? A.comm->getRank() : A.halo->ghosts[ghost].rank, {A.globalIndex(row)}});
    }
    return Permutation::sorted(A.comm, tickets);
  }

  void analyse(const Matrix& A) override { parts_ = partsByHalving(A.graph(), size_); }

  void factorInPlace(const Matrix& A) override {
    levels_.reset();
    coarse_.reset();
    const Overlap<Scalar> overlap = overlapOf(A.hostRows, A, layers_ + 1);
    const std::vector<double> units =
        overlap.halo->withGhosts(pivotScales(A.hostRows, *A.halo, A.profile));
    layOut(overlap, overlap.halo->withGhosts(A.profile.sizes().diagonal));
    SparseMatrix<Scalar> modes = factorAndFindModes(A, units);
    numSubdomains_ = sumOverRanks(*A.comm, 1LL * sizeOf(parts_));
    coarseRows_ = sumOverRanks(*A.comm, 1LL * modes.numColumns);
    if (coarseRows_ == 0) return;
    Columns columns(*A.comm, modes.numColumns);
    SparseMatrix<Scalar> Z =
        addRowsToOwners(A.comm, overlap.halo->ghosts, std::move(modes), columns);
    addCoarseLevel(A, std::move(Z), std::move(columns), units);
  }

  void layOut(const Overlap<Scalar>& A, const std::vector<double>& diagonal) {
    local_.emplace(A);
    std::vector<int> placeOf(A.numColumns(), -1);
    std::vector<double> claims(A.numColumns());
    for (const std::vector<int>& part : parts_)
      local_->subdomains.emplace_back(A, part, layers_, diagonal, placeOf).addClaimsTo(claims);
    A.halo->addToOwners(claims);
    claims.resize(A.numOwned());
    claims = A.halo->withGhosts(std::move(claims));
    for (Subdomain<Scalar, Device>& subdomain : local_->subdomains) subdomain.divideBy(claims);
  }

  /// The modes of this rank's subdomains are the columns, on the rows of the overlap.
  SparseMatrix<Scalar> factorAndFindModes(const Matrix& A, const std::vector<double>& units) {
    const bool symmetric = A.profile.symmetric();
    SparseMatrix<Scalar> modes(sizeOf(units));
    failTogether(*A.comm, [&] {
      for (Subdomain<Scalar, Device>& subdomain : local_->subdomains) {
        TimeLimit::enforce();
        subdomain.factor(direct_, symmetric);
        const DenseMatrix own =
            subdomain.harmonicModes(numModes_, units, A.globalIndex(subdomain.row(0)));
        for (int j = 0; j < own.columns(); modes.closeRow(), ++j) {
          for (int i = 0; i < own.rows(); ++i)
            modes.add(subdomain.row(i), static_cast<Scalar>(own(i, j)));
        }
      }
    });
    return transposed(modes.rows());
  }

  void applyInPlace(typename Base::Input X, typename Base::Output Y,
                    bool transpose) const override {
    levels_ ? levels_->apply(X, Y, transpose) : local_->apply(X, Y, transpose);
  }

  void addCoarseLevel(const Matrix& A, SparseMatrix<Scalar> Z, Columns columns,
                      const std::vector<double>& units) {
    const SparseMatrix<Scalar> rows = withoutZeros(A.hostRows);
    SparseMatrix<Scalar> withGhosts = Z;
    withGhosts.append(fetchRows(A.comm, *A.halo, Z.rows(), columns));
    withGhosts.numColumns = Z.numColumns = columns.size();
    const SparseMatrix<Scalar> images =
        sparseProduct(rows, std::exchange(withGhosts, SparseMatrix<Scalar>()));
    const bool isDefinite = A.profile.looksDefinite();
    SparseMatrix<Scalar> R = transposed((isDefinite ? Z : images).rows());
    if (!isDefinite)
      R.transform([&](int /*mode*/, int row, double a) { return a * units[row] * units[row]; });
    const auto halo = std::make_shared<const Halo>(A.comm, columns.ghosts());
    SparseMatrix<Scalar> product =
        addRowsToOwners(A.comm, halo->ghosts, sparseProduct(R, images), columns);
    coarse_ = direct_.factored(
        {localMatrixOf<Device>(std::move(product), distributionInRuns(A.comm, columns)),
         {},
         A.needs.ofBlock()});
    levels_.emplace(*local_, Transfer<Scalar, Device>(Z, halo, &R), *coarse_,
                    SparseOperator<Scalar, Device>(rows, A.halo));
  }

  void reportInPlace(Summary& summary) const override {
    summary.details.set("subdomains", numSubdomains_).set("coarse_rows", coarseRows_);
    summary.localBytes = local_->bytes() + (levels_ ? coarse_->bytes() + levels_->bytes() : 0);
    summary.refreshGainsLittle = true;
  }

  InnerSolver<Scalar, Device> direct_;
  int size_;
  int layers_;
  int numModes_;
  std::vector<std::vector<int>> parts_;
  long long numSubdomains_ = 0;
  long long coarseRows_ = 0;
  std::optional<LocalSolves<Scalar, Device>> local_;
  std::unique_ptr<Method<Scalar, Device>> coarse_;
  std::optional<TwoLevel<Scalar, Device>> levels_;
};

}  // namespace

const ParameterTable& subdomainsParameters() {
  static const ParameterTable table{
      "SUBDOMAINS",
      "Overlapping subdomains with direct factors, and a spectral coarse space.",
      {Parameter::integer(
           sizeKey, "20000",
           "The most rows of its own. A rank's rows are halved until they are so few.")
           .within(1),
       Parameter::integer(overlapKey, "3", "Layers of rows around a subdomain's own.")
           .within(1, 100),
       Parameter::integer(modesKey, "24", "The most coarse vectors of a subdomain.")
           .within(0, 1000)}};
  return table;
}

BATHMOS_DEFINE_METHOD(subdomains, SubdomainsMethod)

}  // namespace Bathmos::Details
