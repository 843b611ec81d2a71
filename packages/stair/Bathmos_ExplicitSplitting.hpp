#pragma once

#include <Bathmos_Splitting.hpp>

namespace Bathmos::Details {

/// The splitting that stores the inverses of the stair matrices (Algorithm I), so that a solve is
/// one sparse product. `phases` must outlive it.
template <class Scalar, class Device>
std::unique_ptr<Splitting<Scalar, Device>> makeExplicitSplitting(
    const LocalMatrix<Scalar, Device>& A, const StairPhases& phases, StairType type);

}  // namespace Bathmos::Details
