#pragma once

#include <Bathmos_RowSizes.hpp>

#include <optional>

namespace Bathmos::Details {

// Units are weights c for the columns, with which the entries of A diag(c) are alike within each
// row. They stand for the rows and then for the ghosts. All of this is collective.

/// For a symmetric matrix whose diagonal entries lie on a few levels far apart, one for each field.
/// Where they can be chosen so, they make the rows between two fields sum to zero again.
template <class Scalar>
std::optional<std::vector<double>> unitsOfFields(const HostRows<Scalar>& rows,
                                                 const Distribution& distribution,
                                                 const RowSizes& sizes);

/// For any matrix: some sweeps towards rows and columns whose geometric means are 1 (Curtis and
/// Reid).
template <class Scalar>
std::vector<double> balancedUnits(const HostRows<Scalar>& rows, const Distribution& distribution);

/// RowSizes::jacobiBound of A diag(c).
template <class Scalar>
double jacobiBoundIn(const std::vector<double>& units, const HostRows<Scalar>& rows,
                     const RowSizes& sizes, const Comm& comm);

}  // namespace Bathmos::Details
