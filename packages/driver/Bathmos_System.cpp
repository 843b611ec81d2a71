#include <Bathmos_System.hpp>

#include <Bathmos_Configuration.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_LobOptions.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Progress.hpp>
#include <Bathmos_RealForm.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_StratimikosList.hpp>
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

/// MueLu needs whole nodes on each rank.
int equationsForMueLu(Teuchos::ParameterList list) {
  constexpr const char* key = "number of equations";
  const Teuchos::ParameterList& keys = list.sublist(ListKeys::ifpack2);
  return keys.isType<int>(key) ? keys.get<int>(key) : 1;
}

Triangle triangleIn(const Teuchos::ParameterList& list) {
  const auto word = textAt(list, ListKeys::triangle);
  if (!word) return Triangle::ask;
  if (sameIgnoringCase(*word, "mirror")) return Triangle::mirror;
  if (sameIgnoringCase(*word, "keep")) return Triangle::keep;
  throw InputError(R"("triangle" must be mirror or keep, not )" + inQuotes(*word));
}

/// z x, or z times the conjugate of x, for x in the real form.
MultiVector timesComplex(std::complex<double> z, const MultiVector& x, bool conjugate = false) {
  MultiVector product(x, Teuchos::Copy);
  const auto host = product.getLocalViewHost(Tpetra::Access::ReadWrite);
  for (std::size_t j = 0; j < host.extent(1); ++j) {
    for (std::size_t k = 0; k < host.extent(0); k += 2) {
      const auto value = z * std::complex(host(k, j), conjugate ? -host(k + 1, j) : host(k + 1, j));
      host(k, j) = value.real();
      host(k + 1, j) = value.imag();
    }
  }
  return product;
}

}  // namespace

System::System(const Teuchos::RCP<const Comm>& comm, const Teuchos::ParameterList& list)
    : list_(list) {
  if (const auto problem = textAt(list_, ListKeys::problem)) {
    name_ = *problem;
    problem_ = galleryProblem(name_);
    announce("building " + name_);
    matrix_ = matrixOf(*problem_, comm);
    rows_ = matrix_->getRowMap();
  } else {
    const bool harwellBoeing = list_.isParameter(ListKeys::harwellBoeingFile);
    name_ =
        *textAt(list_, harwellBoeing ? ListKeys::harwellBoeingFile : ListKeys::matrixMarketFile);
    const FileMatrix file = readSystem(comm, name_, equationsForMueLu(list_), triangleIn(list_));
    matrix_ = file.matrix;
    isComplex_ = file.isComplex;
    rows_ = file.rows;
    ownRightHandSide_ = file.rightHandSide;
    faultOfOwn_ = file.faultOfRightHandSide;
  }
  coordinatesOfFile_ = coordinatesInFile();
  readHints();
}

void System::readHints() {
  const auto& map = rows_;
  if (const auto path = textAt(list_, ListKeys::modesFile))
    hints_.set(HintKeys::nearNullSpace, Teuchos::rcp(new MultiVector(readTable(map, *path))));
  if (const auto path = textAt(list_, ListKeys::fieldsFile))
    hints_.set(HintKeys::fields, Teuchos::rcp(new MultiVector(readVectors(map, *path))));
  if (const auto path = textAt(list_, ListKeys::schurFile))
    hints_.set(HintKeys::schurMatrix, readMatrix(map->getComm(), *path, triangleIn(list_)));
  if (const auto path = textAt(list_, ListKeys::gradientFile)) {
    const auto G = readRows(map, *path);
    hints_.set(HintKeys::gradient, G);
    hints_.set(HintKeys::vertices,
               Teuchos::rcp(new MultiVector(
                   readTable(G->getDomainMap(), *textAt(list_, ListKeys::verticesFile)))));
  } else if (problem_ && problem_->edges) {
    hints_.setParameters(edgeHintsOf(*problem_->edges, map));
  }
}

FileVectors System::forMatrix(const FileVectors& vectors) const {
  return isComplex_ ? FileVectors{inRealForm(vectors, matrix_->getRowMap()), true, vectors.source}
                    : vectors;
}

