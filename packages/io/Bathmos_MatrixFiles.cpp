#include <Bathmos_MatrixFiles.hpp>

#include <Bathmos_Formats.hpp>
#include <Bathmos_OutputFile.hpp>
#include <Bathmos_RealForm.hpp>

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

/// What every rank knows of the entries that rank 0 has, if it has any.
struct Shape {
  Shape(const Comm& comm, const Entries* entries) {
    std::vector<double> numbers(3, -1);
    if (entries != nullptr)
      numbers = {1.0 * entries->rows(), 1.0 * entries->columns(), entries->isComplex() ? 1.0 : 0.0};
    broadcast(comm, numbers);
    rows = std::llround(numbers[0]);
    columns = std::llround(numbers[1]);
    isComplex = numbers[2] > 0;
  }

  long long rows;  ///< negative if there are none
  long long columns;
  bool isComplex;
};

std::unique_ptr<Entries> entriesIn(const std::string& path, const Comm& comm,
                                   const Purpose& purpose) {
  std::unique_ptr<Entries> entries;
  onRoot(comm, [&] { entries = std::make_unique<Entries>(readEntries(path, purpose)); });
  return entries;
}

void requireReal(bool isComplex, const std::string& path) {
  if (isComplex)
    throw InputError(path + ": these numbers must be real, and the file's are complex");
}

std::optional<FileVectors> vectorsFrom(const Entries* entries, const std::string& path,
                                       const Teuchos::RCP<const Map>& map) {
  const auto comm = map->getComm();
  const Shape shape(*comm, entries);
  if (shape.rows < 0) return std::nullopt;
  const int parts = shape.isComplex ? 2 : 1;
  MultiVector whole(allOnRoot(comm, shape.rows), parts * shape.columns);
  if (entries != nullptr) {
    const auto host = whole.getLocalViewHost(Tpetra::Access::ReadWrite);
    for (const auto& [row, column, value] : entries->all()) {
      host(row, parts * column) = value.real();
      if (shape.isComplex) host(row, 2 * column + 1) = value.imag();
    }
  }
  const bool fits = shape.rows == static_cast<long long>(map->getGlobalNumElements());
  std::string source = entries == nullptr || entries->variable.empty()
                           ? path
                           : concat(path, ": ", entries->variable);
  broadcast(*comm, source);
  return FileVectors{onMap(fits ? map : Teuchos::rcp(new const Map(shape.rows, 0, comm)), whole),
                     shape.isComplex, source};
}

MultiVector realVectorsIn(const std::string& path, const Teuchos::RCP<const Map>& map, bool orNodes,
                          bool mayBeIndexed) {
  const Purpose purpose{false, static_cast<long long>(map->getGlobalNumElements()), orNodes,
                        mayBeIndexed};
  const FileVectors vectors =
      *vectorsFrom(entriesIn(path, *map->getComm(), purpose).get(), path, map);
  requireReal(vectors.isComplex, path);
  return vectors.columns;
}

/// All on rank 0. It lets go of the entries early.
Teuchos::RCP<CrsMatrix> matrixFrom(std::unique_ptr<Entries> entries, const Shape& shape,
                                   const Teuchos::RCP<const Comm>& comm) {
  const int parts = shape.isComplex ? 2 : 1;
  Bridge::Rows rows;
  onRoot(*comm, [&] {
    const auto& all = entries->all();
    rows.column.reserve(all.size() * parts * parts);
    rows.value.reserve(all.size() * parts * parts);
    auto end = all.begin();
    for (long long row = 0; row < shape.rows; ++row) {
      const auto first = std::exchange(
          end, std::find_if(end, all.end(), [&](const auto& entry) { return entry.row != row; }));
      const auto forEachEntry = [&](const auto& visit) {
        std::for_each(first, end, [&](const auto& entry) { visit(entry.column, entry.value); });
      };
      if (shape.isComplex) {
        appendRealForm(rows, forEachEntry);
      } else {
        forEachEntry([&](int column, Entries::Value value) { rows.add(column, value.real()); });
        rows.closeRow();
      }
    }
  });
  entries.reset();
  return Bridge::assemble(
      allOnRoot(comm, parts * shape.rows), rows,
      shape.columns == shape.rows ? Teuchos::null : allOnRoot(comm, shape.columns));
}

}  // namespace

