#include <Bathmos_GalleryMatrix.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Memory.hpp>

namespace Bathmos::Details {
namespace {

void requireRoom(const Problem& problem, const Comm& comm) {
  constexpr double bytesPerRow = 400;
  const double rowsPerRank = std::ceil(static_cast<double>(problem.numRows) / comm.getSize());
  if (rowsPerRank > std::numeric_limits<int>::max()) {
    throw InputError(
        concat(problem.numRows, " rows are too many: the limit is 2^31 - 1 on one rank"));
  }
  try {
    failTogether(comm, [&] {
      requireMemory(bytesPerRow * rowsPerRank, "the problem", "choose a smaller size");
    });
  } catch (const SetupError& error) {
    throw InputError(error.what());
  }
}

}  // namespace

Teuchos::RCP<CrsMatrix> matrixOf(const Problem& problem, const Teuchos::RCP<const Comm>& comm) {
  requireRoom(problem, *comm);
  const auto map = Teuchos::rcp(new const Map(problem.numRows, 0, comm));
  Bridge::Rows rows;
  for (int row = 0; row < localSize(*map); ++row) {
    for (const auto& [column, value] : problem.row(map->getGlobalElement(row)))
      rows.add(column, value);
    rows.closeRow();
  }
  return Bridge::assemble(map, rows);
}

MultiVector vectorsOf(const Teuchos::RCP<const Map>& map, int numColumns,
                      const std::function<double(long long row, int column)>& entryAt) {
  MultiVector vectors(map, numColumns);
  const auto host = vectors.getLocalViewHost(Tpetra::Access::OverwriteAll);
  for (int column = 0; column < numColumns; ++column) {
    for (int row = 0; row < localSize(*map); ++row) {
      host(row, column) = entryAt(map->getGlobalElement(row), column);
    }
  }
  return vectors;
}

}  // namespace Bathmos::Details
