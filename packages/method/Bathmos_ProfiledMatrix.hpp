#pragma once

#include <Bathmos_Clusters.hpp>
#include <Bathmos_Hints.hpp>
#include <Bathmos_Layout.hpp>
#include <Bathmos_Needs.hpp>
#include <Bathmos_NodeCouplings.hpp>
#include <Bathmos_Proposal.hpp>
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
  explicit ProfiledMatrix(const LocalMatrix<Scalar, Device>& A) : ProfiledMatrix(A, {}, {}) {}
  ProfiledMatrix(const LocalMatrix<Scalar, Device>& A, Hints given, Needs wanted)
      : LocalMatrix<Scalar, Device>(A),
        profile(A.hostRows, A),
        hints(std::move(given)),
        needs(wanted) {}

  /// Those that mean the same for a part as for the whole.
  Hints hintsOf(const Field& field) const {
    Hints own = hints.withColumns([&](const double* column) { return field.partOf(column); });
    own.schur.reset();
    own.blockSize.reset();
    return own;
  }

  /// A field's own block. Collective.
  ProfiledMatrix blockOf(const Field& field, Needs wanted) const {
    ProfiledMatrix block(localMatrixOf<Device>(field.blockOf(this->hostRows, field), field.where),
                         hintsOf(field), wanted);
    if (profile.symmetric()) block.profile.declareSymmetric();
    return block;
  }

  /// Collective.
  Load load() const {
    std::vector<double> most{1.0 * this->numRows(), 1.0 * this->hostRows.start(this->numRows())};
    maxOverRanks(*this->comm, most);
    return {most[0], most[1]};
  }

  /// About how many iterations gain eight digits if nothing but neighbours correct each other: a
  /// few under a dominant diagonal, and otherwise as many as the graph is long, or far more if
  /// smooth vectors have a negative energy. Collective.
  double iterationsWithoutLevels() const {
    constexpr double few = 10;
    constexpr double longestRowInThePlane = 6;
    const RowShares& shares = profile.shares();
    const auto grid = shares.inBlocks > 0.5 ? std::nullopt : profile.grid();
    const int dimension = grid                                          ? grid->dimension()
                          : shares.entriesPerRow < longestRowInThePlane ? 2
                                                                        : 3;
    const double length = std::pow(static_cast<double>(this->globalRows), 1.0 / dimension);
    const double indefinite = shares.outweighed > 0.7 ? 10 : 1;
    return few + indefinite * length * std::min(1.0, 3 * (1 - shares.stronglyDominant));
  }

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

  /// Collective.
  const NodeLabels& coupledNodes() const { return profile.coupledNodes(hints.blockSize); }

  /// Collective.
  const OwnCouplings& ownCouplings() const { return profile.ownCouplings(hints.blockSize); }

  /// Whether what is made of it may be stored in single precision: that must hold the ratios of its
  /// entries, and what is left where they cancel. Collective.
  bool bearsRounding() const {
    constexpr double widest = 1e18;
    constexpr double loosest = 1e-9;
    const RowSizes& sizes = profile.sizes();
    bool inRange = true;
    for (int row = 0; row < this->numRows(); ++row) {
      const double size = sizes.of(row);
      inRange = inRange && size < widest && size > 1 / widest;
    }
    return onEveryRank(*this->comm, inRange) &&
           (needs.inner || coupledNodes().size > 1 || profile.cohesion()->looseness > loosest);
  }

  MatrixProfile<Scalar> profile;
  Hints hints;
  Needs needs;
};

}  // namespace Bathmos::Details
