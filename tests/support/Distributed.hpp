#pragma once

#include "Dense.hpp"
#include "Testing.hpp"

#include <Bathmos_MatrixFiles.hpp>

#include <string>

namespace Bathmos::Testing {

using Details::CrsMatrix;
using Details::Map;
using Details::MultiVector;
using Details::RowMatrix;
using Operator = Tpetra::Operator<double>;

/// A way to spread a dense matrix over the ranks. Its row i gets the global index first + i * gap.
struct Layout {
  enum class Rows { even, cyclic, lastRankOnly, notOnFirstRank, random };

  Teuchos::RCP<const Map> map(int n) const;
  Teuchos::RCP<CrsMatrix> matrix(const Dense& A) const;
  MultiVector vectors(const Dense& X) const;

  /// New values on the old graph.
  void refill(CrsMatrix& matrix, const Dense& A) const;

  /// The whole of the vectors, on every rank.
  Dense gathered(const MultiVector& X) const;

  /// The operator, column by column.
  Dense dense(const Operator& M, Teuchos::ETransp mode = Teuchos::NO_TRANS) const;

  Rows rows = Rows::even;
  long long first = 0;
  long long gap = 1;
  bool reversedColumnMap = false;  ///< with every column in it, and each row stored backwards
  bool storedZeros = false;
  bool evenDomainMap = false;
  Teuchos::RCP<const Details::Comm> comm = world();
  int seed = 0;  ///< of random rows

 private:
  int rowOf(long long global) const { return static_cast<int>((global - first) / gap); }
  Teuchos::RCP<const Map> vectorMap(int n) const;
  Teuchos::RCP<CrsMatrix> withReversedColumns(const Dense& A) const;
};

/// The layouts that every preconditioner must cope with.
std::vector<std::pair<std::string, Layout>> awkwardLayouts();

}  // namespace Bathmos::Testing
