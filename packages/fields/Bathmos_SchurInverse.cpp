#include <Bathmos_SchurInverse.hpp>

#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Permutation.hpp>

#include <numeric>

namespace Bathmos::Details {
namespace {

/// Whether a constant in the second field meets no resistance, as a pressure in a closed vessel.
template <class Scalar, class Device>
bool floats(const Blocks<Scalar, Device>& blocks) {
  constexpr double rounding = 1e5 * std::numeric_limits<Scalar>::epsilon();
  const auto cancels = [&](const SparseMatrix<Scalar>& block) {
    double sums = 0;
    double sizes = 0;
    for (int row = 0; row < block.numRows(); ++row) {
      double sum = 0;
      block.forEachEntry(row, [&](int /*column*/, double value) {
        sum += value;
        sizes += std::abs(value);
      });
      sums += std::abs(sum);
    }
    return sumOverRanks(*blocks.F.comm, sums - rounding * sizes) <= 0;
  };
  return cancels(blocks.G) && cancels(blocks.C);
}

/// diag(weights) + M. Where the constant floats, M would amplify it without bound, so it is taken
/// out before and after, and passes with one of the weights instead.
template <class Scalar, class Device>
class DiagonalAndCycle final : public Operator<Scalar, Device> {
  using Kernels = VectorKernels<Scalar, Device>;
  using Vector = Array<Scalar, Device>;

 public:
  DiagonalAndCycle(const Blocks<Scalar, Device>& blocks, double ofDiagonal,
                   const KeptSolver<Scalar, Device>* M, bool mayFloat)
      : comm_(blocks.F.comm), M_(M), length_(static_cast<double>(blocks.second.where.globalRows)) {
    if (ofDiagonal != 0)
      weights_ = toDeviceAs<Scalar, Device>("Bathmos::Schur weights",
                                            inverseSchurDiagonal(blocks, ofDiagonal));
    if (!mayFloat || !floats(blocks)) return;
    const std::vector<double> inverses = inverseSchurDiagonal(blocks, 1 / length_);
    ofMean_ = sumOverRanks(*comm_, std::accumulate(inverses.begin(), inverses.end(), 0.0));
    ones_ = toDevice<Device>("Bathmos::ones", std::vector<Scalar>(inverses.size(), 1));
    centred_ = allocate<Scalar, Device>("Bathmos::centred pressure", inverses.size());
  }

  void apply(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y,
             bool transpose) const override {
    if (M_ != nullptr && !ofMean_) M_->apply(X, Y, transpose);
    for (int j = 0; j < X.numColumns; ++j) {
      if (ofMean_) applyAroundTheMean(X[j], Y[j], transpose);
      Kernels::scale(weights_, X[j], Y[j], {M_ != nullptr ? 1.0 : 0.0, Y[j]});
    }
  }

  std::size_t bytes() const override { return bytesOf(weights_, ones_, centred_); }

 private:
  void applyAroundTheMean(const Array<const Scalar, Device>& x, const Vector& y,
                          bool transpose) const {
    const Range all{0, sizeOf(x)};
    const auto meanOf = [&](const auto& v) {
      return sumOverRanks(*comm_, Kernels::dot(all, ones_, v)) / length_;
    };
    const double mean = meanOf(x);
    Kernels::combine(all, centred_, {1, x}, {-mean, ones_});
    M_->apply(centred_, y, transpose);
    Kernels::combine(all, y, {1, y}, {*ofMean_ * mean - meanOf(y), ones_});
  }

  Teuchos::RCP<const Comm> comm_;
  const KeptSolver<Scalar, Device>* M_;
  double length_;
  Vector weights_;
  std::optional<double> ofMean_;
  Vector ones_;
  Vector centred_;
};

/// P^{-1} sign (C - B D^{-1} F D^{-1} G) P^{-1}: the least-squares commutator of Elman, Howle,
/// Shadid, Shuttleworth and Tuminaro, with P = sign (C - B D^{-1} G).
template <class Scalar, class Device>
class Commutator final : public Operator<Scalar, Device> {
 public:
  explicit Commutator(const SchurSources<Scalar, Device>& from)
      : P_(from.blocks, 0, &from.solver, true),
        middle_(from.blocks.commutator()),
        p_(allocate<Scalar, Device>("Bathmos::commutator's pressure", from.blocks.second.size())) {}

  void apply(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y,
             bool transpose) const override {
    for (int j = 0; j < X.numColumns; ++j) {
      P_.apply(X[j], p_, transpose);
      middle_.multiply(1, p_, p_, {}, transpose);
      P_.apply(p_, Y[j], transpose);
    }
  }

