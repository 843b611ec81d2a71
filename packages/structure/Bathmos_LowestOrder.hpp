#pragma once

#include <Bathmos_SaddlePoint.hpp>

namespace Bathmos::Details {

/// For a hierarchical or a modal basis, in which the constant is 1 on the unknowns of the lowest
/// order and 0 on the others: a label of 1 for each of the others. The former reach further than
/// their neighbours, or come first among those that reach as far. There are no labels unless the
/// rows then cancel on that constant. Collective.
template <class Scalar>
std::optional<FieldLabels> findHigherOrders(const HostRows<Scalar>& A, const Distribution& where,
                                            const RowSizes& sizes);

}  // namespace Bathmos::Details
