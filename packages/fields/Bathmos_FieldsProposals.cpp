#include <Bathmos_FieldsProposals.hpp>

#include <Bathmos_Division.hpp>
#include <Bathmos_FieldsOptions.hpp>
#include <Bathmos_Instantiation.hpp>

namespace Bathmos::Details {
namespace {

/// A block's few components are those of one vector, unless its caller has seen more in them.
template <class Scalar, class Device>
bool mayBeDivided(const ProfiledMatrix<Scalar, Device>& A) {
  if (A.hints.fields || A.profile.sizes().anyZeroDiagonal) return true;
  if (A.needs.inner) return !A.profile.looksDefinite() && A.coupledNodes().size > 3;
  return !A.profile.looksDefinite() || A.profile.secondField();
}

/// The cycles of the fields do well where each is made for its field: for a solid, or for one
/// elliptic field that carries the others along.
template <class Scalar, class Device>
void fitToFields(const ProfiledMatrix<Scalar, Device>& A, const Division& division,
                 Proposal& proposal) {
  const Load load = A.load();
  const int count = division.fieldsOn(0) + division.fieldsOn(1);
  if (!A.profile.secondField())
    proposal.cause =
        A.hints.fields ? "the fields are given" : concat("its nodes have ", count, " fields");
  const bool isSolid = division.allFirst(&SurveyedField::isCoupled);
  if (reduces(A, division)) {
    proposal.setUp = load.work(350, 22);
    proposal.apply = load.work(20, 1.3);
    proposal.iterations = division.allFirst(&SurveyedField::isCarried) ? 25 : 100;
  } else if (!A.profile.sizes().anyZeroDiagonal &&
             (isSolid || (A.profile.symmetric() && division.fieldsOn(0) == 1))) {
    proposal.apply = load.work(25, 1.5);
    proposal.iterations = isSolid && !division.allFirst(&SurveyedField::isLoose) ? 50 : 25;
  }
  if (A.needs.inner && count > 1) {
    proposal.setUp = proposal.iterations = 0;
    proposal.plan.keys.set(FieldsKeys::second, Teuchos::Array<int>(division.second));
  }
  if (A.profile.looksDefinite() && !A.profile.secondField()) {
    proposal.symmetric = true;
    proposal.plan.keys.set(FieldsKeys::form, "full").set(FieldsKeys::schur, "probed");
  }
}

Proposal onEdges(const Load& load) {
  Proposal proposal{
      {"FIELDS"}, "a discrete gradient is given", load.work(600, 80), load.work(30, 3), 30};
  proposal.symmetric = proposal.isCycle = true;
  return proposal;
}

}  // namespace

/// Without their true positions, the vertices do less for the edges.
Proposal proposalFor(const Basis& basis, const Load& load) {
  Proposal proposal = onEdges(load);
  proposal.cause = basis.edges ? "its rows are the edges of a mesh"
                               : "its constant is on the unknowns of the lowest order";
  proposal.iterations = basis.higherOrders || basis.edges ? 70 : HUGE_VAL;
  if (basis.edges) return proposal;
  proposal.setUp = load.work(400, 40);
  proposal.apply = load.work(25, 1.5);
  return proposal;
}

template <class Scalar, class Device>
Proposals fieldsProposals(const ProfiledMatrix<Scalar, Device>& A) {
  const Load load = A.load();
  if (A.hints.edges) return {onEdges(load)};
  Proposal proposal{{"FIELDS"},
                    A.hints.schur ? "a Schur matrix is given" : "the matrix is a saddle point",
                    load.work(600, 80),
                    load.work(30, 3),
                    A.profile.symmetric() ? 50.0 : 130.0};
  proposal.isCycle = true;
  if (A.hints.schur) return {proposal};
  if (const auto division =
          mayBeDivided(A) ? divisionOf(A, std::nullopt, !A.needs.inner) : std::nullopt) {
    fitToFields(A, *division, proposal);
    return {proposal};
  }

  Proposals all;
  if (mayHaveOtherBasis(A)) {
    all.push_back(proposalFor({FieldLabels()}, load));
    all.back().closerLook = load.work(200, 5);
  }
  if (!A.needs.inner && mayHaveEdgeElements(A.profile)) {
    all.push_back(onEdges(load));
    all.back().lacks = "if these are edge elements, give their gradient and vertices";
  }
  return all;
}

#define BATHMOS_INSTANTIATE(Scalar, Device) \
  template Proposals fieldsProposals(const ProfiledMatrix<Scalar, Device>&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
