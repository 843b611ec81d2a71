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

  void factor(const typename Base::Matrix& A) override {
    blocks_.reset();
    spaces_.reset();
    second_->setAside();
    if (!std::exchange(analysed_, true)) analyse(A);
    if (fields_) {
      const bool nests =
          this->settings().type(Keys::firstSolver) == this->settings().table().method;
      blocks_.emplace(A, *fields_, options_, *first_, *second_, nests);
    } else if (A.hints.edges) {
      spaces_ = auxiliarySpaces(A, *first_, *second_);
    } else {
      typename Base::Matrix whole = A;
      whole.hints.fields.reset();
      whole.hints.ofField = true;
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
      const FieldLabels all = A.halo->withGhosts(*labels);
      fields_ = {Field(A, all, char{0}), Field(A, all, char{1})};
    } else if (A.hints.edges && this->settings().type(Keys::firstSolver) == "AUTO" &&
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
    if (blocks_) {
      blocks_->report(summary);
      summary.localBytes += blocks_->bytes();
      for (const Field& field : *fields_) summary.localBytes += bytesOf(field.rows, field.columnOf);
      return;
    }

    summary.settings.resolve(Keys::schur, options_.schur.value_or(SchurKind::diagonal));

    summary.localBytes += spaces_ ? spaces_->bytes() : 0;
  }

  FieldsOptions options_;
  Maker<Scalar, Device> maker_;
  std::optional<Solver> first_;
  std::optional<Solver> second_;
  bool analysed_ = false;
  std::optional<std::array<Field, 2>> fields_;
  std::optional<BlockFactors<Scalar, Device>> blocks_;
  OwnedPart<Scalar, Device> spaces_;
};

}  // namespace

BATHMOS_DEFINE_METHOD(fields, FieldsMethod)

}  // namespace Bathmos::Details
