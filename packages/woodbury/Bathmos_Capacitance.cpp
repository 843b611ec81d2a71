#include <Bathmos_Capacitance.hpp>

#include <Bathmos_Arrays.hpp>
#include <Bathmos_Errors.hpp>

#include <algorithm>
#include <atomic>

namespace Bathmos::Details {
namespace {

Placement bestPlacement(int numRanks, const CapacitanceVariables& variables) {
  constexpr int largestToFactor = 50000;
  const Placement exact = bestExactPlacement(numRanks, variables.numShared);
  const bool tooLarge = exact != Placement::redundant && variables.numShared > largestToFactor;
  return tooLarge && variables.shared ? Placement::twoLevel : exact;
}

}  // namespace

template <class Scalar>
Capacitance<Scalar>::Capacitance(const Teuchos::RCP<const Comm>& comm,
                                 std::vector<Element<Scalar>> elements,
                                 const CapacitanceVariables& variables, CouplingForm form,
                                 bool symmetric, std::optional<Placement> placement,
                                 const Distributor& distribute)
    : form_(form),
      inverses_(std::move(elements)),
      numShared_(variables.numShared),
      placement_(placement.value_or(bestPlacement(comm->getSize(), variables))),
      positiveDefinite_(symmetric),
      s_(variables.sharedNumber.size()) {
  for (const Element<Scalar>& element : inverses_) {
    firstEntry_.push_back(variableOfEntry_.size());
    variableOfEntry_.insert(variableOfEntry_.end(), element.variables.begin(),
                            element.variables.end());
  }
  work_.resize(variableOfEntry_.size());
  std::vector<Element<Scalar>> remainder;
  failTogether(*comm, [&] {
    auto terms = form == CouplingForm::paired ? pairedTerms(symmetric) : wholeTerms(variables);
    remainder = local_.emplace(std::move(terms), sizeOf(s_), symmetric).takeRemainder();
  });
  const bool sharedIsDefinite =
      placement_ == Placement::twoLevel
          ? secondLevel_
                .emplace(comm, remainder, *variables.shared, sizeOf(s_), symmetric, distribute)
                .positiveDefinite()
          : share(comm, std::move(remainder), variables, symmetric, distribute).positiveDefinite();
  positiveDefinite_ =
      onEveryRank(*comm, positiveDefinite_ && local_->positiveDefinite() && sharedIsDefinite);
}

template <class Scalar>
const SharedSystem<Scalar>& Capacitance<Scalar>::share(const Teuchos::RCP<const Comm>& comm,
                                                       std::vector<Element<Scalar>> remainder,
                                                       const CapacitanceVariables& variables,
                                                       bool symmetric,
                                                       const Distributor& distribute) {
  for (Element<Scalar>& element : remainder) {
    for (int& variable : element.variables) {
      sharedVariables_.emplace_back(variable, variables.sharedNumber[variable]);
      variable = variables.sharedNumber[variable];
    }
  }
  sharedPart_.resize(numShared_);
  shared_ =
      SharedSystem<Scalar>::create(comm, remainder, numShared_, symmetric, placement_, distribute);
  return *shared_;
}

template <class Scalar>
std::vector<Element<Scalar>> Capacitance<Scalar>::pairedTerms(bool symmetric) {
  std::vector<Element<Scalar>> terms(inverses_.size());
  std::atomic<bool> positive = positiveDefinite_;
  forEachOnHost("Bathmos::invert elements", {0, sizeOf(terms)}, [&](int k) {
    inverses_[k].matrix.addToDiagonal(1);
    const Definiteness found = invert(inverses_[k].matrix, symmetric);
    if (found == Definiteness::singular) throw singularCapacitance();
    if (found != Definiteness::positive) positive = false;
    terms[k] = inverses_[k];
    terms[k].matrix.addToDiagonal(-0.5);
  });
  positiveDefinite_ = positive;
  return terms;
}

/// Each of a variable's two elements gives half of the identity. One that belongs to a single block
/// gets its other half from an element of its own.
template <class Scalar>
std::vector<Element<Scalar>> Capacitance<Scalar>::wholeTerms(
    const CapacitanceVariables& variables) {
  std::vector<int> holders(s_.size());
  for (const Element<Scalar>& element : inverses_) {
    for (const int variable : element.variables) ++holders[variable];
  }
  std::vector<Element<Scalar>> terms;
  for (Element<Scalar>& element : inverses_) {
    std::vector<int> lone;
    for (const int variable : element.variables) {
      if (holders[variable] == 1 &&
          variables.sharedNumber[variable] == CapacitanceVariables::unshared)
        lone.push_back(variable);
    }
    element.matrix.scale(-1);
    terms.push_back({element.variables, std::exchange(element.matrix, {})});
    terms.push_back({lone, BasicDenseMatrix<Scalar>(sizeOf(lone), sizeOf(lone))});
  }
  for (Element<Scalar>& term : terms) term.matrix.addToDiagonal(0.5);
  return terms;
}

template <class Scalar>
void Capacitance<Scalar>::solve(std::vector<Scalar>& t, bool transpose) const {
  const bool paired = form_ == CouplingForm::paired;
  if (paired) multiplyByInverses(t, work_, transpose);
  const std::vector<Scalar>& terms = paired ? work_ : t;
  std::fill(s_.begin(), s_.end(), Scalar(0));
  for (std::size_t k = 0; k < t.size(); ++k) s_[variableOfEntry_[k]] += terms[k];
  solveForInterfaces(transpose);
  if (paired) {
    for (std::size_t k = 0; k < t.size(); ++k) work_[k] = t[k] - s_[variableOfEntry_[k]];
    multiplyByInverses(work_, t, transpose);
  } else {
    for (std::size_t k = 0; k < t.size(); ++k) t[k] = -s_[variableOfEntry_[k]];
  }
}

template <class Scalar>
void Capacitance<Scalar>::multiplyByInverses(const std::vector<Scalar>& x, std::vector<Scalar>& y,
                                             bool transpose) const {
  forEachOnHost("Bathmos::multiply by inverses", {0, sizeOf(inverses_)}, [&](int k) {
    const BasicDenseMatrix<Scalar>& H = inverses_[k].matrix;
    std::fill_n(y.data() + firstEntry_[k], H.rows(), Scalar(0));
    H.addProduct(1, x.data() + firstEntry_[k], y.data() + firstEntry_[k], transpose);
  });
}

template <class Scalar>
void Capacitance<Scalar>::solveForInterfaces(bool transpose) const {
  local_->eliminate(s_, transpose);
  if (secondLevel_) {
    secondLevel_->solve(s_, transpose);
  } else {
    std::fill(sharedPart_.begin(), sharedPart_.end(), Scalar(0));
    for (const auto& [local, shared] : sharedVariables_) sharedPart_[shared] = s_[local];
    shared_->solve(sharedPart_, transpose);
    for (const auto& [local, shared] : sharedVariables_) s_[local] = sharedPart_[shared];
  }
  local_->substitute(s_, transpose);
}

template <class Scalar>
std::size_t Capacitance<Scalar>::bytes() const {
  std::size_t total =
      local_->bytes() + (secondLevel_ ? secondLevel_->bytes() : shared_->bytes()) +
      bytesOf(s_, sharedPart_, sharedVariables_, firstEntry_, variableOfEntry_, work_);
  for (const auto& [variables, H] : inverses_) total += bytesOf(variables) + H.bytes();
  return total;
}

template class Capacitance<float>;
template class Capacitance<double>;

}  // namespace Bathmos::Details
