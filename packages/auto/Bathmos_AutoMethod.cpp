#include <Bathmos_Choice.hpp>

#include <Bathmos_Method.hpp>
#include <Bathmos_Stopwatch.hpp>

namespace Bathmos::Details {
namespace {

constexpr const char* tinyCause = "the matrix is tiny";

/// New values keep the choice and its analysis, unless that fails. The preparing step makes a new
/// AUTO for values of another character.
template <class Scalar, class Device>
class AutoMethod final : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;
  using typename Base::Matrix;

 public:
  AutoMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings), maker_(maker), given_(choiceOfKeys(settings)) {
    if (given_) preparation_ = maker(given_->type, keysFor(*given_, settings))->preparation();
  }

  Preparation preparation() const override { return preparation_; }

  void factor(const Matrix& A) override {
    try {
      if (method_) {
        underName(taken_.type, [&] { method_->factor(A); });
      } else if (!given_ && isTiny(A)) {
        setUp(A, {directType, tinyCause});
      }
      // Of a singular matrix, the other methods can say more.
      if (method_ && !(taken_.cause == tinyCause && method_->summary().singular)) return;
    } catch (const SetupError&) {
      if (given_) throw;
    }
    const Choice choice = given_ ? *given_ : look(A);
    try {
      setUp(A, choice);
    } catch (const SetupError& error) {
      const auto second = given_ ? std::nullopt : choiceAfter(choice, error);
      if (!second) throw;
      setUp(A, *second);
    }
  }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    method_->apply(X, Y, transpose);
  }

 private:
  Choice look(const Matrix& A) {
    const Stopwatch stopwatch;
    Choice choice = choiceFor(A);
    lacksGradient_ = !A.hints.edges && !A.hints.ofField && choice.type != directType &&
                     mayHaveEdgeElements(A.profile);
    lookingSeconds_ = maxOverRanks(*A.comm, stopwatch.seconds());
    return choice;
  }

  InnerSolver<Scalar, Device> solverFor(const Choice& choice) const {
    return {maker_, choice.type, keysFor(choice, this->settings())};
  }

  void setUp(const Matrix& A, const Choice& choice) {
    method_.reset();
    method_ = solverFor(choice).factored(A);
    taken_ = choice;
  }

  void report(Summary& summary) const override {
    const Summary inner = method_->summary();
    summary.settings.resolve(autoMethodKey, taken_.type);
    summary.settings.adopt(inner.settings);
    summary.details.set(choiceDetail, concat(taken_.type, ", because ", taken_.cause));
    summary.details.set("looking_seconds", lookingSeconds_).setParameters(inner.details);
    if (lacksGradient_)
      summary.details.set(fasterDetail,
                          "if these are edge elements, give their gradient and vertices");
    summary.readsOnceForAPanel = inner.readsOnceForAPanel;
    summary.complexLinear = inner.complexLinear;
    summary.localBytes = inner.localBytes;
    summary.positiveDefinite = inner.positiveDefinite;
    summary.singular = inner.singular;
    summary.direct = inner.direct;
    summary.roundsVectors = inner.roundsVectors;
  }

  Maker<Scalar, Device> maker_;
  std::optional<Choice> given_;
  Preparation preparation_;
  Choice taken_;
  bool lacksGradient_ = false;
  std::unique_ptr<Method<Scalar, Device>> method_;
  double lookingSeconds_ = 0;
};

}  // namespace

BATHMOS_DEFINE_METHOD(auto, AutoMethod)

}  // namespace Bathmos::Details
