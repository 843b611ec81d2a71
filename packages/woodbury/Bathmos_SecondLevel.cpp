#include <Bathmos_SecondLevel.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Mail.hpp>

#include <algorithm>
#include <tuple>

namespace Bathmos::Details {

std::vector<SharedVariable> faceByFace(std::vector<SharedVariable> variables) {
  std::sort(variables.begin(), variables.end(), [](const auto& a, const auto& b) {
    return std::tie(a.otherRank, a.number) < std::tie(b.otherRank, b.number);
  });
  return variables;
}

template <class Scalar>
SecondLevel<Scalar>::SecondLevel(const Teuchos::RCP<const Comm>& comm,
                                 const std::vector<Element<Scalar>>& elements,
                                 std::vector<SharedVariable> variables, int numLocal,
                                 bool symmetric,
                                 const typename SharedSystem<Scalar>::Distributor& distribute)
    : variables_(faceByFace(std::move(variables))),
      S_(sizeOf(variables_), sizeOf(variables_)),
      positiveDefinite_(symmetric) {
  findFacesAndPieces();
  std::vector<int> placeOf(numLocal);
  std::vector<int> ranks;
  for (const SharedVariable& variable : variables_) {
    placeOf[variable.local] = sizeOf(ranks);
    ranks.push_back(variable.otherRank);
  }
  for (const auto& [members, matrix] : elements) {
    for (int j = 0; j < sizeOf(members); ++j) {
      for (int i = 0; i < sizeOf(members); ++i)
        S_(placeOf[members[i]], placeOf[members[j]]) += matrix(i, j);
    }
  }
  exchange_.emplace(comm, ranks);
  const int numPieces = numberPiecesAndInvertFaces(comm, symmetric);
  coarse_ =
      SharedSystem<Scalar>::create(comm, {coarseElement()}, numPieces, symmetric,
                                   bestExactPlacement(comm->getSize(), numPieces), distribute);
  positiveDefinite_ = positiveDefinite_ && coarse_->positiveDefinite();
  b_ = x_ = residual_ = received_ = std::vector<Scalar>(variables_.size());
  coarseVector_.resize(numPieces);
}

/// Both ranks of a face get the same weights of unit length.
template <class Scalar>
void SecondLevel<Scalar>::findFacesAndPieces() {
  for (int k = 0; k < sizeOf(variables_); ++k) {
    if (faces_.empty() || faces_.back().rank != variables_[k].otherRank)
      faces_.push_back({variables_[k].otherRank, {k, k}});
    ++faces_.back().places.end;
  }
  constexpr int longestPiece = 32;
  for (Face& face : faces_) {
    face.pieces.begin = sizeOf(pieces_);
    for (int first = face.places.begin; first < face.places.end; first += longestPiece)
      pieces_.push_back({{first, std::min(first + longestPiece, face.places.end)}});
    face.pieces.end = sizeOf(pieces_);
  }
  for (const Piece& piece : pieces_) {
    double length = 0;
    for (int k = piece.places.begin; k < piece.places.end; ++k)
      length = std::hypot(length, variables_[k].weight);
    for (int k = piece.places.begin; k < piece.places.end; ++k)
      variables_[k].weight =
          length > 0 ? variables_[k].weight / length : 1 / std::sqrt(piece.places.size());
  }
}

/// The lower rank of a face numbers its pieces. Returns how many there are on all ranks.
template <class Scalar>
int SecondLevel<Scalar>::numberPiecesAndInvertFaces(const Teuchos::RCP<const Comm>& comm,
                                                    bool symmetric) {
  const auto isOwn = [&](const Face& face) { return face.rank > comm->getRank(); };
  long long numOwn = 0;
  for (const Face& face : faces_) numOwn += isOwn(face) ? face.pieces.size() : 0;
  int next = static_cast<int>(sumOverLowerRanks(*comm, numOwn));
  Mail<Scalar> outgoing;
  for (Face& face : faces_) {
    const Range places = face.places;
    for (int k = face.pieces.begin; k < face.pieces.end; ++k)
      pieces_[k].number = isOwn(face) ? next++ : 0;
    face.inverse = BasicDenseMatrix<Scalar>(places.size(), places.size());
    for (int j = 0; j < places.size(); ++j)
      std::copy_n(&S_(places.begin, places.begin + j), places.size(), face.inverse.column(j));
    std::vector<Scalar>& message = outgoing[face.rank] = face.inverse.values();
    for (int k = face.pieces.begin; k < face.pieces.end; ++k) append(message, pieces_[k].number);
  }
  const auto incoming = deliver(comm, outgoing);
  failTogether(*comm, [&] {
    for (Face& face : faces_) {
      MailReader reader(incoming.at(face.rank));
      for (std::size_t k = 0; k < face.inverse.values().size(); ++k)
        face.inverse.column(0)[k] += reader.number();
      for (int k = face.pieces.begin; k < face.pieces.end; ++k)
        pieces_[k].number += reader.integer();
      const Definiteness found = invert(face.inverse, symmetric);
      if (found == Definiteness::singular) throw singularCapacitance();
      positiveDefinite_ = positiveDefinite_ && found == Definiteness::positive;
    }
  });
  return static_cast<int>(sumOverRanks(*comm, numOwn));
}

template <class Scalar>
Element<Scalar> SecondLevel<Scalar>::coarseElement() const {
  BasicDenseMatrix<Scalar> P(S_.rows(), sizeOf(pieces_));
  std::vector<int> numbers;
  for (const Piece& piece : pieces_) {
    for (int k = piece.places.begin; k < piece.places.end; ++k)
      P(k, sizeOf(numbers)) = variables_[k].weight;
    numbers.push_back(piece.number);
  }
  return {numbers, transposeTimes(P, S_ * P)};
}

template <class Scalar>
void SecondLevel<Scalar>::solve(std::vector<Scalar>& s, bool transpose) const {
  for (int k = 0; k < sizeOf(variables_); ++k) residual_[k] = b_[k] = s[variables_[k].local];
  std::fill(x_.begin(), x_.end(), Scalar(0));
  addCoarseCorrection(transpose);

  findResidual(transpose);
  exchange_->trade(residual_, received_);
  for (int k = 0; k < sizeOf(variables_); ++k) residual_[k] += received_[k];
  for (const Face& face : faces_)
    face.inverse.addProduct(1, &residual_[face.places.begin], &x_[face.places.begin], transpose);

  findResidual(transpose);
  addCoarseCorrection(transpose);
  for (int k = 0; k < sizeOf(variables_); ++k) s[variables_[k].local] = x_[k];
}

template <class Scalar>
void SecondLevel<Scalar>::findResidual(bool transpose) const {
  residual_ = b_;
  S_.addProduct(-1, x_.data(), residual_.data(), transpose);
}

template <class Scalar>
void SecondLevel<Scalar>::addCoarseCorrection(bool transpose) const {
  std::fill(coarseVector_.begin(), coarseVector_.end(), Scalar(0));
  for (const Piece& piece : pieces_) {
    for (int k = piece.places.begin; k < piece.places.end; ++k)
      coarseVector_[piece.number] += variables_[k].weight * residual_[k];
  }
  coarse_->solve(coarseVector_, transpose);
  for (const Piece& piece : pieces_) {
    for (int k = piece.places.begin; k < piece.places.end; ++k)
      x_[k] += variables_[k].weight * coarseVector_[piece.number];
  }
}

template <class Scalar>
std::size_t SecondLevel<Scalar>::bytes() const {
  std::size_t total = S_.bytes() + coarse_->bytes() +
                      bytesOf(variables_, b_, x_, residual_, received_, coarseVector_);
  for (const Face& face : faces_) total += face.inverse.bytes();
  return total;
}

template class SecondLevel<float>;
template class SecondLevel<double>;

}  // namespace Bathmos::Details
