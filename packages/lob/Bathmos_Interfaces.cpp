#include <Bathmos_Interfaces.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Mail.hpp>
#include <Bathmos_Strength.hpp>

#include <algorithm>
#include <map>
#include <tuple>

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
std::vector<int> findHubs(const Cut& cut, const Halo& halo) {
  constexpr int longest = 1000;
  auto entries = longVector<int>(cut.blockOf.size());
  for (const BlockEntry& entry : cut.entries) ++entries[entry.column];
  halo.addToOwners(entries);
  for (std::size_t k = longest; k < cut.entries.size(); ++k) {
    if (cut.entries[k].row == cut.entries[k - longest].row)
      entries[cut.entries[k].row] = 1 + longest;
  }
  for (int& count : entries) count = count > longest ? 1 : 0;
  return entries;
}

/// Sorts couplings into the interfaces whose first sides lie in some blocks.
class InterfaceCollector {
 public:
  InterfaceCollector(const Cut& cut, Range blocks)
      : blocks_(blocks),
        interfacesOfBlock_(cut.numBlocks),
        place_(longVector(cut.blockOf.size(), -1)) {}

  /// An entry of this rank, unless its interface belongs to a lower one.
  void addOwn(Node row, Node column, double value) {
    if (row.hub || column.hub || column.rank < row.rank) return;
    if (column.rank > row.rank || column.block > row.block) {
      add(row, column, 0, value);
    } else {
      add(column, row, 1, value);
    }
  }

  /// The entry whose row is `near` and whose column is `far`, or the reverse. `near` comes first.
  void add(Node near, Node far, int sideOfRow, double value) {
    if (!blocks_.contains(near.block)) return;
    auto& block = interfaceBetween(near, far).block[sideOfRow];
    if (block.empty()) block.reserve(typicalEntries);
    block.push_back(sideOfRow == 0 ? BlockEntry{near.row, far.row, value}
                                   : BlockEntry{far.row, near.row, value});
  }

  /// Lists the nodes of each side, and makes the entries refer to them.
  std::vector<Interface> finish() {
    for (Interface& interface : interfaces_) {
      for (const int s : {0, 1})
        interface.side[s].rows = renumber(interface.block[s], interface.block[1 - s]);
    }
    return std::move(interfaces_);
  }

 private:
  static constexpr int typicalEntries = 16;

  /// Lists the rows of one block and the columns of the other, and replaces each by its place.
  std::vector<int> renumber(std::vector<BlockEntry>& byRow, std::vector<BlockEntry>& byColumn) {
    const auto forEachIndex = [&](const auto& visit) {
      for (BlockEntry& entry : byRow) visit(entry.row);
      for (BlockEntry& entry : byColumn) visit(entry.column);
    };
    found_.resize(byRow.size() + byColumn.size());
    int count = 0;
    forEachIndex([&](int row) {
      if (row >= sizeOf(place_)) place_.resize(row + 1, -1);
      found_[count] = row;
      count += std::exchange(place_[row], 0) < 0 ? 1 : 0;
    });
    std::vector<int> rows(found_.begin(), found_.begin() + count);
    if (!std::is_sorted(rows.begin(), rows.end())) std::sort(rows.begin(), rows.end());
    for (int i = 0; i < count; ++i) place_[rows[i]] = i;
    forEachIndex([&](int& row) { row = place_[row]; });
    for (const int row : rows) place_[row] = -1;
    return rows;
  }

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

  Range blocks_;
  std::vector<std::vector<std::pair<std::pair<int, int>, int>>>
      interfacesOfBlock_;  ///< sorted by rank and block
  std::vector<Interface> interfaces_;
  std::vector<int> place_;  ///< of each row of the side at hand, or -1
  std::vector<int> found_;
};

/// The sign of the diagonal and then the features, for this rank's rows and for rows of others.
template <class Scalar>
class InterfaceNodes {
 public:
  InterfaceNodes(const HostRows<Scalar>& rows, const Features& features, bool withSigns, int rank)
      : rows_(rows), features_(features), withSigns_(withSigns), rank_(rank) {}

  int width() const { return 1 + features_.count; }

  double own(int row, int k) const {
    if (k > 0) return features_.at(row, k - 1);
    return withSigns_ && diagonalEntry(rows_, row) < 0 ? -1 : 1;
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
  const HostRows<Scalar>& rows_;
  const Features& features_;
  bool withSigns_;
  int rank_;
  std::map<std::pair<int, int>, std::vector<double>> remote_;
};

}  // namespace

template <class Scalar>
std::vector<Interface> findInterfaces(const HostRows<Scalar>& rows,
                                      const Distribution& distribution, const Cut& cut,
                                      const Features& features, InterfaceOptions options) {
  const int rank = distribution.comm->getRank();
  const std::vector<int> hubs = findHubs(cut, *distribution.halo);
  const auto own = [&](int row) {
    return Node{rank, cut.blockOf[row], row, options.skipHubs && hubs[row] == 1};
  };
  const std::vector<Node> ghosts = distribution.halo->atGhosts<Node>(own);
  InterfaceNodes table(rows, features, options.withSigns, rank);
  for (int k = 0; k < table.width(); ++k) {
    const auto numbers =
        distribution.halo->atGhosts<double>([&](int row) { return table.own(row, k); });
    for (int ghost = 0; ghost < sizeOf(ghosts); ++ghost)
      table.remote(ghosts[ghost])[k] = numbers[ghost];
  }

  const auto nodeAt = [&](int column) {
    return column < rows.numRows ? own(column) : ghosts[column - rows.numRows];
  };
  Mail<double> toLowerRanks;
  for (std::size_t entry = 0; rank > 0 && entry < cut.entries.size(); ++entry) {
    const auto [row, column, value] = cut.entries[entry];
    const Node there = nodeAt(column);
    if (there.rank >= rank || there.hub || own(row).hub) continue;
    auto& message = toLowerRanks[there.rank];
    append(message, there.row, own(row).block, row, value);
    for (int k = 0; k < table.width(); ++k) append(message, table.own(row, k));
  }
  std::vector<std::tuple<Node, Node, double>> arrived;
  for (const auto& [sender, message] : deliver(distribution.comm, toLowerRanks)) {
    for (MailReader reader(message); !reader.done();) {
      const Node near = own(reader.integer());
      const Node far{sender, reader.integer(), reader.integer()};
      arrived.emplace_back(near, far, reader.number());
      reader.read(table.remote(far), table.width());
    }
  }
  const auto interfacesOf = [&](Range blocks) {
    InterfaceCollector collector(cut, blocks);
    for (const auto& [row, column, value] : cut.entries)
      collector.addOwn(own(row), nodeAt(column), value);
    for (const auto& [near, far, value] : arrived) collector.add(near, far, 1, value);
    std::vector<Interface> interfaces = collector.finish();
    for (Interface& interface : interfaces) {
      for (InterfaceSide& side : interface.side) table.describe(side);
    }
    return interfaces;
  };
  return joinedShares("Bathmos::find interfaces", {0, cut.numBlocks}, interfacesOf);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                            \
  template std::vector<Interface> findInterfaces(const HostRows<Scalar>&, const Distribution&, \
                                                 const Cut&, const Features&, InterfaceOptions);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
