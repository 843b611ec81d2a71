#include <Bathmos_Lob.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_LobOperator.hpp>
#include <Bathmos_RowMaps.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_TpetraBridge.hpp>

#include <cmath>

namespace Bathmos {

using namespace Details;

namespace {

/// The vectors under a key, or null. The pointer may be to constant ones or not.
template <class MultiVector>
Teuchos::RCP<const MultiVector> vectorsAt(const Settings& settings, const char* key) {
  using Teuchos::RCP;
  const Teuchos::ParameterList& list = settings.list();
  if (!list.isParameter(key)) return Teuchos::null;
  RCP<const MultiVector> vectors;
  if (list.isType<RCP<MultiVector>>(key)) vectors = list.get<RCP<MultiVector>>(key);
  if (list.isType<RCP<const MultiVector>>(key)) vectors = list.get<RCP<const MultiVector>>(key);
  if (!vectors.is_null()) return vectors;
  throw InputError(
      concat("LOB: ", inQuotes(key),
             " must be a Teuchos::RCP to a Tpetra::MultiVector of the matrix's types"));
}

template <class MultiVector, class Map>
std::optional<DenseMatrix> localRowsOf(const Settings& settings, const char* key,
                                       const Map& rowMap) {
  const auto vectors = vectorsAt<MultiVector>(settings, key);
  if (vectors.is_null()) return std::nullopt;
  if (!vectors->getMap()->isSameAs(rowMap))
    throw InputError(inQuotes(key) + " must be on the row map of the matrix");
  DenseMatrix rows(static_cast<int>(vectors->getLocalLength()),
                   static_cast<int>(vectors->getNumVectors()));
  for (int j = 0; j < rows.columns(); ++j)
    std::copy_n(vectors->getData(j).get(), rows.rows(), rows.column(j));
  const auto finite = [](double value) { return std::isfinite(value); };
  if (!onEveryRank(*rowMap.getComm(),
                   std::all_of(rows.values().begin(), rows.values().end(), finite))) {
    throw InputError(inQuotes(key) + " has an entry that is not finite");
  }
  return rows;
}

template <class MatrixType>
bool isBetterGathered(const MatrixType& A, const Settings& settings) {
  const Comm& comm = *A.getComm();
  if (comm.getSize() == 1 || !mayGatherForLob(A.getGlobalNumRows(), comm.getSize()) ||
      hasInputByRow(settings) ||
      settings.choice<PartitionKind>(LobKeys::partition) == PartitionKind::ranks)
    return false;
  return areScattered(TpetraBridge<MatrixType>::localMatrix(A).graph(), comm);
}

}  // namespace

template <class MatrixType>
Lob<MatrixType>::Lob(const Teuchos::RCP<const MatrixType>& A) : Base(lobParameters(), A) {}

template <class MatrixType>
Lob<MatrixType>::~Lob() = default;

template <class MatrixType>
void Lob<MatrixType>::checkSettings(const Settings& settings) const {
  using MultiVector = typename Base::multivector_type;
  [[maybe_unused]] const LobOptions consistent(settings);
  vectorsAt<MultiVector>(settings, LobKeys::nearNullSpace);
  const auto coordinates = vectorsAt<MultiVector>(settings, LobKeys::coordinates);
  if (!coordinates.is_null() &&
      (coordinates->getNumVectors() < 1 || coordinates->getNumVectors() > 3)) {
    throw InputError(R"(LOB: "coordinates" must have 1 to 3 columns)");
  }
}

template <class MatrixType>
LobVectors Lob<MatrixType>::usersVectors() const {
  using MultiVector = typename Base::multivector_type;
  const auto rowMap = this->getMatrix()->getRowMap();
  return {localRowsOf<MultiVector>(this->settings(), LobKeys::coordinates, *rowMap),
          localRowsOf<MultiVector>(this->settings(), LobKeys::nearNullSpace, *rowMap)};
}

template <class MatrixType>
Teuchos::RCP<const typename Lob<MatrixType>::Base::map_type> Lob<MatrixType>::chooseRowMap() const {
  const Settings& settings = this->settings();
  const MatrixType& A = *this->getMatrix();
  const auto asked = settings.choice<LobDistribution>(LobKeys::distribution);
  gathers_ = asked ? asked == LobDistribution::gather : isBetterGathered(A, settings);
  return gathers_ ? RowMaps<typename Base::map_type>::onOneRank(A.getRowMap()) : A.getRowMap();
}

template <class MatrixType>
void Lob<MatrixType>::analyse(const Local& A) {
  operator_.reset();
  operator_ = std::make_unique<Operator>(A, LobOptions(this->settings()), usersVectors());
}

template <class MatrixType>
void Lob<MatrixType>::factor(const Local& A) {
  operator_->factor(A, usersVectors());
}

template <class MatrixType>
void Lob<MatrixType>::applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const {
  operator_->apply(x, y, transpose);
}

template <class MatrixType>
void Lob<MatrixType>::report(Summary& summary) const {
  operator_->resolve(summary.settings);
  summary.settings.resolve(LobKeys::distribution,
                           gathers_ ? LobDistribution::gather : LobDistribution::given);
  summary.details = operator_->figures();
  summary.localBytes = operator_->bytes();
  summary.positiveDefinite = operator_->positiveDefinite();
}

#define BATHMOS_INSTANTIATE(MatrixType) template class Lob<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos
