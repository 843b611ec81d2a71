#include <Bathmos_MultilevelProposals.hpp>

#include <Bathmos_Coarsening.hpp>
#include <Bathmos_Instantiation.hpp>

namespace Bathmos::Details {
namespace {

// Shares of the rows.
constexpr double half = 0.5;
constexpr double most = 0.7;

/// Where the coarse levels hold what the sweeps leave.
constexpr double usualIterations = 20;

struct Outlook {
  const char* cause;
  double iterations;
  bool needsModes = false;
};

/// The coarse levels hold constants, or rigid motions. They help as far as those cost little
/// energy.
template <class Scalar, class Device>
Outlook outlookOn(const ProfiledMatrix<Scalar, Device>& A) {
  const RowShares& rows = A.profile.shares();
  const double skew = A.profile.symmetric() ? 1 : 2;
  const Outlook ofSweeps{"its sweeps need only a diagonal", 2.5 * A.iterationsWithoutLevels()};
  if (rows.stronglyDominant > most)
    return {"the diagonal is strongly dominant", std::min(ofSweeps.iterations, usualIterations)};
  if (A.hints.edges) return ofSweeps;
  const auto nodes = A.profile.sizes().anyNegativeDiagonal ? std::nullopt : A.nodes();
  const bool isSolid = nodes && nodes->isSolid();
  if (rows.outweighed > (isSolid ? most : half)) return ofSweeps;
  if (isSolid) {
    const double turning = nodes->size > nodes->dimension && A.profile.symmetric() ? 5 : 1;
    return {"rigid motions of its nodes cost little energy", 1.4 * usualIterations * skew * turning,
            true};
  }
  if (A.hints.tellsModes() && A.profile.symmetric())
    return {"a near null space is given", 2 * usualIterations};
  const bool isSystem = rows.inBlocks > half && !A.profile.symmetric();
  const bool cancels = rows.heavilyMixed > most;
  if (rows.diffusive < most || isSystem) return ofSweeps;
  return {"constants cost little energy", usualIterations * skew * (cancels ? 4 : 1)};
}

/// One cycle, or where the block is like a mass matrix, one sweep.
template <class Scalar, class Device>
void fitToBlock(const ProfiledMatrix<Scalar, Device>& A, Proposal& proposal) {
  if (A.profile.shares().diffusive >= half || A.hints.tellsModes()) {
    proposal.cause = "the field is like a diffusion";
    // A second visit feeds the instability of convection.
    if (isConvective(A.profile)) proposal.plan.keys.set(MultilevelKeys::cycle, "V");
  } else if (const auto nodes = A.nodes(); nodes && nodes->isSolid()) {
    proposal.cause = "the field is like a body";
  } else {
    proposal.cause = "a sweep suits the field";
    proposal.plan.keys.set(MultilevelKeys::mostLevels, 1);
  }
}

template <class Scalar, class Device>
Proposal ofSmoothedLevels(const ProfiledMatrix<Scalar, Device>& A) {
  const Load load = A.load();
  Proposal proposal{{"MULTILEVEL"}, "", load.work(500, 60), load.work(25, 2.5), usualIterations};
  proposal.plan.keys.set(MultilevelKeys::coarsening, "smoothed");
  proposal.symmetric = proposal.isCycle = true;
  // In a network, a smoothed prolongator would fill the levels, and a few of them do all there is
  // to do.
  if (!A.needs.inner && !A.profile.meshLike())
    proposal.plan.keys.set(MultilevelKeys::damping, 0.0)
        .set(MultilevelKeys::threshold, 0.4)
        .set(MultilevelKeys::cycle, "V");
  if (A.needs.inner) {
    fitToBlock(A, proposal);
  } else {
    const Outlook outlook = outlookOn(A);
    proposal.cause = outlook.cause;
    proposal.iterations = outlook.iterations;
    if (outlook.needsModes) proposal.setUp *= 1.5;
  }
  return proposal;
}

/// Plain aggregates miss the rotations of a solid, and do less yet for a creeping flow.
template <class Scalar, class Device>
double iterationsOnNodes(const ProfiledMatrix<Scalar, Device>& A) {
  constexpr double nearlySymmetric = 0.01;
  if (A.coupledNodes().size > 2 && A.ownCouplings().skew < nearlySymmetric) {
    for (const SurveyedField& field : A.profile.fieldsOfNodes(A.hints.blockSize)) {
      if (field.isLocal || field.numbers.size() == 1) continue;
      if (field.isCoupled) return 3 * usualIterations;
      if (A.profile.symmetric()) return 5 * usualIterations;
    }
  }
  return 1.5 * usualIterations;
}

template <class Scalar, class Device>
Proposal ofCoupledLevels(const ProfiledMatrix<Scalar, Device>& A) {
  const Load load = A.load();
  const int size = A.coupledNodes().size;
  const double indices = 1.0 / size / size;
  Proposal proposal{
      {"MULTILEVEL"},
      size > 1 ? concat("its nodes have ", size, " coupled unknowns") : "it is a convection",
      load.work(400, 20 + 40 * indices),
      load.work(25, 1.2 + 3 * indices),
      size > 1 ? iterationsOnNodes(A) : 0.9 * outlookOn(A).iterations};
  proposal.plan.keys.set(MultilevelKeys::coarsening, "coupled");
  return proposal;
}

/// They have not if a saddle point's second field is too small to have a row at each.
template <class Scalar, class Device>
bool nodesHaveAllFields(const ProfiledMatrix<Scalar, Device>& A) {
  if (!A.profile.sizes().anyZeroDiagonal && !A.profile.symmetric()) return true;
  const std::optional<FieldLabels>& second = A.profile.secondField();
  if (!second) return true;
  const long long rows = sumOverRanks(*A.comm, 1LL * std::count(second->begin(), second->end(), 1));
  return rows * A.coupledNodes().size > most * A.globalRows;
}

template <class Scalar, class Device>
Proposal ofLines(const ProfiledMatrix<Scalar, Device>& A) {
  const Load load = A.load();
  Proposal proposal{{"MULTILEVEL"},
                    "its couplings run along lines",
                    load.work(500, 25),
                    load.work(30, 1.5),
                    1.5 * usualIterations};
  proposal.plan.keys.set(MultilevelKeys::coarsening, "lines");
  proposal.symmetric = true;
  return proposal;
}

}  // namespace

template <class Scalar, class Device>
CoarseningKind coarseningFor(const ProfiledMatrix<Scalar, Device>& A) {
  const RowShares& rows = A.profile.shares();
  if (A.needs.inner || A.hints.tellsModes() || A.hints.edges) return CoarseningKind::smoothed;
  if (A.profile.looksDefinite())
    return rows.onLines > most && A.coupledNodes().size > 1 ? CoarseningKind::lines
                                                            : CoarseningKind::smoothed;
  if (A.profile.complexForm()) return CoarseningKind::smoothed;
  return A.coupledNodes().size > 1 && nodesHaveAllFields(A) ? CoarseningKind::coupled
                                                            : CoarseningKind::smoothed;
}

template <class Scalar, class Device>
Proposals multilevelProposals(const ProfiledMatrix<Scalar, Device>& A) {
  const CoarseningKind kind = coarseningFor(A);
  Proposals all;
  const bool hasDiagonal = !A.profile.sizes().anyZeroDiagonal;
  const bool isTransport = hasDiagonal && !A.needs.inner && !A.profile.symmetric() &&
                           !A.profile.complexForm() && isConvective(A.profile);
  if (kind == CoarseningKind::coupled || isTransport) all.push_back(ofCoupledLevels(A));
  if (kind == CoarseningKind::lines) all.push_back(ofLines(A));
  if (hasDiagonal) all.push_back(ofSmoothedLevels(A));
  return all;
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                     \
  template CoarseningKind coarseningFor(const ProfiledMatrix<Scalar, Device>&); \
  template Proposals multilevelProposals(const ProfiledMatrix<Scalar, Device>&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
