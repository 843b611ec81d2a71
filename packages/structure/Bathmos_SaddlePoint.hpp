#pragma once

#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_RowSizes.hpp>

#include <optional>
#include <vector>

namespace Bathmos::Details {

/// For each of a rank's rows, 1 if it is a pressure or a multiplier, and otherwise 0.
using FieldLabels = std::vector<char>;

/// The second field of a saddle point, if the matrix is one: its block is zero or tiny, or has the
/// other sign once the couplings between the fields are made symmetric. Collective.
template <class Scalar>
std::optional<FieldLabels> findSecondField(const HostRows<Scalar>& rows, const Distribution& where,
                                           const RowSizes& sizes, bool symmetric);

}  // namespace Bathmos::Details
