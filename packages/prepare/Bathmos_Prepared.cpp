#include <Bathmos_Prepared.hpp>

namespace Bathmos::Details {
namespace {

constexpr int longestChainOfTies = 4;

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

}  // namespace

template <class Scalar, class Device>
Prepared<Scalar, Device>::Prepared(const Matrix& A, Preparation wanted, Maker<Scalar, Device> maker)
    : given_(A) {
  if (!A.profile.sizes().finite) failTogether(*A.comm, [&] { requireFinite(A.hostRows, A); });
  if (A.hints.fields) fields_ = A.hints.fields->values();
  standsIn_ = wanted.symmetry && wanted.border && take(findRealStandIn(A));
  bool hasFewerRows = standsIn_;
  if (standsIn_ || !A.profile.complexForm()) {
    const bool sorts = wanted.parts && !A.needs.inner;
    if (sorts) take(findStoredZeros(plain()));
    changedValues_ = standsIn_;  // dropping zeros changes none
    hasFewerRows |= sorts && take(findUnlikeParts(plain(), maker));
    approximates_ = wanted.approximations && take(findConstraints(plain()));
    if (!wanted.approximations) take(findUnitRows(plain()));
    for (int left = sorts && wanted.ties ? longestChainOfTies : 0;
         left > 0 && take(findTies(plain())); --left)
      hasFewerRows = true;
    hasFewerRows |= wanted.border && take(findBorder(plain()));
  }
  const bool scaled = wanted.units && take(findUnits(plain()));
  approximates_ |= hasFewerRows;
  const bool isNoisy = wanted.symmetry && take(findNoise(plain()));
  approximates_ |= isNoisy;
  if (A.needs.inner) return;
  if (scaled && !hasFewerRows) scaledCohesion_ = plain().profile.cohesion();
  // A verdict needs the cohesion of the given matrix, which then often spares the plain one's.
  if (A.needs.judged && !scaled && !hasFewerRows && !isNoisy && !A.profile.cohesion()->anyFloats)
    return;
  approximates_ |= wanted.approximations && take(findFloatingParts(plain()));
}

template <class Scalar, class Device>
bool Prepared<Scalar, Device>::take(Found<Scalar, Device> found) {
  notes_.insert(notes_.end(), found.notes.begin(), found.notes.end());
  isRough_ = isRough_ || found.isRough;
  if (found.step) steps_.push_back(std::move(found.step));
  if (!found.matrix) return false;
  plain_ = std::move(found.matrix);
  return hasOwnGraph_ = changedValues_ = true;
}

template <class Scalar, class Device>
void Prepared<Scalar, Device>::letGo() {
  given_.reset();
  plain_.reset();
}

template <class Scalar, class Device>
const Operator<Scalar, Device>& Prepared<Scalar, Device>::around(
    const Operator<Scalar, Device>& inverse) {
  const Operator<Scalar, Device>* outermost = &inverse;
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step)
    (*step)->wrap(*std::exchange(outermost, step->get()));
  return *outermost;
}

template <class Scalar, class Device>
void Prepared<Scalar, Device>::amend(Summary& summary) const {
  summary.complexLinear = summary.complexLinear || standsIn_;
  summary.direct = summary.factors && !approximates_;
  summary.findings.suitsCg = summary.positiveDefinite;
  summary.positiveDefinite = summary.positiveDefinite && !changedValues_;
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    (*step)->amend(summary.findings);
    summary.localBytes += (*step)->bytes();
  }
  summary.findings.fields = fields_;
  summary.findings.cohesion = scaledCohesion_;
  if (!notes_.empty()) summary.details.set(foundDetail, join(notes_));
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class Prepared<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
