#pragma once

#include <Bathmos_DenseMatrix.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_MatrixProfile.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_Seeded.hpp>

namespace Bathmos::Details {

namespace HintKeys {
inline constexpr const char* coordinates = "coordinates";
inline constexpr const char* nearNullSpace = "near null space";
inline constexpr const char* blockSize = "block size";
}  // namespace HintKeys

inline Parameter coordinatesParameter() {
  return Parameter::input(
      HintKeys::coordinates, Parameter::Kind::vectors,
      "The positions, in 1 to 3 columns, with a row for each unknown or for each node.");
}

inline Parameter nearNullSpaceParameter() {
  return Parameter::input(HintKeys::nearNullSpace, Parameter::Kind::vectors,
                          "Vectors that the matrix nearly annihilates, such as rigid-body modes.");
}

inline bool isHint(const std::string& key) {
  return key == HintKeys::coordinates || key == HintKeys::nearNullSpace ||
         key == HintKeys::blockSize;
}

/// What the application knows beyond the matrix, with one row for each of this rank's.
struct Hints {
  /// The same with each column replaced by change(column), which may have another length.
  template <class Change>
  Hints withColumns(const Change& change) const {
    Hints changed{std::nullopt, std::nullopt, blockSize, forCg};
    for (const auto table : {&Hints::coordinates, &Hints::nearNullSpace}) {
      if (!(this->*table)) continue;
      for (int j = 0; j < (this->*table)->columns(); ++j) {
        const std::vector<double> column = change((this->*table)->column(j));
        if (j == 0) (changed.*table).emplace(sizeOf(column), (this->*table)->columns());
        std::copy(column.begin(), column.end(), (changed.*table)->column(j));
      }
    }
    return changed;
  }

  std::optional<DenseMatrix> coordinates;
  std::optional<DenseMatrix> nearNullSpace;
  std::optional<int> blockSize;
  bool forCg =
      false;  ///< CG will run if the matrix suits it, and it bears a rounded preconditioner
};

/// A hash of each row.
inline std::vector<std::uint64_t> placesOf(const DenseMatrix& coordinates) {
  std::vector<std::uint64_t> places(coordinates.rows());
  for (int j = 0; j < coordinates.columns(); ++j) {
    for (int i = 0; i < coordinates.rows(); ++i) {
      places[i] += std::hash<double>()(coordinates(i, j));
      places[i] = seededBits(static_cast<long long>(places[i]), j);
    }
  }
  return places;
}

/// What a method is set up from.
template <class Scalar, class Device>
struct ProfiledMatrix : LocalMatrix<Scalar, Device> {
  explicit ProfiledMatrix(const LocalMatrix<Scalar, Device>& A, Hints given = {})
      : LocalMatrix<Scalar, Device>(A), profile(A.hostRows, A), hints(std::move(given)) {}

  /// As the hints and the matrix show them. Collective.
  std::optional<NodeLabels> nodes() const {
    if (!hints.blockSize && !(hints.coordinates && profile.shares().mayHaveNodes()))
      return profile.nodes();
    if (hints.coordinates) {
      auto found = findNodes(this->hostRows, *this, hints.blockSize, placesOf(*hints.coordinates));
      if (found && found->isSolid()) return found;
    }
    return findNodes(this->hostRows, *this, hints.blockSize);
  }

  MatrixProfile<Scalar> profile;
  Hints hints;
};

}  // namespace Bathmos::Details
