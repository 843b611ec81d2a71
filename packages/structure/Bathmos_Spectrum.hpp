#pragma once

#include <Bathmos_Arrays.hpp>
#include <Bathmos_Collectives.hpp>

#include <complex>
#include <functional>
#include <vector>

namespace Bathmos::Details {

using Spectrum = std::vector<std::complex<double>>;

/// A linear map on distributed vectors that may hold ghosts.
template <class Scalar, class Device>
struct LinearMap {
  using Vector = Array<Scalar, Device>;

  using Function = std::function<void(const Vector& x, const Vector& y)>;

  Function apply;
  Range owned;  ///< the entries that count in an inner product
  Range held;   ///< these and the ghosts
};

/// The Ritz values after at most `steps` steps of Arnoldi's method from `start`, which is
/// overwritten. There are none if the start is zero or the map gives numbers that are not finite.
template <class Scalar, class Device>
Spectrum ritzValues(const Comm& comm, const LinearMap<Scalar, Device>& map,
                    const Array<Scalar, Device>& start, int steps);

/// The same for each diagonal block of a map on one rank that has no others. One application of the
/// map serves them all.
template <class Scalar, class Device>
std::vector<Spectrum> ritzValuesOfBlocks(const typename LinearMap<Scalar, Device>::Function& apply,
                                         const std::vector<Range>& blocks,
                                         const Array<Scalar, Device>& start, int steps);

}  // namespace Bathmos::Details
