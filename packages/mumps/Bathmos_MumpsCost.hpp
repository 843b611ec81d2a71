#pragma once

#include <Bathmos_Proposal.hpp>

namespace Bathmos::Details {

/// What a factorisation by MUMPS costs. The weights are fitted to its phases on the application
/// systems.
struct MumpsCost {
  /// From the operations of a symmetric factor by nested dissection, as the layers of the graph
  /// show them.
  void estimate(double dissected);

  Work analysis(bool dissects) const;
  Work numbers(bool single) const;  ///< the factorisation itself
  Work solve(bool single) const;
  double bytes(bool single) const;  ///< on a rank

  /// A dissection takes longer to find than a minimum fill, and halves the operations in space.
  bool dissectionPays(double spared, bool single) const;

  // Of the matrix, on all ranks.
  double rows;
  double entries;
  double supervariables;
  bool symmetric;
  bool complex;
  int ranks;

  // Of its factors, in real numbers.
  double operations = 0;
  double stored = 0;
};

}  // namespace Bathmos::Details
