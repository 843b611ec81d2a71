#pragma once

#include <Bathmos_TpetraTypes.hpp>

#include <vector>

namespace Bathmos::Details {

/// One matrix from blocks between fields. Each rank has its rows of one field after those of the
/// other, in consecutive numbers. Everything is collective.
template <class MatrixType, class Types = TypesOf<MatrixType>>
struct MergedBlocks {
  using Map = Teuchos::RCP<const typename Types::Map>;

  /// A term of the sum: a multiple of a matrix, of its transpose, or of a diagonal.
  struct Block {
    int row;
    int column;
    typename Types::Scalar factor;
    bool transposed;
    Teuchos::RCP<const MatrixType> matrix{};
    Teuchos::RCP<const typename Types::MultiVector> diagonal{};
  };

  static Teuchos::RCP<const MatrixType> matrixOf(const std::vector<Map>& fields,
                                                 const std::vector<Block>& blocks);
};

}  // namespace Bathmos::Details
