#include <Bathmos_AuxiliarySpaces.hpp>
#include <Bathmos_BlockFactors.hpp>
#include <Bathmos_ColumnMethod.hpp>
#include <Bathmos_Division.hpp>
#include <Bathmos_FieldsProposals.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Reduction.hpp>

namespace Bathmos::Details {
namespace {

namespace Keys = FieldsKeys;

/// What belongs to the first field, and to the second.
struct Side {
  const char* solver;
  const char* keys;
  const char* role;
  const char* detail;
};
constexpr std::array<Side, 2> sides{
    {{Keys::firstSolver, Keys::firstKeys, "first field", "first_field"},
     {Keys::secondSolver, Keys::secondKeys, "second field", "second_field"}}};

bool isReduction(std::optional<SchurKind> kind) {
  return kind == SchurKind::nodeBlocks || kind == SchurKind::columnSums;
}

template <class Scalar, class Device>
class FieldsMethod final : public PlacedMethod<Scalar, Device> {
  using Base = PlacedMethod<Scalar, Device>;
  using Inner = InnerSolver<Scalar, Device>;
  using typename Base::Matrix;

 public:
  FieldsMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings), options_(settings), inEffect_(options_), maker_(maker) {
    underName("FIELDS", [&] {
      for (const int side : {0, 1}) solvers_[side].emplace(named(side), sides[side].role);
    });
  }

  Proposals proposals(const Matrix& A) const override { return fieldsProposals(A); }

  void lookCloser(const Matrix& A, Proposal& proposal) override {
    seekABasis(A);
    proposal = proposalFor(basis_, A.load());
  }

  /// Multipliers are its second field.
  Preparation preparation() const override {
    Preparation steps;
    steps.ties = false;
    return steps;
  }

 private:
  Inner named(int side) const {
    return {maker_, this->settings().type(sides[side].solver),
            this->settings().sublist(sides[side].keys)};
  }
  bool isOpen(int side) const {
    return named(side).type == defaultMethod && named(side).keys.numParams() == 0;
  }

  /// A complement that is made for saddle points divides nothing else, unless it is told how.
  bool seeksFields(const Matrix& A) const {
    return options_.schur.value_or(SchurKind::probed) >= SchurKind::probed || options_.second ||
           A.hints.fields;
  }

  /// Fields that are numbered one after the other would leave each to some of the ranks.
  std::optional<Permutation> placement(const Matrix& A) override {
    const bool mayHaveNodes = seeksFields(A) && !A.profile.sizes().anyZeroDiagonal &&
                              !A.hints.schur && !A.hints.edges && !mayHaveOtherBasis(A);
    if (!(mayHaveNodes || isReduction(options_.schur)) || !A.coupledNodes().apart)
      return std::nullopt;
    return nodeByNode(A.coupledNodes(), A.comm);
  }
  bool worksOnNodes() const override { return true; }

  void seekABasis(const Matrix& A) {
    if (!std::exchange(hasSoughtABasis_, true)) basis_ = findBasis(A, maker_);
  }

  void sweepUnlessNamed(int side) {
    if (isOpen(side))
      solvers_[side].emplace(
          Inner{maker_, "MULTILEVEL", Teuchos::ParameterList().set("multilevel: max levels", 1)},
          "smoother");
  }

  /// The lowest order is solved before and after a sweep on the others.
  void divideByOrders() {
    division_ = {*basis_.higherOrders};
    sweepUnlessNamed(1);
    options_.form = options_.form.value_or(BlockForm::full);
  }

  bool takesAReduction(const Matrix& A) const {
    const bool isFree = !options_.schur && !options_.form && !A.hints.schur && isOpen(0);
    return isReduction(options_.schur) || (isFree && reduces(A, *division_));
  }

  /// It alone carries the local fields along, so it takes a level of fill where that is cheap: in
  /// cells with few neighbours.
  Inner smootherOfAll(const Matrix& A) const {
    constexpr double fewNeighbours = 8;
    Inner inner = blockIlu(maker_);
    if (runsOnHost<Device> &&
        A.profile.shares().entriesPerRow < fewNeighbours * A.coupledNodes().size)
      inner.keys.set("multisplitting: level of fill", 1);
    return inner;
  }

  void analyse(const Matrix& A) override {
    if (!options_.second && options_.schur.value_or(SchurKind::probed) == SchurKind::probed)
      seekABasis(A);
    if (basis_.edges || basis_.higherOrders) options_.schur = SchurKind::probed;
    if (basis_.higherOrders) {
      divideByOrders();
    } else if (seeksFields(A)) {
      division_ = divisionOf(A, options_.second, true);
    } else if (const auto& ofSaddle = A.profile.secondField()) {
      division_ = {*ofSaddle};
    }
    if (!division_) {
      if (A.hints.edges || basis_.edges) sweepUnlessNamed(0);
      return;
    }
    layout_.emplace(A, division_->labels, 2);
    if (takesAReduction(A)) {
      nodes_.emplace(A.coupledNodes(), A, A.coupledNodes().size);
      solvers_[0].emplace(isOpen(0) ? smootherOfAll(A) : named(0), "smoother", false);
    }
    if (nodes_ || (division_->isNumbered && !A.hints.fields)) blockSize_ = A.coupledNodes().size;
  }

