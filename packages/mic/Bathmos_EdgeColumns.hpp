#pragma once

#include <Bathmos_AwkwardEdges.hpp>
#include <Bathmos_Woodbury.hpp>

namespace Bathmos::Details {

/// The matrix V of the awkward edges.
///
/// Lumping neighbouring edges replaces their columns by the one combination that treats them alike.
/// That is V P V^T for an orthogonal projection P, which subtracts less and so stays definite.
struct EdgeColumns {
  /// `graph` is that of A_0. Without `lumping`, V is exact unless it would be too wide. Collective.
  EdgeColumns(const std::vector<Edge>& edges, const Graph& graph, const Blocks& parts,
              const Distribution& distribution, std::optional<int> lumping);

  Correction correction;
  int edgesPerColumn = 1;
  long long numColumns = 0;  ///< on all ranks, as are the edges
  long long numWrapping = 0;
  long long numCut = 0;
};

}  // namespace Bathmos::Details