FileVectors System::forFile(const FileVectors& vectors) const {
  if (!isComplex_) return vectors;
  MultiVector parts(rows_, 2 * vectors.columns.getNumVectors());
  const auto in = vectors.columns.getLocalViewHost(Tpetra::Access::ReadOnly);
  const auto out = parts.getLocalViewHost(Tpetra::Access::OverwriteAll);
  for (std::size_t j = 0; j < in.extent(1); ++j) {
    for (std::size_t k = 0; k < in.extent(0); ++k) out(k / 2, 2 * j + k % 2) = in(k, j);
  }
  return {parts, true};
}

FileVectors System::rightHandSide(const Teuchos::ParameterList& list) const {
  if (const auto path = textAt(list, ListKeys::rhsFile)) return vectorsIn(*path);
  const auto kind = textAt(list, ListKeys::rhs);
  if (!kind && ownRightHandSide_) return forMatrix(*ownRightHandSide_);
  if (!kind && !faultOfOwn_.empty()) throw InputError(faultOfOwn_);
  const auto between = [&](double low, double high) {
    return forMatrix(
        {vectorsOf(rows_, 1,
                   [=](long long row, int) { return low + (high - low) * seededUniform(row, 7); }),
         false, kind.value_or("")});
  };
  if (kind == "ones") return between(1, 1);
  if (kind == "random") return between(-1, 1);
  return {times((kind == "row-sums" ? between(1, 1) : between(0.5, 1.5)).columns), isComplex_,
          kind.value_or("manufactured")};
}

void System::requireRightHandSide(const Teuchos::ParameterList& list) const {
  if (problem_ || ownRightHandSide_ || !faultOfOwn_.empty() || list.isParameter(ListKeys::rhs) ||
      list.isParameter(ListKeys::rhsFile))
    return;
  throw InputError(name_ +
                   ": the file holds no right-hand side, and --solution needs one; give --rhs with "
                   "a file, or with ones, row-sums, random or manufactured");
}

/// As in the library, a complex operator is the part of the real one that commutes with i.
MultiVector System::applied(const Bridge::Types::Operator& M, const MultiVector& x,
                            bool transpose) const {
  const auto onRealForm = [&](const MultiVector& in) {
    MultiVector out(in.getMap(), in.getNumVectors());
    M.apply(in, out, transpose ? Teuchos::TRANS : Teuchos::NO_TRANS);
    return out;
  };
  if (!isComplex_) return onRealForm(x);
  MultiVector sum = onRealForm(timesComplex(1, x, transpose));
  sum.update(1, timesComplex({0, -1}, onRealForm(timesComplex({0, 1}, x, transpose))), 1);
  return timesComplex(0.5, sum, transpose);
}

MultiVector System::guessFor(const FileVectors& b) const {
  const std::size_t numColumns = b.columns.getNumVectors();
  const auto path = textAt(list_, ListKeys::guessFile);
  if (!path) return {matrix_->getRowMap(), numColumns};
  const FileVectors guess = vectorsIn(*path);
  if (guess.isComplex && !b.isComplex)
    throw InputError(*path + ": the guess is complex, and the system is real");
  MultiVector x = b.isComplex ? inTwoParts(guess) : guess.columns;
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
  if (sameIgnoringCase(textAt(list, ListKeys::preconditioner).value_or(""), mueLuType) &&
      hints_.isParameter(HintKeys::nearNullSpace))
    list.sublist(ListKeys::ifpack2)
        .sublist("user data")
        .setEntry("Nullspace", hints_.getEntry(HintKeys::nearNullSpace));
  if (isComplex_)
    list.set(ListKeys::ifpack2, withHintsDoubled<RowMatrix>(list.sublist(ListKeys::ifpack2)));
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
  MultiVector coordinates = readVectorsOnRowsOrNodes(rows_, *path);
  if (coordinates.getNumVectors() > 3) {
    throw InputError(
        concat(*path, ": coordinates have at most 3 columns, not ", coordinates.getNumVectors()));
  }
  return coordinates;
}

}  // namespace Bathmos::Details
