#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_SparseRows.hpp>

namespace Bathmos::Details {

struct BlockEntry {
  int row;
  int column;
  double value;
};

/// The entries of one rank's rows that lie outside the diagonal blocks, row by row. Stored zeros
/// are none.
struct Cut {
  template <class Scalar>
  Cut(const HostRows<Scalar>& rows, const Blocks& blocks)
      : numBlocks(blocks.count()), blockOf(blocks.membership(rows.numColumns - rows.numRows)) {
    const auto entriesOf = [&](Range share) {
      std::vector<BlockEntry> found;
      reserveLong(found, (rows.start(rows.numRows) - rows.start(share.begin)) / 4);
      for (int row = share.begin; row < share.end; ++row) {
        const int block = blockOf[row];
        rows.forEachEntry(row, [&](int column, double value) {
          if (blockOf[column] != block && value != 0) found.push_back({row, column, value});
        });
      }
      return found;
    };
    entries = joinedShares("Bathmos::cut", {0, rows.numRows}, entriesOf, rowsForAThread);
  }

  int numBlocks;
  std::vector<int> blockOf;  ///< each column; -1 for a ghost
  std::vector<BlockEntry> entries;
};

}  // namespace Bathmos::Details