  /// A side learns the numbers of its rows if it is to be divided further.
  Hints hintsOf(const Matrix& A, int side) const {
    const Field& field = layout_->fields[side];
    Hints hints = A.hintsOf(field);
    hints.fields.reset();
    if (basis_.higherOrders) hints.blockSize = 1;
    if (!division_->isNumbered) return hints;
    if (division_->fieldsOn(side) < 2 && named(side).type != this->type()) return hints;
    const std::vector<double> numbers = field.partOf(division_->numbers.data());
    std::copy(numbers.begin(), numbers.end(), hints.fields.emplace(field.size(), 1).column(0));
    return hints;
  }

  void factorInPlace(const Matrix& A) override {
    whole_.reset();
    solvers_[1]->setAside();
    inEffect_ = options_;
    components_ = 1;
    isDefinite_ = !division_;
    if (nodes_) {
      solvers_[0]->factor(A);
      whole_ = reduction(A, layout_->fields[1], hintsOf(A, 1), *nodes_, inEffect_.schur,
                         *solvers_[0], *solvers_[1]);
    } else if (division_) {
      factorInBlocks(A);
    } else if (A.hints.edges || basis_.edges) {
      whole_ = auxiliarySpaces(A, basis_.edges ? *basis_.edges : *A.hints.edges, *solvers_[0],
                               *solvers_[1]);
    } else {
      Matrix whole = A;
      whole.hints.fields.reset();
      whole.needs.inner = true;
      solvers_[0]->factor(whole);
    }
  }

  void factorInBlocks(const Matrix& A) {
    Blocks<Scalar, Device> blocks(A, *layout_, {hintsOf(A, 0), hintsOf(A, 1)});
    if (!inEffect_.schur && A.hints.schur) inEffect_.schur = SchurKind::given;
    if (!inEffect_.schur && hasMultipliers(blocks))
      inEffect_.schur =
          options_.form || !builtWithMumps() ? SchurKind::augmented : SchurKind::projected;
    const bool needsAFactor =
        inEffect_.schur == SchurKind::projected && isOpen(1) && builtWithMumps();
    if (std::exchange(hasFactor_, needsAFactor) != needsAFactor)
      solvers_[1].emplace(needsAFactor ? Inner{maker_, directType} : named(1), sides[1].role);
    auto factors = std::make_unique<BlockFactors<Scalar, Device>>(
        std::move(blocks), *layout_, A.hints, inEffect_, *solvers_[0], *solvers_[1]);
    components_ = factors->components();
    whole_ = std::move(factors);
    isDefinite_ = inEffect_.form == BlockForm::full && inEffect_.schur == SchurKind::probed &&
                  A.profile.looksDefinite() && !A.profile.secondField();
  }

  void applyInPlace(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y,
                    bool transpose) const override {
    whole_ ? whole_->apply(X, Y, transpose) : solvers_[0]->apply(X, Y, transpose);
  }

  void reportInPlace(Summary& summary) const override {
    summary.positiveDefinite = isDefinite_;
    int blockSize = blockSize_;
    for (const int side : {0, 1}) {
      std::optional<Summary> inner = solvers_[side]->summary();
      if (!inner) continue;
      summary.localBytes += inner->localBytes;
      summary.positiveDefinite = summary.positiveDefinite && inner->findings.suitsCg;
      const std::string& type = inner->settings.table().method;
      inner->details.get(choiceDetail, type);
      summary.details.set(sides[side].detail, inner->details);
      if (!whole_)
        blockSize = Teuchos::ParameterList(inner->settings.list()).get(HintKeys::blockSize, 1);
      summary.settings.resolve(sides[side].solver, type);
      summary.settings.resolve(sides[side].keys, withoutObjects(inner->settings.list()));
    }
    if (!nodes_ && !hasFactor_ && !basis_.higherOrders) summary.passes = 2;
    summary.localBytes += (whole_ ? whole_->bytes() : 0) + (nodes_ ? nodes_->bytes() : 0);
    if (!this->settings().integer(HintKeys::blockSize))
      summary.settings.resolve(HintKeys::blockSize, blockSize);
    summary.settings.resolve(Keys::form, inEffect_.form.value_or(BlockForm::upper));
    summary.settings.resolve(Keys::schur, inEffect_.schur.value_or(SchurKind::diagonal));
    if (basis_.edges) summary.localBytes += basis_.edges->bytes();
    if (!division_) return;
    summary.localBytes += layout_->bytes() + bytesOf(division_->labels, division_->numbers);
    if (!division_->second.empty())
      summary.settings.resolve(Keys::second, Teuchos::Array<int>(division_->second));
    summary.details.set("second_field_rows", layout_->fields[1].where.globalRows)
        .set("components", components_);
  }

  FieldsOptions options_;
  FieldsOptions inEffect_;
  Maker<Scalar, Device> maker_;
  std::array<std::optional<KeptSolver<Scalar, Device>>, 2> solvers_;
  std::optional<Division> division_;
  std::optional<Layout> layout_;
  std::optional<NodeTable> nodes_;       ///< of a reduction
  OwnedOperator<Scalar, Device> whole_;  ///< null if the first solver has all
  Basis basis_;
  bool hasSoughtABasis_ = false;
  int blockSize_ = 1;
  int components_ = 1;
  bool hasFactor_ = false;  ///< in place of the second solver
  bool isDefinite_ = false;
};

}  // namespace

BATHMOS_DEFINE_METHOD(fields, FieldsMethod)

}  // namespace Bathmos::Details
