#include <Bathmos_GalleryMatrix.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Hints.hpp>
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
  const auto rowsOf = [&](Range share) {
    Bridge::Rows rows;
    for (int row = share.begin; row < share.end; ++row) {
      for (const auto& [column, value] : problem.row(map->getGlobalElement(row)))
        rows.add(column, value);
      rows.closeRow();
    }
    return rows;
  };
  auto each = resultsOfShares("Bathmos::gallery", {0, localSize(*map)}, rowsOf, rowsForAThread);
  for (int k = 1; k < sizeOf(each); ++k) each[0].append(std::exchange(each[k], {}));
  return Bridge::assemble(map, each[0]);
}

Teuchos::ParameterList edgeHintsOf(const EdgeMesh& mesh, const Teuchos::RCP<const Map>& edges) {
  const auto vertices = Teuchos::rcp(new const Map(mesh.numVertices, 0, edges->getComm()));
  Bridge::Rows rows;
  for (int row = 0; row < localSize(*edges); ++row) {
    const auto [tail, head] = mesh.ends(edges->getGlobalElement(row));
    rows.add(tail, -1);
    rows.add(head, 1);
    rows.closeRow();
  }
  const auto position = [&](long long vertex, int axis) { return mesh.position(vertex)[axis]; };
  return Teuchos::ParameterList()
      .set(HintKeys::gradient, Bridge::assemble(edges, rows, vertices))
      .set(HintKeys::vertices, Teuchos::rcp(new MultiVector(vectorsOf(vertices, 3, position))));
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