  std::size_t bytes() const override { return P_.bytes() + middle_.bytes() + bytesOf(p_); }

 private:
  DiagonalAndCycle<Scalar, Device> P_;
  SparseOperator<Scalar, Device> middle_;
  Array<Scalar, Device> p_;
};

/// What F^{-1} does to a smooth force, row by row: F^{-1} D 1 over D. It is the permeability of a
/// narrow channel, or the time step over the mass. For the rows and the ghosts.
template <class Scalar, class Device>
std::vector<double> mobilityOf(const SchurSources<Scalar, Device>& from, double factor) {
  const auto& F = from.blocks.F;
  const auto force =
      toDeviceAs<Scalar, Device>("Bathmos::smooth force", F.profile.sizes().diagonal);
  const auto flow = allocate<Scalar, Device>("Bathmos::smooth flow", force.size());
  from.firstInverse.apply(force, flow, false);
  const auto host = mirrorIn<Kokkos::HostSpace>(flow);
  std::vector<double> mobility(F.numRows());
  for (int row = 0; row < F.numRows(); ++row)
    mobility[row] = factor * std::max<double>(1, host(row)) * from.blocks.inverseDiagonal[row];
  return F.halo->withGhosts(std::move(mobility));
}

/// The user's matrix with a positive diagonal, its rows dealt out as those of the second field are.
template <class Scalar, class Device>
ProfiledMatrix<Scalar, Device> asTheSecondField(const LocalMatrix<double, Kokkos::HostSpace>* given,
                                                const Field& second) {
  if (given == nullptr)
    throw InputError(R"("fields: schur" is "given", but there is no "schur matrix")");
  if (given->globalRows != second.where.globalRows)
    throw InputError(concat(R"("schur matrix" has )", counted(given->globalRows, "row"),
                            ", but the second field has ", second.where.globalRows));
  const Comm& comm = *given->comm;
  double trace = 0;
  for (int row = 0; row < given->numRows(); ++row) trace += diagonalEntry(given->hostRows, row);
  const double sign = std::copysign(1, sumOverRanks(comm, trace));
  SparseMatrix<Scalar> rows = copyAs<Scalar>(given->hostRows);
  for (Scalar& value : rows.value) value *= sign;
  const std::vector<long long> cuts = fromAllRanks(comm, sumOverLowerRanks(comm, second.size()));
  const long long first = sumOverLowerRanks(comm, given->numRows());
  std::vector<Address> destinations(given->numRows());
  for (int row = 0; row < given->numRows(); ++row)
    destinations[row] = addressAmong(cuts, first + row);
  ProfiledMatrix<Scalar, Device> S(
      Permutation(given->comm, std::move(destinations))
          .ofRowsAndColumns(localMatrixOf<Device>(std::move(rows), *given)));
  S.needs.inner = true;
  return S;
}

/// What the first field adds to C, as means over the rows. Its guess is E = -diag(B D^{-1} G).
struct Probe {
  /// It takes one cycle, unless C is absent.
  template <class Scalar, class Device>
  explicit Probe(const SchurSources<Scalar, Device>& from) : added(from.blocks.schurDiagonal) {
    constexpr double outlier = 8;
    const Blocks<Scalar, Device>& blocks = from.blocks;
    const auto mean = [&](double sum) {
      return sumOverRanks(*blocks.F.comm, sum) /
             static_cast<double>(blocks.second.where.globalRows);
    };
    for (int row = 0; row < sizeOf(added); ++row) {
      const double own = diagonalEntry(blocks.C.rows(), row);
      added[row] -= own;
      present += own != 0 ? 1 : 0;
      opposed += own * added[row] < 0 ? 1 : 0;
      share += own == 0 ? 1 : std::abs(added[row]) / (std::abs(added[row]) + std::abs(own));
    }
    for (double* sum : {&present, &opposed, &share}) *sum = mean(*sum);
    if (present == 0) return;

    const auto force = toDeviceAs<Scalar, Device>(
        "Bathmos::force of a constant", hostProduct(blocks.G.rows(), *blocks.second.where.halo,
                                                    std::vector<double>(added.size(), 1)));
    const auto response = allocate<Scalar, Device>("Bathmos::response to a constant", force.size());
    from.firstInverse.apply(force, response, false);
    const std::vector<double> back = hostProduct(blocks.B.rows(), *blocks.first.where.halo,
                                                 vectorOf(mirrorIn<Kokkos::HostSpace>(response)));
    for (int row = 0; row < sizeOf(added); ++row)
      multiple += added[row] == 0 ? 0 : std::clamp(-back[row] / added[row], 0.0, outlier);
    multiple = mean(multiple);
  }

