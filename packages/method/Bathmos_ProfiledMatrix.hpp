#pragma once

#include <Bathmos_Hints.hpp>
#include <Bathmos_MatrixProfile.hpp>
#include <Bathmos_Seeded.hpp>

namespace Bathmos::Details {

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
