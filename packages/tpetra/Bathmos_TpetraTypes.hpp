#pragma once

#include <Ifpack2_Preconditioner.hpp>
#include <Tpetra_CrsMatrix_fwd.hpp>
#include <Tpetra_Import_fwd.hpp>
#include <Tpetra_MultiVector.hpp>
#include <Tpetra_RowMatrix.hpp>

namespace Bathmos::Details {

/// The Tpetra and Ifpack2 types that go with a matrix type.
template <class MatrixType>
struct TypesOf {
  using Scalar = typename MatrixType::scalar_type;
  using LocalOrdinal = typename MatrixType::local_ordinal_type;
  using GlobalOrdinal = typename MatrixType::global_ordinal_type;
  using Node = typename MatrixType::node_type;
  using Device = typename Node::device_type;
  using Real = typename Teuchos::ScalarTraits<Scalar>::magnitudeType;
  static constexpr bool isComplex = !std::is_same_v<Scalar, Real>;

  using Map = Tpetra::Map<LocalOrdinal, GlobalOrdinal, Node>;
  using Import = Tpetra::Import<LocalOrdinal, GlobalOrdinal, Node>;
  using MultiVector = Tpetra::MultiVector<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
  using Vector = Tpetra::Vector<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
  using Operator = Tpetra::Operator<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
  using RowMatrix = Tpetra::RowMatrix<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
  using CrsMatrix = Tpetra::CrsMatrix<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
  using Preconditioner = Ifpack2::Preconditioner<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
};

/// One column of a multivector as a plain view, in the execution space.
template <class MultiVector, class Access>
auto columnOf(MultiVector& vectors, std::size_t column, Access access) {
  if (vectors.isConstantStride()) {
    return Kokkos::subview(vectors.getLocalViewDevice(access), Kokkos::ALL, column);
  }
  if constexpr (std::is_const_v<MultiVector>) {
    return Kokkos::subview(vectors.getVector(column)->getLocalViewDevice(access), Kokkos::ALL, 0);
  } else {
    return Kokkos::subview(vectors.getVectorNonConst(column)->getLocalViewDevice(access),
                           Kokkos::ALL, 0);
  }
}

}  // namespace Bathmos::Details
