#include <Bathmos_EdgeColumns.hpp>

#include <Bathmos_Mail.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

namespace Bathmos::Details {
namespace {

/// Where a column of the matrix has its row.
struct Home {
  int rank;
  int part;
  int row;
};

/// The part of the near end, and the rank and part of the far one.
using PartPair = std::tuple<int, int, int>;

/// The cuts and wraps of a 2D problem stay exact. Wider ones cost more to set up than they save.
int lumpingFor(long long numEnds, int numRows, const Comm& comm) {
  constexpr double alwaysAffordable = 2500;
  constexpr double lumpedWidth = 500;
  const auto ends = static_cast<double>(numEnds);
  const bool affordable = ends <= std::max(alwaysAffordable, 8 * std::sqrt(numRows));
  return maxOverRanks(comm, affordable ? 1 : static_cast<int>(std::ceil(ends / lumpedWidth)));
}

/// Groups edges, which are sorted by row, into compact patches of at least `size`.
std::vector<std::vector<Edge>> patchesOf(const std::vector<Edge>& edges, const Graph& graph,
                                         int size) {
  std::vector<std::vector<Edge>> patches;
  std::vector<char> taken(edges.size());
  const auto isFull = [&] { return patches.empty() || sizeOf(patches.back()) >= size; };
  const auto takeEdgesOf = [&](int row) {
    const auto first = std::partition_point(edges.begin(), edges.end(),
                                            [&](const Edge& edge) { return edge.row < row; });
    for (auto edge = first; edge != edges.end() && edge->row == row && !isFull(); ++edge) {
      if (std::exchange(taken[edge - edges.begin()], 1) == 0) patches.back().push_back(*edge);
    }
  };
  for (int seed = 0; seed < sizeOf(edges); ++seed) {
    if (std::exchange(taken[seed], 1) != 0) continue;
    if (isFull()) patches.emplace_back();
    patches.back().push_back(edges[seed]);
    for (int next = sizeOf(patches.back()) - 1; next < sizeOf(patches.back()) && !isFull();
         ++next) {
      for (const int row : graph.neighbours(patches.back()[next].row)) takeEdgesOf(row);
    }
  }
  return patches;
}

/// The entries of a column at one end of its edges.
struct End {
  void add(int row, double value) {
    rows.push_back(row);
    values.push_back(value);
  }

  Border border(int part, int variable) const {
    DenseMatrix Z(sizeOf(rows), 1);
    std::copy(values.begin(), values.end(), Z.column(0));
    return {part, variable, rows, Z, {}};
  }

  std::vector<int> rows;
  std::vector<double> values;
};

class ColumnMaker {
 public:
  ColumnMaker(const Blocks& parts, const Distribution& distribution, Correction& correction)
      : rank_(distribution.comm->getRank()),
        partOf_(parts.membership()),
        ghosts_(distribution.halo->atGhosts<Home>([&](int row) {
          return Home{rank_, partOf_[row], row};
        })),
        correction_(correction) {}

  /// The edges whose first end is on this rank.
  std::map<PartPair, std::vector<Edge>> byParts(const std::vector<Edge>& edges) const {
    std::map<PartPair, std::vector<Edge>> groups;
    for (const Edge& edge : edges) {
      const Home far = homeOf(edge.column);
      if (std::tuple(rank_, partOf_[edge.row], edge.row) < std::tie(far.rank, far.part, far.row))
        groups[{partOf_[edge.row], far.rank, far.part}].push_back(edge);
    }
    return groups;
  }

  Home homeOf(int column) const {
    return column < sizeOf(partOf_) ? Home{rank_, partOf_[column], column}
                                    : ghosts_[column - sizeOf(partOf_)];
  }

  bool isShared(const Edge& edge) const { return homeOf(edge.column).rank != rank_; }
  bool isWithinPart(const Edge& edge) const {
    return !isShared(edge) && partOf_[edge.row] == partOf_[edge.column];
  }

  void add(const std::vector<Edge>& patch, int sharedNumber, Mail<double>& outgoing) {
    double weight = 0;
    for (const Edge& edge : patch) weight += std::abs(edge.value);
    End near;
    End far;
    for (const Edge& edge : patch) {
      near.add(edge.row, std::abs(edge.value) / std::sqrt(weight));
      (isWithinPart(edge) ? near : far)
          .add(homeOf(edge.column).row, -edge.value / std::sqrt(weight));
    }
    const int variable = addVariable(near, sharedNumber);
    const Home home = homeOf(patch[0].column);
    if (home.rank != rank_) {
      std::vector<double>& message = outgoing[home.rank];
      append(message, sharedNumber);
      appendList(message, far.rows);
      message.insert(message.end(), far.values.begin(), far.values.end());
    } else if (!far.rows.empty()) {
      correction_.borders.push_back(far.border(home.part, variable));
    }
  }

  void receive(const std::vector<double>& message) {
    for (MailReader reader(message); !reader.done();) {
      const int sharedNumber = reader.integer();
      End end{reader.list(), {}};
      end.values.resize(end.rows.size());
      reader.read(end.values.data(), end.values.size());
      addVariable(end, sharedNumber);
    }
  }

 private:
  int addVariable(const End& end, int sharedNumber) {
    const int variable = sizeOf(correction_.variables.sharedNumber);
    correction_.variables.sharedNumber.push_back(sharedNumber);
    correction_.borders.push_back(end.border(partOf_[end.rows[0]], variable));
    return variable;
  }

  int rank_;
  std::vector<int> partOf_;
  std::vector<Home> ghosts_;
  Correction& correction_;
};

}  // namespace

EdgeColumns::EdgeColumns(const std::vector<Edge>& edges, const Graph& graph, const Blocks& parts,
                         const Distribution& distribution, std::optional<int> lumping)
    : correction{{}, {}, true, CouplingForm::whole} {
  const Comm& comm = *distribution.comm;
  ColumnMaker maker(parts, distribution, correction);
  edgesPerColumn = lumping ? *lumping : lumpingFor(sizeOf(edges), graph.numRows, comm);
  std::vector<std::vector<Edge>> patches;
  long long numShared = 0;
  for (const auto& group : maker.byParts(edges)) {
    const std::vector<Edge>& between = group.second;
    (maker.isWithinPart(between[0]) ? numWrapping : numCut) += sizeOf(between);
    for (auto& patch : patchesOf(between, graph, edgesPerColumn)) {
      numShared += maker.isShared(patch[0]) ? 1 : 0;
      patches.push_back(std::move(patch));
    }
  }
  auto nextShared = static_cast<int>(sumOverLowerRanks(comm, numShared));
  correction.variables.numShared = static_cast<int>(sumOverRanks(comm, numShared));
  numColumns = sumOverRanks(comm, 1LL * sizeOf(patches));
  numWrapping = sumOverRanks(comm, numWrapping);
  numCut = sumOverRanks(comm, numCut);

  Mail<double> outgoing;
  for (const auto& patch : patches)
    maker.add(patch, maker.isShared(patch[0]) ? nextShared++ : CapacitanceVariables::unshared,
              outgoing);
  for (const auto& delivery : deliver(distribution.comm, outgoing)) maker.receive(delivery.second);

  // ColumnLanes skips the most if the columns stand in the order of their first rows.
  const std::vector<int> place = placesIn(parts.rows, graph.numRows);
  std::stable_sort(
      correction.borders.begin(), correction.borders.end(),
      [&](const Border& a, const Border& b) { return place[a.rows[0]] < place[b.rows[0]]; });
}

}  // namespace Bathmos::Details
