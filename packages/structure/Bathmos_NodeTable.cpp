#include <Bathmos_NodeTable.hpp>

namespace Bathmos::Details {
namespace {

/// The number of each name. Most names rise as they turn up, and need no hashing.
class Numbers {
 public:
  /// `next`, if the name is new.
  int of(long long name, int next) {
    if (rising_.empty() || name > rising_.back().first)
      return rising_.emplace_back(name, next).second;
    const auto place = std::lower_bound(rising_.begin(), rising_.end(), std::pair(name, 0));
    return place->first == name ? place->second : others_.try_emplace(name, next).first->second;
  }

 private:
  std::vector<std::pair<long long, int>> rising_;
  std::unordered_map<long long, int> others_;
};

}  // namespace

NodeGroups::NodeGroups(const std::vector<NodeLabel>& labels, int blockSize) : size(blockSize) {
  Numbers numbers;
  reserveLong(of, 2 * labels.size());
  reserveLong(rows, 2 * labels.size());
  for (int row = 0, next = 0; row < sizeOf(labels); ++row) {
    const auto [name, home, component] = labels[row];
    int node = size == 1                                 ? next
               : row > 0 && labels[row - 1].node == name ? of.back().node
                                                         : numbers.of(name, next);
    if (node == next || rows[node * size + component] >= 0) {
      node = next++;
      rows.resize(rows.size() + size, -1);
    }
    rows[node * size + component] = row;
    of.push_back({node, component});
  }
}

NodeTable::NodeTable(const NodeLabels& labels, const Distribution& where, int blockSize)
    : NodeGroups(labels.of, blockSize),
      dimension(labels.isSolid() ? labels.dimension : std::min(labels.size, 3)),
      columns(*where.comm, count()) {
  const int n = sizeOf(labels.of);
  of = where.halo->withGhosts(std::move(of));
  for (int ghost = 0; ghost < where.halo->numGhosts(); ++ghost)
    of[n + ghost].node = columns.numberOf({where.halo->ghosts[ghost].rank, of[n + ghost].node});
}

Permutation nodeByNode(const NodeLabels& labels, const Teuchos::RCP<const Comm>& comm) {
  double last = 0;
  for (const NodeLabel& label : labels.of) last = std::max(last, static_cast<double>(label.home));
  const double share = (maxOverRanks(*comm, last) + 1) / comm->getSize();
  std::vector<Permutation::Ticket> tickets;
  tickets.reserve(labels.of.size());
  for (const auto [node, home, component] : labels.of)
    tickets.push_back(
        {static_cast<int>(static_cast<double>(home) / share), {home, node, component}});
  return Permutation::sorted(comm, tickets);
}

}  // namespace Bathmos::Details
