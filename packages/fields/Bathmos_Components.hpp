#pragma once

#include <Bathmos_KeptSolver.hpp>

namespace Bathmos::Details {

template <class Scalar, class Device>
struct FirstInverse {
  OwnedOperator<Scalar, Device> shared;  ///< null if the solver has all of F
  int components = 1;                    ///< that share it
};

/// Factors the solver for F, which must outlive the result. If F falls into two or three blocks
/// that are the same matrix, as the components of a velocity often do, it is factored for one and
/// takes all as a panel. Collective.
template <class Scalar, class Device>
FirstInverse<Scalar, Device> inverseOfFirstField(const ProfiledMatrix<Scalar, Device>& F,
                                                 KeptSolver<Scalar, Device>& solver);

}  // namespace Bathmos::Details
