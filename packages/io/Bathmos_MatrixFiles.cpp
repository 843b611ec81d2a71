#include <Bathmos_MatrixFiles.hpp>

#include <Bathmos_Formats.hpp>
#include <Bathmos_OutputFile.hpp>

#include <Tpetra_Import.hpp>

#include <fmt/format.h>

namespace Bathmos::Details {
namespace {

Teuchos::RCP<const Map> allOnRoot(const Teuchos::RCP<const Comm>& comm, long long size) {
  return Teuchos::rcp(new const Map(size, comm->getRank() == 0 ? size : 0, 0, comm));
}

MultiVector onMap(const Teuchos::RCP<const Map>& map, const MultiVector& vectors) {
  MultiVector moved(map, vectors.getNumVectors());
  moved.doImport(vectors, Bridge::Types::Import(vectors.getMap(), map), Tpetra::INSERT);
  return moved;
}

MultiVector vectorsIn(const std::string& path, const Teuchos::RCP<const Map>& map,
                      const Purpose& purpose) {
  const auto comm = map->getComm();
  std::optional<Entries> entries;
  onRoot(*comm, [&] { entries = readEntries(path, purpose); });
  long long rows = entries ? entries->rows() : 0;
  long long columns = entries ? entries->columns() : 0;
  broadcast(*comm, rows);
  broadcast(*comm, columns);
  MultiVector whole(allOnRoot(comm, rows), columns);
  if (entries) {
    const auto host = whole.getLocalViewHost(Tpetra::Access::ReadWrite);
    for (const auto& [row, column, value] : entries->all()) host(row, column) = value;
  }
  return onMap(rows == purpose.length ? map : Teuchos::rcp(new const Map(rows, 0, comm)), whole);
}

/// All on rank 0.
Teuchos::RCP<CrsMatrix> matrixIn(const std::string& path, const Teuchos::RCP<const Comm>& comm,
                                 const Purpose& purpose) {
  long long height = 0;
  long long width = 0;
  Bridge::Rows rows;
  onRoot(*comm, [&] {
    const Entries entries = readEntries(path, purpose);
    height = entries.rows();
    width = entries.columns();
    rows.column.reserve(entries.all().size());
    rows.value.reserve(entries.all().size());
    auto entry = entries.all().begin();
    for (long long row = 0; row < height; ++row) {
      for (; entry != entries.all().end() && entry->row == row; ++entry)
        rows.add(entry->column, entry->value);
      rows.closeRow();
    }
  });
  broadcast(*comm, height);
  broadcast(*comm, width);
  return Bridge::assemble(allOnRoot(comm, height), rows,
                          width == height ? Teuchos::null : allOnRoot(comm, width));
}

}  // namespace

Teuchos::RCP<CrsMatrix> readMatrix(const Teuchos::RCP<const Comm>& comm, const std::string& path) {
  auto whole = matrixIn(path, comm, Purpose::matrix());
  if (comm->getSize() == 1) return whole;
  return Bridge::redistribute(*whole,
                              Teuchos::rcp(new const Map(whole->getGlobalNumRows(), 0, comm)));
}

Teuchos::RCP<CrsMatrix> readRows(const Teuchos::RCP<const Map>& map, const std::string& path) {
  const auto whole = matrixIn(path, map->getComm(),
                              Purpose::rowsOf(static_cast<long long>(map->getGlobalNumElements())));
  auto matrix = Teuchos::rcp(new CrsMatrix(map, 0));
  matrix->doImport(*whole, Bridge::Types::Import(whole->getRowMap(), map), Tpetra::INSERT);
  matrix->fillComplete(
      Teuchos::rcp(new const Map(whole->getDomainMap()->getGlobalNumElements(), 0, map->getComm())),
      map);
  return matrix;
}

MultiVector readVectors(const Teuchos::RCP<const Map>& map, const std::string& path) {
  return vectorsIn(path, map,
                   Purpose::vectorsOf(static_cast<long long>(map->getGlobalNumElements())));
}

MultiVector readVectorsOnRowsOrNodes(const Teuchos::RCP<const Map>& map, const std::string& path) {
  return vectorsIn(path, map, {false, static_cast<long long>(map->getGlobalNumElements()), true});
}

void writeVectors(const MultiVector& vectors, const std::string& path) {
  const auto comm = vectors.getMap()->getComm();
  const auto length = static_cast<long long>(vectors.getGlobalLength());
  const MultiVector whole = onMap(allOnRoot(comm, length), vectors);
  onRoot(*comm, [&] {
    const auto host = whole.getLocalViewHost(Tpetra::Access::ReadOnly);
    OutputFile file(path);
    file.write(fmt::format("%%MatrixMarket matrix array real general\n{} {}\n", length,
                           whole.getNumVectors()));
    for (std::size_t column = 0; column < whole.getNumVectors(); ++column) {
      for (long long row = 0; row < length; ++row) {
        file.write(fmt::format("{:.16e}\n", host(row, column)));
      }
    }
    file.commit();
  });
}

}  // namespace Bathmos::Details
