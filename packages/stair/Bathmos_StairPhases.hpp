#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_LocalMatrix.hpp>

#include <string>
#include <vector>

namespace Bathmos::Details {

/// The blocks of one rank and their phases in the stair matrix of type I. Type II reverses them.
struct StairPhases {
  /// The paper's stair: consecutive blocks of `blockSize` rows, in phases 0, 1, 0, 1 if the matrix
  /// is block tridiagonal and 0, 1, 2, 1 otherwise. The ranks hold whole blocks, in order.
  template <class Scalar>
  static StairPhases ofPaper(const HostRows<Scalar>& rows, const Distribution& distribution,
                             int blockSize);

  /// Lines of strong couplings, with a colouring for phases. A device gives a thread to each line,
  /// so for it they are cut short.
  template <class Scalar>
  static StairPhases ofLines(const HostRows<Scalar>& rows, const Distribution& distribution,
                             bool forDevice = false);

  /// The phase of each row, followed by that of each ghost.
  std::vector<int> ofColumns(const Halo& halo) const;

  std::size_t bytes() const { return bytesOf(blocks.start, blocks.rows, blocks.band, phase); }

  Blocks blocks;
  std::vector<int> phase;
  int numPhases = 0;  ///< on all ranks
  std::string pattern;
};

}  // namespace Bathmos::Details
