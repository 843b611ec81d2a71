#pragma once

#include <Bathmos_LocalMatrix.hpp>

namespace Bathmos::Details {

/// Runs of rows that have the same columns, which an ordering can take as one. All is collective.
struct Supervariables {
  Supervariables(const Graph& graph, const Distribution& where);

  /// On rank 0, the first row of each, and then the end. Rows are counted from 1, rank after rank.
  std::vector<int> startsOnRoot(const Distribution& where) const;

  std::vector<int> starts;  ///< on this rank, and then the end
  long long total;          ///< on all ranks
};

/// On rank 0, the place of each row in a nested dissection by METIS, from 1. It is empty in a build
/// without METIS, or if that fails. Collective.
std::vector<int> dissectionOnRoot(const Graph& graph, const Distribution& where,
                                  const Supervariables& runs);

}  // namespace Bathmos::Details
