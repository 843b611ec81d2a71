#include <Bathmos_Interfaces.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Mail.hpp>
#include <Bathmos_Strength.hpp>

#include <algorithm>
#include <map>

namespace Bathmos::Details {
namespace {

/// A row, as any rank can name it.
struct Node {
  int rank;
  int block;
  int row;
  bool hub = false;
};

/// Which rows have a very long row or column.
std::vector<int> findHubs(const Graph& graph, const Halo& halo) {
  constexpr int longest = 1000;
  auto entries = longVector<int>(graph.numColumns);
  for (std::size_t k = 0; k < graph.start[graph.numRows]; ++k) ++entries[graph.column[k]];
  halo.addToOwners(entries);
  for (int row = 0; row < graph.numRows; ++row) {
    entries[row] =
        entries[row] > longest || graph.start[row + 1] - graph.start[row] > longest ? 1 : 0;
  }
  return entries;
}

int placeOf(int row, const std::vector<int>& rows) {
  return static_cast<int>(std::lower_bound(rows.begin(), rows.end(), row) - rows.begin());
}

/// Sorts couplings into interfaces.
class InterfaceCollector {
 public:
  explicit InterfaceCollector(int numBlocks) : interfacesOfBlock_(numBlocks) {}

  /// The entry whose row is `near` and whose column is `far`, or the reverse. `near` comes first.
  void add(Node near, Node far, int sideOfRow, double value) {
    auto& block = interfaceBetween(near, far).block[sideOfRow];
    if (block.empty()) block.reserve(typicalEntries);
    block.push_back(sideOfRow == 0 ? BlockEntry{near.row, far.row, value}
                                   : BlockEntry{far.row, near.row, value});
  }

  /// Lists the nodes of each side, and makes the entries refer to them.
  std::vector<Interface> finish() {
    for (auto& [side, block] : interfaces_) {
      for (const int s : {0, 1}) {
        std::vector<int>& rows = side[s].rows;
        rows.reserve(block[0].size() + block[1].size());
        for (const BlockEntry& entry : block[s]) rows.push_back(entry.row);
        for (const BlockEntry& entry : block[1 - s]) rows.push_back(entry.column);
        std::sort(rows.begin(), rows.end());
        rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
        for (BlockEntry& entry : block[s]) entry.row = placeOf(entry.row, rows);
        for (BlockEntry& entry : block[1 - s]) entry.column = placeOf(entry.column, rows);
      }
    }
    return std::move(interfaces_);
  }

 private:
  static constexpr int typicalEntries = 16;

  Interface& interfaceBetween(Node near, Node far) {
    auto& known = interfacesOfBlock_[near.block];
    const std::pair key(far.rank, far.block);
    auto found = std::lower_bound(known.begin(), known.end(), std::pair(key, 0));
    const bool isNew = found == known.end() || found->first != key;
    if (isNew) {
      found = known.insert(found, {key, sizeOf(interfaces_)});
      auto& side = interfaces_.emplace_back().side;
      side[0].rank = near.rank;
      side[0].block = near.block;
      side[1].rank = far.rank;
      side[1].block = far.block;
    }
    return interfaces_[found->second];
  }

  std::vector<std::vector<std::pair<std::pair<int, int>, int>>>
      interfacesOfBlock_;  ///< sorted by rank and block
  std::vector<Interface> interfaces_;
};

/// The sign of the diagonal and then the features, for this rank's rows and for rows of others.
class NodeTable {
 public:
  template <class Scalar>
  NodeTable(const HostRows<Scalar>& rows, const Features& features, int rank)
      : features_(features), rank_(rank), negative_(rows.numRows) {
    for (int row = 0; row < rows.numRows; ++row)
      negative_[row] = diagonalEntry(rows, row) < 0 ? 1 : 0;
  }

  int width() const { return 1 + features_.count; }

  double own(int row, int k) const {
    return k == 0 ? 1 - 2 * negative_[row] : features_.at(row, k - 1);
  }

  double* remote(Node node) {
    auto& numbers = remote_[{node.rank, node.row}];
    numbers.resize(width());
    return numbers.data();
  }

  void describe(InterfaceSide& side) const {
    side.signs.resize(side.rows.size());
    side.features = DenseMatrix(sizeOf(side.rows), features_.count);
    for (int i = 0; i < sizeOf(side.rows); ++i) {
      const double* const numbers =
          side.rank == rank_ ? nullptr : remote_.at({side.rank, side.rows[i]}).data();
      for (int k = 0; k < width(); ++k) {
        (k == 0 ? side.signs[i] : side.features(i, k - 1)) =
            numbers == nullptr ? own(side.rows[i], k) : numbers[k];
      }
    }
  }

 private:
  const Features& features_;
  int rank_;
  std::vector<char> negative_;
  std::map<std::pair<int, int>, std::vector<double>> remote_;
};

}  // namespace

template <class Scalar>
std::vector<Interface> findInterfaces(const HostRows<Scalar>& rows,
                                      const Distribution& distribution, const Blocks& subdomains,
                                      const Features& features, bool skipHubs) {
  const int rank = distribution.comm->getRank();
  const std::vector<int> blockOf = subdomains.membership();
  const std::vector<int> hubs = findHubs(graphOf(rows), *distribution.halo);
  const auto own = [&](int row) {
    return Node{rank, blockOf[row], row, skipHubs && hubs[row] == 1};
  };
  const std::vector<Node> ghosts = distribution.halo->atGhosts<Node>(own);
  NodeTable table(rows, features, rank);
  for (int k = 0; k < table.width(); ++k) {
    const auto numbers =
        distribution.halo->atGhosts<double>([&](int row) { return table.own(row, k); });
    for (int ghost = 0; ghost < sizeOf(ghosts); ++ghost)
      table.remote(ghosts[ghost])[k] = numbers[ghost];
  }

  InterfaceCollector collector(subdomains.count());
  Mail toLowerRanks;
  for (int row = 0; row < rows.numRows; ++row) {
    const Node here = own(row);
    rows.forEachEntry(row, [&](int column, double value) {
      if ((column < rows.numRows && blockOf[column] == here.block) || value == 0) return;
      const Node there = column < rows.numRows ? own(column) : ghosts[column - rows.numRows];
      if (here.hub || there.hub) return;
      if (there.rank < rank) {
        auto& message = toLowerRanks[there.rank];
        append(message, there.row, here.block, row, value);
        for (int k = 0; k < table.width(); ++k) append(message, table.own(row, k));
      } else if (there.rank > rank || there.block > here.block) {
        collector.add(here, there, 0, value);
      } else {
        collector.add(there, here, 1, value);
      }
    });
  }
  for (const auto& [sender, message] : deliver(distribution.comm, toLowerRanks)) {
    for (MailReader reader(message); !reader.done();) {
      const Node near = own(reader.integer());
      const Node far{sender, reader.integer(), reader.integer()};
      collector.add(near, far, 1, reader.real());
      reader.read(table.remote(far), table.width());
    }
  }

  std::vector<Interface> interfaces = collector.finish();
  for (Interface& interface : interfaces) {
    for (InterfaceSide& side : interface.side) table.describe(side);
  }
  return interfaces;
}

#define BATHMOS_INSTANTIATE(Scalar)                                                            \
  template std::vector<Interface> findInterfaces(const HostRows<Scalar>&, const Distribution&, \
                                                 const Blocks&, const Features&, bool);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
