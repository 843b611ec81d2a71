#include <Bathmos_Prepared.hpp>

#include <Bathmos_Memory.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar>
void requireFinite(const HostRows<Scalar>& rows, const Distribution& where) {
  for (int row = 0; row < rows.numRows; ++row) {
    rows.forEachEntry(row, [&](int /*column*/, Scalar value) {
      if (std::isfinite(value)) return;
      throw SetupError(Cause::notFinite,
                       concat(where.rowName(row), " has an entry that is not finite: ", value));
    });
  }
}

/// What grows faster than the matrix is checked where its size becomes known.
void requireRoomForAnyMethod(const Graph& graph) {
  requireMemory(20.0 * graph.start[graph.numRows] + 100.0 * graph.numRows, "the set-up",
                "use more machines, or Ifpack2's CHEBYSHEV or RELAXATION, which need least",
                MemoryUsers::thisRank);
}

}  // namespace

template <class Scalar, class Device>
void Prepared<Scalar, Device>::factor(const Matrix& A) {
  failTogether(*A.comm, [&] {
    if (!analysed_) requireRoomForAnyMethod(A.graph());
  });
  if (!A.profile.sizes().finite) failTogether(*A.comm, [&] { requireFinite(A.hostRows, A); });
  if (!method_) method_ = freshMethod();
  fields_.reset();
  if (A.hints.fields) fields_ = A.hints.fields->values();
  const Preparation wanted = method_->preparation();
  try {
    prepareAndFactor(A, wanted);
    if (!approximates_ || !method_->summary().singular) return;
  } catch (const SetupError& error) {
    if (!approximates_ || error.cause() == Cause::tooLarge || error.cause() == Cause::timeLimit)
      throw;
  }
  prepareAndFactor(A, wanted.exact());  // the matrix may be sound only as it is
}

template <class Scalar, class Device>
std::unique_ptr<Method<Scalar, Device>> Prepared<Scalar, Device>::freshMethod() const {
  return maker_(this->settings().table().method, this->settings().list());
}

template <class Scalar, class Device>
void Prepared<Scalar, Device>::prepareAndFactor(const Matrix& A, Preparation wanted) {
  steps_.clear();
  notes_.clear();
  std::optional<Matrix> plain;
  const auto search = [&](auto* find) {
    Found<Scalar, Device> found = find(plain ? *plain : A);
    notes_.insert(notes_.end(), found.notes.begin(), found.notes.end());
    if (found.step) steps_.push_back(std::move(found.step));
    if (found.matrix) plain = found.matrix;
    return found.matrix.has_value();
  };
  standsIn_ = wanted.symmetry && wanted.border && search(findRealStandIn<Scalar, Device>);
  approximates_ = standsIn_;
  bool bordered = false;
  if (standsIn_ || !A.profile.complexForm()) {
    approximates_ |= wanted.approximations && search(findConstraints<Scalar, Device>);
    if (!wanted.approximations) search(findUnitRows<Scalar, Device>);
    bordered = wanted.border && search(findBorder<Scalar, Device>);
  }
  approximates_ |= bordered;
  const bool scaled = wanted.units && search(findUnits<Scalar, Device>);
  approximates_ |= wanted.symmetry && search(findNoise<Scalar, Device>);
  scaledCohesion_ =
      scaled && !standsIn_ && !bordered && !A.hints.ofField ? plain->profile.cohesion() : nullptr;
  approximates_ |=
      wanted.approximations && !A.hints.ofField && search(findFloatingParts<Scalar, Device>);
  changedMatrix_ = plain.has_value();
  factorPlain(plain ? *plain : A);
  for (int step = sizeOf(steps_) - 1; step >= 0; --step) steps_[step]->complete(after(step));
}

template <class Scalar, class Device>
void Prepared<Scalar, Device>::factorPlain(const Matrix& A) {
  Character now(A.hostRows, A.profile, !A.hints.once && (changedMatrix_ || A.hints.ofField));
  std::optional<Character> analysed = std::exchange(analysed_, std::nullopt);
  if (!analysed || !now.resembles(*analysed, *A.comm)) {
    method_ = freshMethod();
    analysed = std::move(now);
  }
  method_->factor(A);
  analysed_ = std::move(analysed);
}

template <class Scalar, class Device>
void Prepared<Scalar, Device>::applyFrom(int step, Input X, Output Y, bool transpose) const {
  if (step == sizeOf(steps_)) return method_->apply(X, Y, transpose);
  steps_[step]->apply(after(step), X, Y, transpose);
}

template <class Scalar, class Device>
typename Step<Scalar, Device>::Inner Prepared<Scalar, Device>::after(int step) const {
  return [this, step](Input X, Output Y, bool transpose) { applyFrom(step + 1, X, Y, transpose); };
}

template <class Scalar, class Device>
void Prepared<Scalar, Device>::report(Summary& summary) const {
  summary = method_->summary();
  summary.complexLinear = summary.complexLinear || standsIn_;
  summary.direct = summary.direct && !approximates_;
  summary.findings.fields = fields_;
  summary.findings.cohesion = scaledCohesion_;
  summary.findings.suitsCg = summary.positiveDefinite;
  summary.positiveDefinite = summary.positiveDefinite && !changedMatrix_;
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    (*step)->amend(summary.findings);
    summary.localBytes += (*step)->bytes();
  }
  if (!notes_.empty()) summary.details.set(foundDetail, join(notes_));
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class Prepared<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
