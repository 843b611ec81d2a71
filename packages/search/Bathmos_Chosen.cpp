#include <Bathmos_Chosen.hpp>

#include <Bathmos_AutoKeys.hpp>
#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_Stopwatch.hpp>

#include <numeric>

namespace Bathmos::Details {
namespace {

/// What grows faster than the matrix is checked where its size becomes known.
void requireRoomForAnyMethod(const Graph& graph) {
  requireMemory(20.0 * graph.start[graph.numRows] + 100.0 * graph.numRows, "the set-up",
                "use more machines, or Ifpack2's CHEBYSHEV or RELAXATION, which need least",
                MemoryUsers::thisRank);
}

/// A negative sum of all entries proves that it is not.
template <class Matrix>
bool mayBeDefinite(const Matrix& A) {
  if (!A.profile.looksDefinite()) return false;
  if (A.profile.shares().outweighed <= 0.5) return true;
  const auto sums = hostProduct(A.hostRows, *A.halo, std::vector<double>(A.numRows(), 1));
  return sumOverRanks(*A.comm, std::accumulate(sums.begin(), sums.end(), 0.0)) >= 0;
}

/// Where most couplings cross between ranks, messages take as long again as the arithmetic.
template <class Matrix>
double slownessOf(const Matrix& A) {
  return A.profile.scattered() ? 2 : 1;
}

/// A factor would pass over it in silence.
template <class Matrix>
void requireNoEmptyRow(const Matrix& A) {
  failTogether(*A.comm, [&] {
    for (int row = 0; row < A.numRows(); ++row) {
      if (A.profile.sizes().of(row) > 0) continue;
      throw SetupError(Cause::singularMatrix,
                       concat("the matrix is structurally singular: ", A.rowName(row),
                              " is empty, and has no pivot"),
                       "check the assembly of that row");
    }
  });
}

/// The same without the shortcuts of the preparing step, which may be to blame, or may halve a
/// complex matrix.
Proposal onExactMatrix(Proposal sure) {
  sure.plan.exact = true;
  sure.setUp *= 2;
  sure.closerLook = 0;
  return sure;
}

bool blamesTheMatrix(const SetupError& error) { return error.cause() == Cause::singularMatrix; }

}  // namespace

template <class Scalar, class Device>
Chosen<Scalar, Device>::Chosen(const Settings& settings, Maker<Scalar, Device> maker)
    : Base(settings), maker_(maker) {
  named_ = this->type() == defaultMethod ? methodNamedIn(settings) : Proposal{{this->type()}, ""};
  if (named_) make(named_->plan);
}

template <class Scalar, class Device>
auto Chosen<Scalar, Device>::make(const Plan& plan) const -> std::unique_ptr<Base> {
  const Settings& own = this->settings();
  return maker_(plan.type, plan.type == this->type() ? own.list() : keysFor(plan, own));
}

template <class Scalar, class Device>
Preparation Chosen<Scalar, Device>::wanted(bool exact) const {
  Preparation steps = named_ ? make(named_->plan)->preparation() : Preparation();
  steps.parts = steps.border && this->type() == defaultMethod;
  return exact ? steps.exact() : steps;
}

template <class Scalar, class Device>
void Chosen<Scalar, Device>::factor(const Matrix& A) {
  factorAndHold(A);
  letGo();
}

template <class Scalar, class Device>
void Chosen<Scalar, Device>::factorAndHold(const Matrix& A) {
  failTogether(*A.comm, [&] {
    if (!analysed_) requireRoomForAnyMethod(A.graph());
  });
  try {
    prepareAndSetUp(A, search_ && search_->current().plan.exact);
    if (!method_->summary().singular) return;
    if (search_ && !A.needs.judged) requireNoEmptyRow(prepared_->plain());
    if (!prepared_->approximates()) return;
  } catch (const SetupError& error) {
    analysed_.reset();
    search_.reset();
    const Cause cause = error.cause();
    if (cause == Cause::tooLarge || cause == Cause::timeLimit || cause == Cause::notFinite ||
        (prepared_ && !prepared_->approximates()))
      throw;
  }
  analysed_.reset();
  prepareAndSetUp(A, true);  // the matrix may be sound only as it is
}

template <class Scalar, class Device>
void Chosen<Scalar, Device>::letGo() {
  if (prepared_) prepared_->letGo();
  if (search_) search_->stopLooking();
  lookedAt_.clear();
}

template <class Scalar, class Device>
void Chosen<Scalar, Device>::prepareAndSetUp(const Matrix& A, bool exact) {
  lookedAt_.clear();
  prepared_.emplace(A, wanted(exact), maker_);
  looksDefinite_ = A.needs.symmetric && mayBeDefinite(A);
  hasChosenAnew_ = false;
  if (keepsCharacter() && refresh()) return;
  method_.reset();
  hasChosenAnew_ = !named_;
  if (named_) return setUp(named_->plan, nullptr);
  beginSearch();
  setUpChoice();
}

template <class Scalar, class Device>
bool Chosen<Scalar, Device>::keepsCharacter() {
  const Matrix& A = prepared_->plain();
  Character now(A.hostRows, A.profile,
                !A.needs.once && (prepared_->hasOwnGraph() || A.needs.inner));
  if (analysed_ && now.resembles(*analysed_, *A.comm)) return true;
  analysed_ = std::move(now);
  return false;
}

/// False if the choice of a search no longer serves.
template <class Scalar, class Device>
bool Chosen<Scalar, Device>::refresh() {
  const Plan plan = named_ ? named_->plan : search_->current().plan;
  if (search_) offerToLookCloser();
  if (search_ && search_->regrets()) return hasChosenAnew_ = moveOn();
  if (method_ && prepared_->plain().needs.unchanged) {
    whole_ = &prepared_->around(*method_);
    return true;
  }
  try {
    setUp(plan, std::move(method_));
  } catch (const SetupError&) {
    if (named_) throw;
    return false;
  }
  if (search_) search_->refreshed();
  return true;
}

template <class Scalar, class Device>
void Chosen<Scalar, Device>::beginSearch() {
  constexpr double vectorsOfKrylov = 14;
  const Matrix& A = prepared_->plain();
  const Stopwatch stopwatch;
  Proposals all;
  wishes_.clear();
  for (const ParameterTable* table : this->settings().table().passedOn) {
    for (const Proposal& proposal : make({table->method})->proposals(A)) {
      if (!proposal.lacks.empty()) wishes_.push_back(proposal);
      if (proposal.lacks.empty() && (proposal.symmetric || !looksDefinite_))
        all.push_back(proposal);
    }
  }
  const Load load = prepared_->given().load();
  for (Proposal& proposal : all) {
    proposal.plan.exact = proposal.sure && prepared_->isRough();
    if (proposal.sure) continue;
    proposal.setUp *= slownessOf(A);
    proposal.apply *= slownessOf(A);
  }
  search_.emplace(all, slownessOf(A) * load.product() + load.work(vectorsOfKrylov, 0));
  for (int k = 0; k < sizeOf(all) && A.needs.inner; ++k) {
    if (!all[k].isCycle) search_->demote(k);
  }
  lookingSeconds_ = maxOverRanks(*A.comm, stopwatch.seconds());
  offerToLookCloser();
  search_->choose();
}

template <class Scalar, class Device>
void Chosen<Scalar, Device>::offerToLookCloser() {
  const Needs& needs = prepared_->plain().needs;
  search_->begin(needs.columns, needs.digits, [this](int index, Proposal& proposal) {
    const Matrix& A = prepared_->plain();
    const Stopwatch stopwatch;
    std::unique_ptr<Base>& method = lookedAt_[index];
    if (!method) method = make(proposal.plan);
    try {
      method->lookCloser(A, proposal);
      if (proposal.plan.exact) proposal = onExactMatrix(proposal);
      failTogether(*A.comm, [&] { requireMemory(proposal.bytes, proposal.plan.type, ""); });
    } catch (const SetupError& error) {
      method.reset();
      proposal.closerLook = 0;
      if (error.cause() == Cause::tooLarge) search_->demote(index);
    }
    lookingSeconds_ += maxOverRanks(*A.comm, stopwatch.seconds());
  });
}

template <class Scalar, class Device>
bool Chosen<Scalar, Device>::moveOn() {
  if (!search_ || !search_->choose()) return false;
  method_.reset();
  setUpChoice();
  return true;
}

/// If none can be set up, it throws the last error that blames the matrix, or else the first.
template <class Scalar, class Device>
void Chosen<Scalar, Device>::setUpChoice() {
  std::optional<SetupError> fault;
  do {
    const Proposal choice = search_->current();
    try {
      if (choice.plan.exact) {
        const Matrix given = prepared_->given();
        lookedAt_.clear();
        prepared_.emplace(given, wanted(true), maker_);
        analysed_.reset();
        keepsCharacter();
      }
      setUp(choice.plan, std::move(lookedAt_[search_->index()]));
      const Matrix& A = prepared_->plain();
      const Summary inner = method_->summary();
      search_->setUp(choice.sure ? choice.apply : slownessOf(A) * workOfApply(inner, *A.comm));
      if (choice.sure && prepared_->approximates()) search_->add(onExactMatrix(choice));
      return;
    } catch (const SetupError& error) {
      if (error.cause() == Cause::timeLimit) throw;
      if (!fault || blamesTheMatrix(error)) fault = error;
      search_->giveUp(error.fault(), false);
    }
  } while (search_->choose());
  throw SetupError(*fault);
}

/// `method` is null, or has analysed the matrix before.
template <class Scalar, class Device>
void Chosen<Scalar, Device>::setUp(const Plan& plan, std::unique_ptr<Base> method) {
  if (!method) method = make(plan);
  const auto factor = [&] { method->factor(prepared_->plain()); };
  plan.type == this->type() ? factor() : underName(plan.type, factor);
  whole_ = &prepared_->around(*method);
  method_ = std::move(method);
}

template <class Scalar, class Device>
void Chosen<Scalar, Device>::report(Summary& summary) const {
  const Settings own = summary.settings;
  summary = method_->summary();
  if (this->type() == defaultMethod) {
    const Proposal& choice = named_ ? *named_ : search_->current();
    const Settings inner = std::exchange(summary.settings, own);
    summary.settings.resolve(autoMethodKey, choice.plan.type);
    summary.settings.adopt(inner);
    Teuchos::ParameterList details;
    details.set(choiceDetail, concat(choice.plan.type, ", because ", choice.cause));
    if (search_ && !search_->log().empty()) details.set(triedDetail, join(search_->log(), "; "));
    for (const Proposal& wish : wishes_) {
      if (search_->expected(wish) < search_->expected(choice))
        details.set(fasterDetail, wish.lacks);
    }
    summary.details =
        details.set("looking_seconds", lookingSeconds_).setParameters(summary.details);
  }
  prepared_->amend(summary);
  summary.safeForCg = looksDefinite_ && summary.findings.suitsCg && !summary.findings.indefinite;
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class Chosen<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