FileMatrix readSystem(const Teuchos::RCP<const Comm>& comm, const std::string& path, int run,
                      Triangle triangle) {
  auto entries = entriesIn(path, *comm, Purpose::matrix(triangle));
  const Shape shape(*comm, entries.get());
  const std::size_t size = run > 0 && shape.rows % run == 0 ? run : 1;
  FileMatrix file{{},
                  shape.isComplex,
                  Teuchos::rcp(new const Map(
                      shape.rows, size * localSize(Map(shape.rows / size, 0, comm)), 0, comm))};
  file.rightHandSide =
      vectorsFrom(entries ? entries->rightHandSide.get() : nullptr, path, file.rows);
  if (entries) file.faultOfRightHandSide = entries->faultOfRightHandSide;
  broadcast(*comm, file.faultOfRightHandSide);
  file.matrix = matrixFrom(std::move(entries), shape, comm);
  if (comm->getSize() > 1)
    file.matrix =
        Bridge::redistribute(*file.matrix, shape.isComplex ? doubled(*file.rows) : file.rows);
  return file;
}

FileVectors readAnyVectors(const Teuchos::RCP<const Map>& map, const std::string& path) {
  const Purpose purpose = Purpose::vectorsOf(static_cast<long long>(map->getGlobalNumElements()));
  return *vectorsFrom(entriesIn(path, *map->getComm(), purpose).get(), path, map);
}

MultiVector inTwoParts(const FileVectors& vectors) {
  if (vectors.isComplex) return vectors.columns;
  MultiVector parts(vectors.columns.getMap(), 2 * vectors.columns.getNumVectors());
  for (std::size_t j = 0; j < vectors.columns.getNumVectors(); ++j)
    parts.getVectorNonConst(2 * j)->assign(*vectors.columns.getVector(j));
  return parts;
}

MultiVector inRealForm(const FileVectors& vectors, const Teuchos::RCP<const Map>& map) {
  const MultiVector parts = inTwoParts(vectors);
  MultiVector pairs(map, parts.getNumVectors() / 2);
  const auto in = parts.getLocalViewHost(Tpetra::Access::ReadOnly);
  const auto out = pairs.getLocalViewHost(Tpetra::Access::OverwriteAll);
  for (std::size_t j = 0; j < out.extent(1); ++j) {
    for (std::size_t k = 0; k < out.extent(0); ++k) out(k, j) = in(k / 2, 2 * j + k % 2);
  }
  return pairs;
}

Teuchos::RCP<CrsMatrix> readMatrix(const Teuchos::RCP<const Comm>& comm, const std::string& path,
                                   Triangle triangle) {
  const FileMatrix file = readSystem(comm, path, 1, triangle);
  requireReal(file.isComplex, path);
  return file.matrix;
}

Teuchos::RCP<CrsMatrix> readRows(const Teuchos::RCP<const Map>& map, const std::string& path) {
  const auto comm = map->getComm();
  auto entries =
      entriesIn(path, *comm, Purpose::rowsOf(static_cast<long long>(map->getGlobalNumElements())));
  const Shape shape(*comm, entries.get());
  requireReal(shape.isComplex, path);
  const auto whole = matrixFrom(std::move(entries), shape, comm);
  auto matrix = Teuchos::rcp(new CrsMatrix(map, 0));
  matrix->doImport(*whole, Bridge::Types::Import(whole->getRowMap(), map), Tpetra::INSERT);
  matrix->fillComplete(Teuchos::rcp(new const Map(shape.columns, 0, comm)), map);
  return matrix;
}

MultiVector readVectors(const Teuchos::RCP<const Map>& map, const std::string& path) {
  return realVectorsIn(path, map, false, true);
}

MultiVector readVectorsOnRowsOrNodes(const Teuchos::RCP<const Map>& map, const std::string& path) {
  return realVectorsIn(path, map, true, false);
}

MultiVector readTable(const Teuchos::RCP<const Map>& map, const std::string& path) {
  return realVectorsIn(path, map, false, false);
}

void writeVectors(const MultiVector& vectors, const std::string& path, bool isComplex) {
  const auto comm = vectors.getMap()->getComm();
  const auto length = static_cast<long long>(vectors.getGlobalLength());
  const MultiVector whole = onMap(allOnRoot(comm, length), vectors);
  onRoot(*comm, [&] {
    const auto host = whole.getLocalViewHost(Tpetra::Access::ReadOnly);
    OutputFile file(path);
    const std::size_t parts = isComplex ? 2 : 1;
    file.write(fmt::format("%%MatrixMarket matrix array {} general\n{} {}\n",
                           isComplex ? "complex" : "real", length, whole.getNumVectors() / parts));
    for (std::size_t column = 0; column < whole.getNumVectors(); column += parts) {
      for (long long row = 0; row < length; ++row) {
        file.write(isComplex
                       ? fmt::format("{:.16e} {:.16e}\n", host(row, column), host(row, column + 1))
                       : fmt::format("{:.16e}\n", host(row, column)));
      }
    }
    file.commit();
  });
}

}  // namespace Bathmos::Details
