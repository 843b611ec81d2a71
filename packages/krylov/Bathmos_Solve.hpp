#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_SolveResult.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <type_traits>

namespace Bathmos {
namespace Details {

template <class RowMatrix>
SolveResult solveSystem(const Teuchos::RCP<const RowMatrix>& A,
                        typename TypesOf<RowMatrix>::MultiVector& x,
                        const typename TypesOf<RowMatrix>::MultiVector& b,
                        const Teuchos::ParameterList& list);

template <class T>
struct IsRcp : std::false_type {};
template <class T>
struct IsRcp<Teuchos::RCP<T>> : std::true_type {};

template <class T>
auto& dereference(T& object) {
  if constexpr (IsRcp<std::remove_const_t<T>>::value) {
    if (object.is_null()) throw InputError("Bathmos::solve was given a null pointer");
    return *object;
  } else {
    return object;
  }
}

}  // namespace Details

/// Solves A x = b with Belos, from the guess in x, and judges the outcome by the true residual.
///
/// A is a Tpetra::RowMatrix, and x and b are Tpetra::MultiVectors; each is passed by reference or
/// by Teuchos::RCP. `list` has the layout of docs/program.md. A fault in the input throws an
/// InputError. A failed set-up or solve does not throw: the result says why, and x holds the best
/// solution that was found. If the list names neither a method nor a solver, an attempt that breaks
/// down or stagnates is followed by a stronger one.
template <class Matrix, class Solution, class RightHandSide>
SolveResult solve(const Matrix& A, Solution&& x, const RightHandSide& b,
                  const Teuchos::ParameterList& list) {
  const auto& matrix = Details::dereference(A);
  using RowMatrix = typename Details::TypesOf<std::decay_t<decltype(matrix)>>::RowMatrix;
  return Details::solveSystem<RowMatrix>(Teuchos::rcpFromRef(matrix), Details::dereference(x),
                                         Details::dereference(b), list);
}

}  // namespace Bathmos
