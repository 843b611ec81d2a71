#include <Bathmos_FieldsProposals.hpp>

#include <Bathmos_Division.hpp>
#include <Bathmos_FieldsOptions.hpp>
#include <Bathmos_Instantiation.hpp>

namespace Bathmos::Details {
namespace {

/// Whether its couplings have the signs of edges that point either way.
template <class Scalar>
bool mayHaveEdgeElements(const MatrixProfile<Scalar>& A) {
  const RowShares& rows = A.shares();
  return A.looksDefinite() && rows.dominant < 0.5 && rows.inBlocks < 0.01 &&
         rows.heavilyMixed > 0.5 && rows.diffusive < 0.5 && A.meshLike();
}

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
  if (reduces(A, division)) {
    proposal.setUp = load.work(350, 22);
    proposal.apply = load.work(20, 1.3);
    proposal.iterations = division.allFirst(&SurveyedField::isCarried) ? 25 : 100;
  } else if (division.allFirst(&SurveyedField::isCoupled) && !A.profile.sizes().anyZeroDiagonal) {
    proposal.apply = load.work(25, 1.5);
    proposal.iterations = division.allFirst(&SurveyedField::isLoose) ? 25 : 50;
  } else if (A.profile.symmetric() && division.fieldsOn(0) == 1 &&
             !A.profile.sizes().anyZeroDiagonal) {
    proposal.apply = load.work(25, 1.5);
    proposal.iterations = 25;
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

template <class Scalar, class Device>
bool mayHaveOtherBasis(const ProfiledMatrix<Scalar, Device>& A) {
  const RowShares& rows = A.profile.shares();
  const bool isExplained = A.hints.edges || A.hints.fields || A.hints.schur || A.hints.tellsModes();
  return !isExplained && !A.needs.inner && A.profile.looksDefinite() &&
         std::max(rows.dominant, rows.diffusive) < 0.5 && !A.profile.secondField();
}

/// Without their true positions, the vertices do less for the edges.
template <class Scalar, class Device>
Proposal onBasis(const ProfiledMatrix<Scalar, Device>& A, bool hasHigherOrders, bool hasEdges) {
  const Load load = A.load();
  Proposal proposal = onEdges(load);
  proposal.cause = hasEdges ? "its rows are the edges of a mesh"
                            : "its constant is on the unknowns of the lowest order";
  proposal.iterations = hasHigherOrders || hasEdges ? 70 : HUGE_VAL;
  if (hasEdges) return proposal;
  proposal.setUp = load.work(400, 40);
  proposal.apply = load.work(25, 1.5);
  return proposal;
}

template <class Scalar>
bool mayBeEdgesOfSimplices(const MatrixProfile<Scalar>& A) {
  constexpr double longestRow = 22;
  return mayHaveEdgeElements(A) && A.shares().entriesPerRow < longestRow;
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
    all.push_back(onBasis(A, true, false));
    all.back().closerLook = load.work(200, 5);
  }
  if (!A.needs.inner && mayHaveEdgeElements(A.profile)) {
    all.push_back(onEdges(load));
    all.back().lacks = "if these are edge elements, give their gradient and vertices";
  }
  return all;
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                     \
  template bool mayHaveOtherBasis(const ProfiledMatrix<Scalar, Device>&);       \
  template Proposal onBasis(const ProfiledMatrix<Scalar, Device>&, bool, bool); \
  template Proposals fieldsProposals(const ProfiledMatrix<Scalar, Device>&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)
#define BATHMOS_INSTANTIATE_GLANCE(Scalar) \
  template bool mayBeEdgesOfSimplices(const MatrixProfile<Scalar>&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE_GLANCE)

}  // namespace Bathmos::Details
