#pragma once

#include <Bathmos_TpetraTypes.hpp>

#include <Tpetra_BlockCrsMatrix.hpp>

namespace Bathmos::Details {

template <class MatrixType, class Types = TypesOf<MatrixType>>
using BlockMatrixOf = Tpetra::BlockCrsMatrix<typename Types::Scalar, typename Types::LocalOrdinal,
                                             typename Types::GlobalOrdinal, typename Types::Node>;

/// 1 for any but a BlockCrsMatrix.
template <class MatrixType>
int blockSizeOf(const MatrixType& A) {
  const auto* const blocks = dynamic_cast<const BlockMatrixOf<MatrixType>*>(&A);
  return blocks == nullptr ? 1 : blocks->getBlockSize();
}

}  // namespace Bathmos::Details
