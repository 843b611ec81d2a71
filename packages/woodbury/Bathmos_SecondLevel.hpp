#pragma once

#include <Bathmos_Mail.hpp>
#include <Bathmos_NeighbourExchange.hpp>
#include <Bathmos_SharedSystem.hpp>
#include <optional>

namespace Bathmos::Details {

/// A variable of a capacitance system that two ranks hold.
struct SharedVariable {
  int local;
  int number;  ///< among those of all ranks
  int otherRank;
  double weight;  ///< its value when the solution is constant
};

/// In an order on which the two ranks of each face agree.
std::vector<SharedVariable> faceByFace(std::vector<SharedVariable> variables);

/// An approximate inverse of S, the sum of all ranks' elements, in which no rank holds more than
/// its own. A face is what two ranks share. With the faces' diagonal blocks F, and P with one
/// column of weights for each piece of a face, it is the balanced two-level form
///
///     C + (I - C S) F^{-1} (I - S C),     C = P (P^T S P)^{-1} P^T,
///
/// which is positive definite if S is. Only P^T S P, which is 32 times smaller, is a SharedSystem.
template <class Scalar>
class SecondLevel {
 public:
  /// The elements are in the rank's own numbers. Collective, as is solve().
  SecondLevel(const Teuchos::RCP<const Comm>& comm, const std::vector<Element<Scalar>>& elements,
              std::vector<SharedVariable> variables, int numLocal, bool symmetric,
              const typename SharedSystem<Scalar>::Distributor& distribute);

  /// In the shared entries of s: from this rank's share of the right-hand side to the solution.
  void solve(std::vector<Scalar>& s, bool transpose) const;

  /// As far as this rank knows.
  bool positiveDefinite() const { return positiveDefinite_; }
  std::size_t bytes() const;

 private:
  struct Face {
    int rank;
    Range places;  ///< in variables_
    Range pieces{};
    BasicDenseMatrix<Scalar> inverse{};
  };

  struct Piece {
    Range places;
    int number = 0;  ///< among those of all ranks
  };

  void findFacesAndPieces();
  int numberPiecesAndInvertFaces(const Teuchos::RCP<const Comm>& comm, bool symmetric);
  Element<Scalar> coarseElement() const;

  /// Leaves this rank's share of b - S x in residual_.
  void findResidual(bool transpose) const;
  void addCoarseCorrection(bool transpose) const;

  std::vector<SharedVariable> variables_;  ///< face by face
  std::vector<Face> faces_;
  std::vector<Piece> pieces_;
  BasicDenseMatrix<Scalar> S_;
  std::optional<NeighbourExchange> exchange_;
  std::unique_ptr<SharedSystem<Scalar>> coarse_;
  bool positiveDefinite_;
  mutable std::vector<Scalar> b_, x_, residual_, received_, coarseVector_;
};

}  // namespace Bathmos::Details
