#pragma once

#include <Bathmos_ProfiledMatrix.hpp>

namespace Bathmos::Details {

/// If the environment variable BATHMOS_DUMP names a folder, writes the matrix and its hints there,
/// with a list that the program runs. Each call has a subfolder of its own. Collective.
template <class Scalar, class Device>
void dumpIfAsked(const ProfiledMatrix<Scalar, Device>& A);

}  // namespace Bathmos::Details
