#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_SparseRows.hpp>
#include <optional>

namespace Bathmos::Details {

/// Splits one rank's rows into lines of strong couplings, ordered and measured as band blocks.
///
/// If one stride i - j carries most of
/// what any lines could, as an axis of a grid does, the lines follow it. Otherwise the strongest
/// couplings are joined into paths, greedily.
template <class Scalar>
Blocks findLines(const HostRows<Scalar>& rows, std::optional<int> longest = std::nullopt);

/// Pieces of the lines along which couplings dominate, each so short that a smooth error is nearly
/// constant on it. A row on no line is a piece by itself, and a row without couplings is in none.
template <class Scalar>
Blocks piecesOfLines(const HostRows<Scalar>& rows);

}  // namespace Bathmos::Details
