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

}  // namespace

template <class Scalar, class Device>
Proposals fieldsProposals(const ProfiledMatrix<Scalar, Device>& A) {
  const Load load = A.load();
  Proposal proposal{{"FIELDS"},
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
  } else if (const auto division =
                 mayBeDivided(A) ? divisionOf(A, std::nullopt, !A.needs.inner) : std::nullopt) {
    fitToFields(A, *division, proposal);
  } else if (!A.needs.inner && mayHaveEdgeElements(A.profile)) {
    proposal.lacks = "if these are edge elements, give their gradient and vertices";
  } else {
    return {};
  }
  return {proposal};
}

#define BATHMOS_INSTANTIATE(Scalar, Device) \
  template Proposals fieldsProposals(const ProfiledMatrix<Scalar, Device>&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
