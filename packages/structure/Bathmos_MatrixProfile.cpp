#include <Bathmos_MatrixProfile.hpp>

#include <Bathmos_Clusters.hpp>
#include <Bathmos_ComplexForm.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Layers.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_Symmetry.hpp>

#include <algorithm>
#include <limits>

namespace Bathmos::Details {
namespace {

template <class Scalar>
constexpr double roundingOfAssembly = 500 * std::numeric_limits<Scalar>::epsilon();

/// Beyond it, further unknowns at a node are other fields, and no parts of smaller nodes.
constexpr double mostAsymmetryOfASolid = 1e-5;

template <class T, class Measure>
const T& once(std::optional<T>& known, const Measure& measure) {
  return known ? *known : known.emplace(measure());
}

template <class Scalar>
bool allSumToZero(const HostRows<Scalar>& rows, const RowSizes& sizes, const Comm& comm) {
  bool coupled = false;
  bool cancel = true;
  for (int row = 0; row < rows.numRows && cancel; ++row) {
    if (sizes.others[row] == 0) continue;
    double sum = 0;
    rows.forEachEntry(row, [&](int /*column*/, double value) { sum += value; });
    coupled = true;
    cancel = std::abs(sum) <= roundingOfAssembly<Scalar> * sizes.others[row];
  }
  return onEveryRank(comm, cancel) && onAnyRank(comm, coupled);
}

}  // namespace

template <class Scalar>
const RowShares& MatrixProfile<Scalar>::shares() const {
  return once(known_->shares, [&] { return sharesOf(rows_, *where_.comm); });
}

template <class Scalar>
const std::optional<Grid>& MatrixProfile<Scalar>::grid() const {
  return once(known_->grid, [&] { return findGrid(rows_, where_); });
}

template <class Scalar>
bool MatrixProfile<Scalar>::scattered() const {
  return once(known_->scattered, [&] { return areScattered(graphOf(rows_), *where_.comm); });
}

template <class Scalar>
bool MatrixProfile<Scalar>::meshLike() const {
  return once(known_->meshLike, [&] { return growsLikeAMesh(graphOf(rows_), where_); });
}

template <class Scalar>
double MatrixProfile<Scalar>::skewness() const {
  return once(known_->skewness, [&] { return symmetric() ? 0 : skewnessOf(rows_, *where_.comm); });
}

template <class Scalar>
const RowSizes& MatrixProfile<Scalar>::sizes() const {
  return once(known_->sizes, [&] { return sizesOf(rows_, *where_.comm); });
}

template <class Scalar>
double MatrixProfile<Scalar>::asymmetry() const {
  return once(known_->asymmetry, [&] { return asymmetryOf(rows_, where_, sizes()); });
}

template <class Scalar>
bool MatrixProfile<Scalar>::rowsSumToZero() const {
  return once(known_->rowsSumToZero, [&] { return allSumToZero(rows_, sizes(), *where_.comm); });
}

template <class Scalar>
const std::shared_ptr<const Cohesion>& MatrixProfile<Scalar>::cohesion() const {
  return once(known_->cohesion, [&] {
    return std::make_shared<const Cohesion>(cohesionOf(rows_, where_, sizes(), symmetric()));
  });
}

template <class Scalar>
bool MatrixProfile<Scalar>::symmetric() const {
  return asymmetry() <= roundingOfAssembly<Scalar>;
}

template <class Scalar>
bool MatrixProfile<Scalar>::looksDefinite() const {
  return !sizes().anyZeroDiagonal && !sizes().anyNegativeDiagonal && symmetric();
}

template <class Scalar>
const std::optional<NodeLabels>& MatrixProfile<Scalar>::nodes() const {
  return once(known_->nodes, [&]() -> std::optional<NodeLabels> {
    if (!shares().mayHaveNodes()) return std::nullopt;
    const bool hasOtherFields = asymmetry() > mostAsymmetryOfASolid && coupledNodes().size > 3 &&
                                coupledNodes().size % 3 != 0;
    return hasOtherFields ? std::nullopt : findNodes(rows_, where_);
  });
}

template <class Scalar>
const NodeLabels& MatrixProfile<Scalar>::coupledNodes(std::optional<int> size) const {
  return once(known_->coupledNodes, [&] { return findCoupledNodes(rows_, where_, size); });
}

template <class Scalar>
const OwnCouplings& MatrixProfile<Scalar>::ownCouplings(std::optional<int> size) const {
  return once(known_->ownCouplings,
              [&] { return OwnCouplings(rows_, coupledNodes(size), where_, sizes()); });
}

template <class Scalar>
const std::vector<SurveyedField>& MatrixProfile<Scalar>::fieldsOfNodes(
    std::optional<int> size) const {
  return once(known_->fieldsOfNodes, [&] {
    return surveyFields(rows_, where_, sizes(), componentsOf(coupledNodes(size)));
  });
}

template <class Scalar>
const std::optional<FieldLabels>& MatrixProfile<Scalar>::secondField() const {
  return once(known_->secondField, [&] {
    return complexForm() ? std::nullopt : findSecondField(rows_, where_, sizes(), symmetric());
  });
}

template <class Scalar>
bool MatrixProfile<Scalar>::complexForm() const {
  return once(known_->complexForm, [&] { return isComplexForm(rows_, where_); });
}

template <class Scalar>
double MatrixProfile<Scalar>::directWork(double enough) const {
  if (!known_->directWork) {
    const double found = workOfDirectFactor(graphOf(rows_), where_, enough);
    if (found > enough) return HUGE_VAL;
    known_->directWork = found;
  }
  return *known_->directWork <= enough ? *known_->directWork : HUGE_VAL;
}

#define BATHMOS_INSTANTIATE(Scalar) template class MatrixProfile<Scalar>;
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
