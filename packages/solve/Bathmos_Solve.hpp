#pragma once

#include <Bathmos_Solver.hpp>

#include <type_traits>

namespace Bathmos {

/// Solves A x = b with Belos, from the guess in x, and judges the outcome by the true residual and
/// an estimate of the error.
///
/// A is a Tpetra::RowMatrix, and x and b are Tpetra::MultiVectors; each is passed by reference or
/// by Teuchos::RCP. `list` has the layout of docs/program.md. A fault in the input throws an
/// InputError. A failed set-up or solve does not throw: the result says why, and x holds the best
/// solution that was found. If the list names neither a method nor a solver, an attempt that breaks
/// down or stagnates is followed by a stronger one.
template <class Matrix, class Solution, class RightHandSide>
SolveResult solve(const Matrix& A, Solution&& x, const RightHandSide& b,
                  const Teuchos::ParameterList& list = {}) {
  const auto& matrix = Details::dereference(A);
  using RowMatrix = typename Details::TypesOf<std::decay_t<decltype(matrix)>>::RowMatrix;
  const auto solves = Details::Solves<RowMatrix>::make(list, true);
  solves->take(Teuchos::rcpFromRef(matrix), Teuchos::null);
  return solves->solve(Details::dereference(x), Details::dereference(b), {}, Teuchos::NO_TRANS);
}

}  // namespace Bathmos