  /// The multiple of E that stands for all of it, where that strengthens the diagonal.
  std::vector<double> shifts(double sign) const {
    constexpr double most = 3;
    std::vector<double> result = added;
    for (double& shift : result) shift *= sign * shift > 0 ? std::clamp(multiple, 1.0, most) : 0;
    return result;
  }

  std::vector<double> added;  ///< E
  double present = 0;         ///< C has a diagonal entry
  double opposed = 0;         ///< E weakens that, as in a definite matrix
  double share = 0;           ///< of E in the sizes of the two
  double multiple = 0;        ///< of E that -B F^{-1} G is, for a constant
};

template <class Scalar>
SchurKind schurKindFor(const MatrixProfile<Scalar>& F, const Probe& probe) {
  constexpr double little = 0.05;
  constexpr double half = 0.5;
  if (probe.share < little) return SchurKind::probed;
  if (F.shares().diffusive < half) return SchurKind::simple;
  if (probe.opposed > half) return SchurKind::probed;
  if (F.skewness() > little) return SchurKind::commutator;
  return probe.present > half && probe.multiple > half ? SchurKind::probed : SchurKind::sum;
}

}  // namespace

template <class Scalar, class Device>
bool hasMultipliers(const Blocks<Scalar, Device>& blocks) {
  constexpr double few = 0.3;
  constexpr double repeats = 8;  // neighbouring constraints add mostly the same entries
  std::vector<double> excess{-few * blocks.first.size(),
                             -repeats * blocks.F.hostRows.start(blocks.first.size()), 0};
  for (int row = 0; row < blocks.first.size(); ++row) excess[0] += blocks.G.length(row) > 0 ? 1 : 0;
  for (int row = 0; row < blocks.second.size(); ++row) {
    excess[1] += std::pow(blocks.B.length(row), 2);
    excess[2] += (blocks.C.length(row) > 0 ? 1 : 0) - few;
  }
  sumOverRanks(*blocks.F.comm, excess);
  return *std::max_element(excess.begin(), excess.end()) <= 0;
}

template <class Scalar, class Device>
OwnedOperator<Scalar, Device> schurInverse(std::optional<SchurKind>& kind,
                                           const SchurSources<Scalar, Device>& from) {
  constexpr double half = 0.5;
  using Plain = DiagonalAndCycle<Scalar, Device>;
  const Blocks<Scalar, Device>& blocks = from.blocks;
  if (!kind || kind == SchurKind::probed) {
    const Probe probe(from);
    if (!kind) kind = schurKindFor(blocks.F.profile, probe);
    if (kind == SchurKind::probed) {
      from.solver.factor(blocks.shifted(probe.shifts(blocks.sign)));
      return std::make_unique<Plain>(blocks, 0, &from.solver, false);
    }
  }
  if (kind == SchurKind::projected) {
    constexpr double forRedundantRows = 1e4 * std::numeric_limits<Scalar>::epsilon();
    from.solver.factor(blocks.complement(blocks.inverseDiagonal, forRedundantRows));
    return std::make_unique<Plain>(blocks, 0, &from.solver, false);
  }
  if (kind == SchurKind::diagonal || kind == SchurKind::augmented)
    return std::make_unique<Plain>(blocks, kind == SchurKind::diagonal ? 1 : from.augmentation,
                                   nullptr, false);
  if (kind == SchurKind::given) {
    from.solver.factor(asTheSecondField<Scalar, Device>(from.given, blocks.second));
    return std::make_unique<Plain>(blocks, 0, &from.solver, false);
  }
  if (kind == SchurKind::sum) {
    from.solver.factor(blocks.complement(mobilityOf(from, half)));
    return std::make_unique<Plain>(blocks, half, &from.solver, true);
  }
  from.solver.factor(blocks.complement(blocks.inverseDiagonal));
  if (kind == SchurKind::simple) return std::make_unique<Plain>(blocks, 0, &from.solver, true);
  return std::make_unique<Commutator<Scalar, Device>>(from);
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                      \
  template bool hasMultipliers(const Blocks<Scalar, Device>&);                   \
  template OwnedOperator<Scalar, Device> schurInverse(std::optional<SchurKind>&, \
                                                      const SchurSources<Scalar, Device>&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
