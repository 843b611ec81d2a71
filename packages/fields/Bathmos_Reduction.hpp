#pragma once

#include <Bathmos_FieldsOptions.hpp>
#include <Bathmos_KeptSolver.hpp>
#include <Bathmos_NodeTable.hpp>

namespace Bathmos::Details {

/// A reduction to the second field, and then a smoother S on all unknowns:
///
///     M = E + S (I - A E),    E = P (R A P)^{-1} R,    P = [0; I],    R = [-B_0 F_0^{-1}, I].
///
/// F_0 and B_0 stand in for F and B, and have one block for each node: that of the matrix, or the
/// sum of all blocks in its columns. Unless `kind` says which, it is set to the latter if the rows
/// are conservative.
///
/// It factors the solver, which must outlive the result, as must S. Collective.
template <class Scalar, class Device>
OwnedOperator<Scalar, Device> reduction(const ProfiledMatrix<Scalar, Device>& A,
                                        const Field& second, Hints ofSecond, const NodeTable& nodes,
                                        std::optional<SchurKind>& kind,
                                        const Operator<Scalar, Device>& S,
                                        KeptSolver<Scalar, Device>& solver);

}  // namespace Bathmos::Details
