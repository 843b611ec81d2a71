#include <Bathmos_ColumnMethod.hpp>

#include <Bathmos_LobOperator.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar, class Device>
class LobMethod final : public ColumnMethod<Scalar, Device> {
  using Base = ColumnMethod<Scalar, Device>;
  using typename Base::ConstVector;
  using typename Base::Matrix;
  using typename Base::Vector;

 public:
  LobMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings),
        options_(settings),
        capacitanceSolver_{maker, settings.type(LobKeys::capacitanceSolver),
                           settings.sublist(LobKeys::capacitanceKeys)} {
    underName("LOB", [&] { capacitanceSolver_.check(); });
  }

  /// The user's parts count every row.
  Preparation preparation() const override { return {!options_.parts}; }

  /// Borders have a low rank between compact subdomains of a scalar operator. The costs are fitted
  /// to grids, and ragged borders cost more.
  Proposals proposals(const Matrix& A) const override {
    constexpr double most = 0.7;
    const MatrixProfile<Scalar>& profile = A.profile;
    const RowShares& rows = profile.shares();
    if (A.needs.inner || profile.sizes().anyZeroDiagonal || rows.inBlocks >= most) return {};
    if (!profile.grid() &&
        (rows.diffusive < most || rows.heavilyMixed > most || !profile.meshLike()))
      return {};
    if (profile.scattered() && !mayGatherForLob(A.globalRows, profile.numRanks())) return {};
    const LobPlan plan = LobPlan::make(profile, options_, A.hints, !runsOnHost<Device>);
    const double ragged = plan.partition == PartitionKind::grid ? 1 : 1.8;
    const bool inSpace =
        plan.grid && plan.grid->dimension() == 3;  // where jumps cost it iterations
    const double numRows = profile.scattered() ? 1.0 * A.globalRows : A.load().rows;
    const double factors = profile.symmetric() ? 1 : 1.5;
    Proposal proposal{{this->type()},
                      plan.grid ? "the matrix is a stencil on a grid"
                                : "the matrix is a differential operator on a mesh",
                      numRows * plan.cost.setUp * ragged * factors,
                      numRows * plan.cost.apply * factors,
                      plan.cost.iterations * ragged * (inSpace ? 1.6 : 1)};
    proposal.symmetric = plan.recipe.keepsSymmetry();
    return {proposal};
  }

 private:
  std::optional<Permutation> placement(const Matrix& A) override {
    const Settings& settings = this->settings();
    const auto asked = settings.choice<LobDistribution>(LobKeys::distribution);
    gathers_ = asked ? asked == LobDistribution::gather
                     : A.profile.numRanks() > 1 &&
                           mayGatherForLob(A.globalRows, A.profile.numRanks()) &&
                           !hasInputByRow(settings) && options_.partition != PartitionKind::ranks &&
                           A.profile.scattered();
    return gathers_ ? Permutation::toOneRank(A, A.numRows()) : std::nullopt;
  }

  void analyse(const Matrix& A) override { operator_.emplace(A, options_, capacitanceSolver_); }
  void factorInPlace(const Matrix& A) override { operator_->factor(A); }

  void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const override {
    operator_->apply(x, y, transpose);
  }

  void reportInPlace(Summary& summary) const override {
    operator_->resolve(summary.settings);
    summary.settings.resolve(LobKeys::distribution,
                             gathers_ ? LobDistribution::gather : LobDistribution::given);
    summary.details = operator_->figures();
    summary.localBytes = operator_->bytes();
    summary.positiveDefinite = operator_->positiveDefinite();
  }

  LobOptions options_;
  InnerSolver<Scalar, Device> capacitanceSolver_;
  bool gathers_ = false;
  std::optional<LobOperator<Scalar, Device>> operator_;
};

}  // namespace

BATHMOS_DEFINE_METHOD(lob, LobMethod)

}  // namespace Bathmos::Details
