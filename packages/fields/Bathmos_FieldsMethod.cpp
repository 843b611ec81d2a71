#include <Bathmos_AuxiliarySpaces.hpp>
#include <Bathmos_BlockFactors.hpp>
#include <Bathmos_Instantiation.hpp>

namespace Bathmos::Details {
namespace {

namespace Keys = FieldsKeys;

/// The rows with the user's highest number, or with that of a saddle point's second field.
template <class Scalar, class Device>
std::optional<FieldLabels> secondFieldOf(const ProfiledMatrix<Scalar, Device>& A) {
  const std::optional<FieldLabels>& found = A.profile.secondField();
  if (!A.hints.fields) return found;
  const std::vector<double>& numbers = A.hints.fields->values();
  double chosen = -HUGE_VAL;
  for (int row = 0; row < A.numRows(); ++row) {
    if (!found || (*found)[row] != 0) chosen = std::max(chosen, numbers[row]);
  }
  chosen = maxOverRanks(*A.comm, chosen);
  FieldLabels labels(A.numRows());
  for (int row = 0; row < A.numRows(); ++row) labels[row] = numbers[row] == chosen ? 1 : 0;
  if (onEveryRank(*A.comm, std::count(labels.begin(), labels.end(), 0) == 0)) return std::nullopt;
  return labels;
}

/// Whether its couplings have the signs of edges that point either way.
template <class Scalar>
bool mayHaveEdgeElements(const MatrixProfile<Scalar>& A) {
  const RowShares& rows = A.shares();
  return A.looksDefinite() && rows.dominant < 0.5 && rows.inBlocks < 0.01 &&
         rows.heavilyMixed > 0.5 && rows.diffusive < 0.5 && A.meshLike();
}

template <class Scalar, class Device>
class FieldsMethod final : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;
  using Solver = KeptSolver<Scalar, Device>;

 public:
  FieldsMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings), options_(settings), maker_(maker) {
    underName("FIELDS", [&] {
      first_.emplace(InnerSolver<Scalar, Device>{maker, settings.type(Keys::firstSolver),
                                                 settings.sublist(Keys::firstKeys)},
                     "first field");
      second_.emplace(InnerSolver<Scalar, Device>{maker, settings.type(Keys::secondSolver),
                                                  settings.sublist(Keys::secondKeys)},
                      "second field");
    });
  }

  Proposals proposals(const typename Base::Matrix& A) const override {
    const Load load = A.load();
    Proposal proposal{{this->type()},
                      "the matrix is a saddle point",
                      load.work(600, 80),
                      load.work(30, 3),
                      A.profile.symmetric() ? 50.0 : 130.0};
    proposal.isCycle = true;
    if (A.hints.edges) {
      proposal.cause = "a discrete gradient is given";
      proposal.symmetric = true;
      proposal.iterations = 30;
    } else if (A.hints.schur) {
      proposal.cause = "a Schur matrix is given";
    } else if (A.needs.inner && !A.profile.sizes().anyZeroDiagonal) {
      return {};
    } else if (!A.profile.secondField()) {
      proposal.cause = "the fields are given";
      if (mayHaveEdgeElements(A.profile))
        proposal.lacks = "if these are edge elements, give their gradient and vertices";
      if (proposal.lacks.empty() && (!A.hints.fields || A.profile.looksDefinite())) return {};
    }
    return {proposal};
  }

  /// Multipliers are its second field.
  Preparation preparation() const override {
    Preparation steps;
    steps.ties = false;
    return steps;
  }

  void factor(const typename Base::Matrix& A) override {
    blocks_.reset();
    spaces_.reset();
    second_->setAside();
    if (!std::exchange(analysed_, true)) analyse(A);
    if (layout_) {
      const bool nests = this->settings().type(Keys::firstSolver) == this->type();
      blocks_.emplace(A, *layout_, options_, *first_, *second_, nests);
    } else if (A.hints.edges) {
      spaces_ = auxiliarySpaces(A, *first_, *second_);
    } else {
      typename Base::Matrix whole = A;
      whole.hints.fields.reset();
      whole.needs.inner = true;
      first_->factor(whole);
    }
  }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    if (blocks_) return blocks_->apply(X, Y, transpose);
    if (spaces_) return spaces_->apply(X, Y, transpose);
    first_->apply(X, Y, transpose);
  }

 private:
  void analyse(const typename Base::Matrix& A) {
    if (const auto labels = secondFieldOf(A)) {
      layout_.emplace(A, *labels, 2);
    } else if (A.hints.edges && this->settings().type(Keys::firstSolver) == defaultMethod &&
               this->settings().sublist(Keys::firstKeys).numParams() == 0) {
      first_.emplace(
          InnerSolver<Scalar, Device>{maker_, "MULTILEVEL",
                                      Teuchos::ParameterList().set("multilevel: max levels", 1)},
          "smoother");
    }
  }

  void report(Summary& summary) const override {
    summary.positiveDefinite = !blocks_;
    for (const auto& [solver, name] :
         {std::pair(&first_, "first_field"), std::pair(&second_, "second_field")}) {
      const std::optional<Summary> inner = (*solver)->summary();
      if (!inner) continue;
      summary.localBytes += inner->localBytes;
      summary.positiveDefinite = summary.positiveDefinite && inner->findings.suitsCg;
      summary.details.set(name, inner->details);
    }
    summary.passes = 2;
    summary.localBytes += blocks_   ? blocks_->bytes() + layout_->bytes()
                          : spaces_ ? spaces_->bytes()
                                    : 0;
    summary.settings.resolve(
        Keys::schur, blocks_ ? blocks_->kind() : options_.schur.value_or(SchurKind::diagonal));
    if (blocks_)
      summary.details.set("second_field_rows", layout_->fields[1].where.globalRows)
          .set("components", blocks_->components());
  }

  FieldsOptions options_;
  Maker<Scalar, Device> maker_;
  std::optional<Solver> first_;
  std::optional<Solver> second_;
  bool analysed_ = false;
  std::optional<Layout> layout_;
  std::optional<BlockFactors<Scalar, Device>> blocks_;
  OwnedOperator<Scalar, Device> spaces_;
};

}  // namespace

BATHMOS_DEFINE_METHOD(fields, FieldsMethod)

}  // namespace Bathmos::Details
