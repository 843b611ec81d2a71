#include <Bathmos_System.hpp>

#include <Bathmos_Configuration.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_LobOptions.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Progress.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_Types.hpp>

namespace Bathmos::Details {
namespace {

bool methodTakes(const Teuchos::ParameterList& list, const char* key) {
  const ParameterTable* table =
      findMethodTable(upperCase(trim(textAt(list, ListKeys::preconditioner).value_or(""))));
  return table != nullptr && table->takes(key);
}

/// The key under which the preconditioner takes coordinates. Those of a file go to any method that
/// can use them, and the gallery's only where a key asks for them.
std::optional<std::string> keyForCoordinates(Teuchos::ParameterList list, bool fromFile) {
  const auto is = [](const Teuchos::ParameterList& in, const char* key, const char* value) {
    return in.isType<std::string>(key) && sameIgnoringCase(*textAt(in, key), value);
  };
  const Teuchos::ParameterList& keys = list.sublist(ListKeys::ifpack2);
  if (is(keys, "partitioner: type", "line")) return "partitioner: coordinates";
  const bool askedFor =
      is(keys, LobKeys::partition, "boxes") ||
      (keys.isParameter(LobKeys::boxSide) && !keys.isParameter(LobKeys::partition)) ||
      is(keys, LobKeys::basis, "coordinates");
  if (methodTakes(list, HintKeys::coordinates) && (fromFile || askedFor))
    return HintKeys::coordinates;
  return std::nullopt;
}

}  // namespace

System::System(const Teuchos::RCP<const Comm>& comm, const Teuchos::ParameterList& list)
    : list_(list) {
  if (const auto problem = textAt(list_, ListKeys::problem)) {
    name_ = *problem;
    problem_ = galleryProblem(name_);
    announce("building " + name_);
    matrix_ = matrixOf(*problem_, comm);
  } else {
    const bool harwellBoeing = list_.isParameter(ListKeys::harwellBoeingFile);
    name_ =
        *textAt(list_, harwellBoeing ? ListKeys::harwellBoeingFile : ListKeys::matrixMarketFile);
    matrix_ = readMatrix(comm, name_);
  }
  coordinatesOfFile_ = coordinatesInFile();
  readHints();
}

void System::readHints() {
  const auto map = matrix_->getRowMap();
  for (const auto& [file, key] : {std::pair(ListKeys::modesFile, HintKeys::nearNullSpace),
                                  {ListKeys::fieldsFile, HintKeys::fields}}) {
    if (const auto path = textAt(list_, file))
      hints_.set(key, Teuchos::rcp(new MultiVector(readVectors(map, *path))));
  }
  if (const auto path = textAt(list_, ListKeys::schurFile))
    hints_.set(HintKeys::schurMatrix, readMatrix(map->getComm(), *path));
  if (const auto path = textAt(list_, ListKeys::gradientFile)) {
    const auto G = readRows(map, *path);
    hints_.set(HintKeys::gradient, G);
    hints_.set(HintKeys::vertices,
               Teuchos::rcp(new MultiVector(
                   readVectors(G->getDomainMap(), *textAt(list_, ListKeys::verticesFile)))));
  } else if (problem_ && problem_->edges) {
    hints_.setParameters(edgeHintsOf(*problem_->edges, map));
  }
}

MultiVector System::rightHandSide() const {
  const auto map = matrix_->getRowMap();
  if (const auto path = textAt(list_, ListKeys::rhsFile)) return readVectors(map, *path);
  const auto between = [&](double low, double high) {
    return vectorsOf(
        map, 1, [=](long long row, int) { return low + (high - low) * seededUniform(row, 7); });
  };
  const auto kind = textAt(list_, ListKeys::rhs);
  if (kind == "ones") return between(1, 1);
  if (kind == "row-sums") return times(between(1, 1));
  if (kind == "random") return between(-1, 1);
  return times(between(0.5, 1.5));
}

MultiVector System::guess(std::size_t numColumns) const {
  const auto path = textAt(list_, ListKeys::guessFile);
  if (!path) return {matrix_->getRowMap(), numColumns};
  MultiVector x = readVectors(matrix_->getRowMap(), *path);
  if (x.getNumVectors() != numColumns) {
    throw InputError(concat(*path, ": the guess has ", x.getNumVectors(),
                            " columns, and the right-hand side has ", numColumns));
  }
  return x;
}

Teuchos::ParameterList System::withHints(Teuchos::ParameterList list) const {
  for (const auto& [key, entry] : entriesOf(hints_)) {
    if (methodTakes(list, key.c_str())) list.sublist(ListKeys::ifpack2).setEntry(key, entry);
  }
  auto coordinates = coordinatesOfFile_;
  const auto key = keyForCoordinates(list, coordinates.has_value());
  if (key && !coordinates && problem_) {
    coordinates = vectorsOf(matrix_->getRowMap(), problem_->dimension,
                            [&](long long row, int axis) { return problem_->position(row)[axis]; });
  }
  if (key && coordinates) {
    list.sublist(ListKeys::ifpack2).set(*key, Teuchos::rcp(new MultiVector(*coordinates)));
  }
  return list;
}

Pattern System::pattern() const {
  const auto local = Bridge::localMatrix(*matrix_);
  return {local.graph(), local};
}

MultiVector System::times(const MultiVector& x) const {
  MultiVector product(x.getMap(), x.getNumVectors());
  matrix_->apply(x, product);
  return product;
}

std::optional<MultiVector> System::coordinatesInFile() const {
  const auto path = textAt(list_, ListKeys::coordinatesFile);
  if (!path) return std::nullopt;
  MultiVector coordinates = readVectorsOnRowsOrNodes(matrix_->getRowMap(), *path);
  if (coordinates.getNumVectors() > 3) {
    throw InputError(
        concat(*path, ": coordinates have at most 3 columns, not ", coordinates.getNumVectors()));
  }
  return coordinates;
}

}  // namespace Bathmos::Details
