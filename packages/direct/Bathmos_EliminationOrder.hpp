#pragma once

#include <Bathmos_FrontWork.hpp>
#include <Bathmos_Supervariables.hpp>

namespace Bathmos::Details {

struct EliminationOrder {
  std::vector<int> vertices;
  int depth = 0;  ///< of the dissection
};

/// A nested dissection that goes only as deep as it pays, with a minimum degree order in the parts
/// that are left. The ranks divide at each separator. `operations` is a guess at those of the
/// factor, and decides on the first. Collective.
EliminationOrder eliminationOrderOf(const QuotientGraph& graph, const Comm& comm, FrontWork work,
                                    double operations);

/// Whether a part with so many operations is worth a separator.
bool bisectionPays(FrontWork work, double operations, GraphSize size);

/// What the order and its tree will take.
Work workOfOrdering(GraphSize size, double operations, FrontWork work, int numRanks);

}  // namespace Bathmos::Details
