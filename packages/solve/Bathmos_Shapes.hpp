#pragma once

#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_Text.hpp>

namespace Bathmos::Details {

template <class MatrixType, class MultiVector>
void requireMatchingShapes(const MatrixType& A, const MultiVector& x, const MultiVector& b) {
  requireUsable(A);
  if (x.getNumVectors() != b.getNumVectors()) {
    throw InputError(
        concat("x has ", x.getNumVectors(), " columns, but b has ", b.getNumVectors()));
  }
  const auto map = A.getDomainMap();
  if (!map->isSameAs(*x.getMap()) || !map->isSameAs(*b.getMap())) {
    throw InputError("x and b must be on the domain map of the matrix");
  }
}

/// `applied` may be null.
template <class MatrixType, class Operator>
void requireMatchingOperator(const MatrixType& A, const Operator* applied) {
  if (applied == nullptr) return;
  const auto map = A.getDomainMap();
  if (!map->isSameAs(*applied->getDomainMap()) || !map->isSameAs(*applied->getRangeMap()))
    throw InputError("the operator must have the domain and range maps of the matrix");
}

}  // namespace Bathmos::Details
