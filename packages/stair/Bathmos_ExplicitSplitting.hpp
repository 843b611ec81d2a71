#pragma once

#include <Bathmos_Splitting.hpp>
#include <Bathmos_TpetraTypes.hpp>

namespace Bathmos::Details {

/// The splitting that stores the inverses of the stair matrices (Algorithm I), so that a solve is
/// one sparse product. `phases` must outlive it.
template <class MatrixType>
std::unique_ptr<Splitting<typename MatrixType::scalar_type, typename TypesOf<MatrixType>::Device>>
makeExplicitSplitting(const MatrixType& A, const StairPhases& phases, StairType type);

}  // namespace Bathmos::Details
