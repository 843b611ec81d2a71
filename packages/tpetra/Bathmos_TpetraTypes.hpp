#pragma once

#include <Bathmos_Device.hpp>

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
  using Device = DeviceFor<typename Node::device_type>;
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

/// One column of a multivector as a plain view, in the execution space. It does not own its
/// entries.
template <class MultiVector, class Access>
auto columnOf(MultiVector& vectors, std::size_t column, Access access) {
  const auto at = [](const auto& all, std::size_t j) {
    using Entry = typename std::decay_t<decltype(all)>::value_type;
    return Kokkos::View<Entry*, typename TypesOf<MultiVector>::Device>(
        all.data() + j * all.stride(1), all.extent(0));
  };
  if (vectors.isConstantStride()) return at(vectors.getLocalViewDevice(access), column);
  if constexpr (std::is_const_v<MultiVector>) {
    return at(vectors.getVector(column)->getLocalViewDevice(access), 0);
  } else {
    return at(vectors.getVectorNonConst(column)->getLocalViewDevice(access), 0);
  }
}

}  // namespace Bathmos::Details
