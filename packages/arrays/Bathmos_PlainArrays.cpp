#include <Bathmos_PlainArrays.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_DefaultMpiComm.hpp>

#include <algorithm>
#include <limits>

namespace Bathmos::Details::Plain {
namespace {

void requireRisingStarts(const CompressedRows& given) {
  if (given.starts == nullptr) throw InputError("the starts of the rows are a null pointer");
  if (given.starts[0] != 0 && given.starts[0] != 1)
    throw InputError(concat("the first row must start at 0 or 1, and not at ", given.starts[0]));
  const std::int64_t* const end = given.starts + given.numRows + 1;
  if (const auto* const fall = std::is_sorted_until(given.starts, end); fall != end)
    throw InputError(
        concat("the starts of the rows must not fall, and ", *fall, " follows ", fall[-1]));
  if (end[-1] > given.starts[0] && (given.columns == nullptr || given.values == nullptr))
    throw InputError("the columns or the values are a null pointer");
}

Bridge::Rows checkedRows(const CompressedRows& given, const Bridge::Map& map,
                         std::int64_t numColumns) {
  requireRisingStarts(given);
  const std::int64_t base = given.starts[0];
  const std::size_t numEntries = given.starts[given.numRows] - base;
  Bridge::Rows rows;
  reserveExactly(rows.column, numEntries);
  reserveExactly(rows.value, numEntries);
  for (int row = 0; row < given.numRows; ++row) {
    for (std::int64_t k = given.starts[row] - base; k < given.starts[row + 1] - base; ++k) {
      const std::int64_t column = given.columns[k];
      if (column < base || column >= numColumns + base)
        throw InputError(concat("row ", map.getGlobalElement(row) + base, " has the column ",
                                column, ", and the columns run from ", base, " to ",
                                numColumns - 1 + base));
      rows.add(column - base, given.values[k]);
    }
    rows.closeRow();
  }
  return rows;
}

}  // namespace

Teuchos::RCP<const Comm> communicatorOf(MPI_Comm comm) {
  if (!Kokkos::is_initialized()) Kokkos::initialize();
  const auto given = Teuchos::rcp(new Teuchos::MpiComm<int>(comm));
  return given->getSize() == 1 ? selfComm() : ownComm(given);
}

Map mapOf(std::int64_t numOwned, const Teuchos::RCP<const Comm>& comm) {
  using Index = Bridge::Map::global_ordinal_type;
  failTogether(*comm, [&] {
    if (numOwned < 0 || numOwned >= std::numeric_limits<int>::max())
      throw InputError(concat("a rank cannot have ", numOwned, " rows"));
  });
  const long long total = sumOverRanks(*comm, static_cast<long long>(numOwned));
  if (static_cast<Index>(total) != total)
    throw InputError(concat(total, " rows are too many for the indices of this Trilinos"));
  return Teuchos::rcp(new const Bridge::Map(total, static_cast<std::size_t>(numOwned), 0, comm));
}

Teuchos::RCP<Bridge::CrsMatrix> matrixOf(const CompressedRows& given, std::int64_t ownedColumns,
                                         const Teuchos::RCP<const Comm>& comm) {
  const Map map = mapOf(given.numRows, comm);
  const Map domain =
      onEveryRank(*comm, ownedColumns == given.numRows) ? map : mapOf(ownedColumns, comm);
  Bridge::Rows rows;
  failTogether(*comm, [&] {
    rows = checkedRows(given, *map, static_cast<std::int64_t>(domain->getGlobalNumElements()));
  });
  return Bridge::assemble(map, rows, domain);
}

MultiVector vectorsOf(const double* entries, std::size_t numColumns, const Map& map) {
  MultiVector vectors(map, numColumns, false);
  const std::size_t length = vectors.getLocalLength();
  const auto host = vectors.getLocalViewHost(Tpetra::Access::OverwriteAll);
  for (std::size_t j = 0; j < numColumns && length > 0; ++j)
    std::copy_n(entries + j * length, length, &host(0, j));
  return vectors;
}

void copyOut(const MultiVector& vectors, double* entries) {
  const std::size_t length = vectors.getLocalLength();
  for (std::size_t j = 0; j < vectors.getNumVectors(); ++j)
    std::copy_n(vectors.getData(j).get(), length, entries + j * length);
}

}  // namespace Bathmos::Details::Plain
