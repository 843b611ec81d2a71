#include <Bathmos_MergedBlocks.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_TpetraBridge.hpp>

namespace Bathmos::Details {
namespace {

template <class MatrixType, class Types = TypesOf<MatrixType>>
class Merger {
  using Map = typename Types::Map;
  using Block = typename MergedBlocks<MatrixType>::Block;
  using Index = typename Types::GlobalOrdinal;
  using Scalar = typename Types::Scalar;
  using CrsMatrix = typename Types::CrsMatrix;
  using Bridge = TpetraBridge<MatrixType>;

 public:
  explicit Merger(const std::vector<Teuchos::RCP<const Map>>& fields) : fields_(fields) {
    std::size_t numRows = 0;
    for (const auto& field : fields) numRows += localSize(*field);
    const auto comm = ownComm(fields[0]->getComm());
    map_ = Teuchos::rcp(
        new const Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), numRows, 0, comm));
    long long first = sumOverLowerRanks(*comm, static_cast<long long>(numRows));
    for (const auto& field : fields) {
      first_.push_back(fromAllRanks(*comm, first));
      first += localSize(*field);
    }
  }

  /// The blocks that are transposed are merged as they are stored, and then transposed together.
  Teuchos::RCP<const MatrixType> merged(const std::vector<Block>& blocks) const {
    std::vector<Term> terms;
    std::vector<Term> mirrored;
    for (Block block : blocks) {
      if (block.transposed) std::swap(block.row, block.column);
      (block.transposed ? mirrored : terms).push_back(termOf(block));
    }
    if (!mirrored.empty()) {
      const auto rest = Bridge::transposed(*sumOf(mirrored));
      Term& term = terms.emplace_back(Term{0, 1, rowsOf(*rest), {}});
      for (int k = 0; k < localSize(*rest->getColMap()); ++k)
        term.columns.push_back(rest->getColMap()->getGlobalElement(k));
    }
    return sumOf(terms);
  }

 private:
  struct Term {
    int firstRow;
    Scalar factor;
    HostRows<Scalar> rows;
    std::vector<long long> columns;  ///< in the merged numbers
  };

  Teuchos::RCP<const MatrixType> sumOf(const std::vector<Term>& terms) const {
    std::size_t numEntries = 0;
    for (const Term& term : terms) numEntries += term.rows.value.size();
    typename Bridge::Rows rows;
    reserveLong(rows.column, numEntries);
    reserveLong(rows.value, numEntries);
    for (int row = 0; row < localSize(*map_); ++row) {
      for (const Term& term : terms) {
        if (row < term.firstRow || row >= term.firstRow + term.rows.numRows) continue;
        term.rows.forEachEntry(row - term.firstRow, [&](int column, Scalar value) {
          rows.add(term.columns[column], term.factor * value);
        });
      }
      rows.closeRow();
    }
    return Bridge::assemble(map_, rows);
  }

  static HostRows<Scalar> rowsOf(const CrsMatrix& A) {
    const auto local = A.getLocalMatrixHost();
    const auto start =
        allocate<std::size_t, Kokkos::HostSpace>("Bathmos::row starts", local.graph.row_map.size());
    std::copy_n(local.graph.row_map.data(), start.size(), start.data());
    return {localSize(*A.getRowMap()), 0, start, local.graph.entries, local.values};
  }

  Term termOf(const Block& block) const {
    const auto A = matrixOf(block);
    if (!A->getRowMap()->isSameAs(*fields_[block.row]) ||
        !A->getDomainMap()->isSameAs(*fields_[block.column]))
      throw InputError(concat("block (", block.row, ", ", block.column,
                              ") must have its rows and its domain on the maps of those fields"));
    const int rank = map_->getComm()->getRank();
    return {static_cast<int>(first_[block.row][rank] - first_[0][rank]), block.factor, rowsOf(*A),
            mergedNumbers(*A->getColMap(), block.column)};
  }

  Teuchos::RCP<const CrsMatrix> matrixOf(const Block& block) const {
    if (!block.diagonal.is_null()) {
      const auto entries = block.diagonal->getData(0);
      typename Bridge::Rows rows;
      for (int row = 0; row < sizeOf(entries); ++row) {
        rows.add(fields_[block.column]->getGlobalElement(row), entries[row]);
        rows.closeRow();
      }
      return Bridge::assemble(fields_[block.row], rows, fields_[block.column]);
    }
    const auto A = Teuchos::rcp_dynamic_cast<const CrsMatrix>(block.matrix);
    if (A.is_null() || !A->isFillComplete())
      throw InputError(concat("block (", block.row, ", ", block.column,
                              ") must be a Tpetra::CrsMatrix that is fill complete"));
    return A;
  }

  std::vector<long long> mergedNumbers(const Map& columnMap, int field) const {
    std::vector<Index> indices(localSize(columnMap));
    for (int k = 0; k < sizeOf(indices); ++k) indices[k] = columnMap.getGlobalElement(k);
    std::vector<int> ranks(indices.size());
    std::vector<int> rows(indices.size());
    ownMap(fields_[field])
        ->getRemoteIndexList(Teuchos::arrayViewFromVector(indices),
                             Teuchos::arrayViewFromVector(ranks),
                             Teuchos::arrayViewFromVector(rows));
    std::vector<long long> numbers(indices.size());
    for (int k = 0; k < sizeOf(numbers); ++k) numbers[k] = first_[field][ranks[k]] + rows[k];
    return numbers;
  }

  const std::vector<Teuchos::RCP<const Map>>& fields_;
  Teuchos::RCP<const Map> map_;
  std::vector<std::vector<long long>> first_;  ///< of each field on each rank
};

}  // namespace

template <class MatrixType, class Types>
Teuchos::RCP<const MatrixType> MergedBlocks<MatrixType, Types>::matrixOf(
    [[maybe_unused]] const std::vector<Map>& fields,
    [[maybe_unused]] const std::vector<Block>& blocks) {
  if constexpr (Types::isComplex) {
    throw InputError("a blocked operator must be real; merge a complex one into a CrsMatrix");
  } else {
    return Merger<MatrixType>(fields).merged(blocks);
  }
}

#define BATHMOS_INSTANTIATE(MatrixType) template struct MergedBlocks<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)
BATHMOS_FOR_EACH_COMPLEX_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
