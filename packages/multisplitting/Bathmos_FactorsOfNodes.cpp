#include <Bathmos_InnerFactors.hpp>

#include <Bathmos_BlockSolver.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_SparseAccumulator.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_SweepOrder.hpp>

namespace Bathmos::Details {
namespace {

/// The matrix whose rows build(nodes, placeOfRow, matrix) appends, part by part.
template <class Entry, class Scalar, class Build>
SparseMatrix<Entry> joinedParts(const PartsOfNodes<Scalar>& parts, const Build& build) {
  std::vector<SparseMatrix<Entry>> each(std::max(1, parts.numParts()),
                                        SparseMatrix<Entry>(parts.numNodes()));
  parts.forEachPart("Bathmos::graph of nodes", [&](int part, const std::vector<int>& placeOfRow) {
    build(parts.nodesOf(part), placeOfRow, each[part]);
  });
  for (int part = 1; part < sizeOf(each); ++part) each[0].append(each[part]);
  return std::move(each[0]);
}

/// The blocks within each part. A node on the fringe has none. They have no values.
template <class Scalar>
SparseMatrix<char> graphOfNodes(const Overlap<Scalar>& A, const Stack& stack) {
  const int size = stack.nodeSize;
  const auto build = [&](Range nodes, const std::vector<int>& placeOfRow,
                         SparseMatrix<char>& graph) {
    std::vector<int> nodeOfRow(placeOfRow.size(), nodes.end);
    for (int place = nodes.begin * size; place < nodes.end * size; ++place) {
      if (stack.role[place] != Role::fringe) nodeOfRow[stack.rowOfPlace[place]] = place / size;
    }
    std::vector<int> seenBy(nodes.end + 1, -1);
    reserveLong(graph.column, A.numEntries() / size);
    for (int node = nodes.begin; node < nodes.end; graph.closeRow(), ++node) {
      seenBy[nodes.end] = node;
      Graph::Neighbours last{};
      for (int place = node * size; place < (node + 1) * size; ++place) {
        if (stack.role[place] == Role::fringe) continue;
        const Graph::Neighbours columns = A.columnsOf(stack.rowOfPlace[place]);
        if (std::equal(columns.begin(), columns.end(), last.begin(), last.end())) continue;
        for (const int column : last = columns) {
          if (std::exchange(seenBy[nodeOfRow[column]], node) != node)
            graph.column.push_back(nodeOfRow[column]);
        }
      }
    }
  };
  return joinedParts<char>(stack.partsIn(A), build);
}

SparseMatrix<char> inOrder(const Graph& graph, const std::vector<int>& order) {
  const std::vector<int> place = placesIn(order, graph.numRows);
  SparseMatrix<char> ordered(graph.numColumns);
  reserveExactly(ordered.column, graph.start[graph.numRows]);
  for (const int node : order) {
    for (const int other : graph.neighbours(node)) ordered.column.push_back(place[other]);
    ordered.closeRow();
  }
  return ordered;
}

/// How much each node's unknowns depend on the same components of other nodes.
template <class Scalar>
SparseMatrix<float> pullsOnNodes(const Overlap<Scalar>& A, const Stack& stack) {
  const int size = stack.nodeSize;
  const auto build = [&](Range nodes, const std::vector<int>& placeOfRow,
                         SparseMatrix<float>& pulls) {
    SparseAccumulator<double> sums(nodes.end);
    for (int place = nodes.begin * size; place < nodes.end * size; ++place) {
      const int row = stack.rowOfPlace[place];
      if (const double diagonal = row < 0 ? 0 : entryAt(A, row, row); diagonal != 0) {
        A.forEachEntry(row, [&](int column, double value) {
          const int other = placeOfRow[column];
          if (other >= nodes.begin * size && other % size == place % size)
            sums.add(other / size, std::abs(value / diagonal));
        });
      }
      if (place % size == size - 1) sums.closeRowOf(pulls);
    }
  };
  return joinedParts<float>(stack.partsIn(A), build);
}

/// Each part's is its own, so that it does not depend on the ranks. There is none if all stay.
template <class Device, class Scalar>
std::optional<std::vector<int>> orderOfNodes(const Overlap<Scalar>& A, const Stack& stack,
                                             const Graph& graph, bool mayHaveAStream) {
  const auto pulls = mayHaveAStream ? std::optional(pullsOnNodes(A, stack)) : std::nullopt;
  std::optional<std::vector<int>> all;
  for (int part = 0; part < stack.numParts(); ++part) {
    const Range nodes = stack.partsIn(A).nodesOf(part);
    auto order = pulls ? streamOrder(*pulls, nodes) : std::nullopt;
    if (!order) order = runsOnHost<Device> ? frontalOrder(graph, nodes) : colourOrder(graph, nodes);
    if (!order) continue;
    if (!all) all = firstIntegers(graph.numRows);
    std::copy(order->begin(), order->end(), all->begin() + nodes.begin);
  }
  return all;
}

template <class Scalar, class Device>
class FactorsOfNodes final : public InnerFactors<Scalar, Device> {
 public:
  FactorsOfNodes(const Overlap<Scalar>& A, Stack& stack, const MultisplittingOptions& options,
                 bool mayHaveAStream)
      : stack_(stack) {
    SparseMatrix<char> graph = graphOfNodes(A, stack);
    if (const auto order = orderOfNodes<Device>(A, stack, graph.graph(), mayHaveAStream)) {
      stack.reorder(*order);
      graph = inOrder(graph.graph(), *order);
    }
    ilu_ = BlockIlu<Scalar, Device>::make(stack.partsIn(A), graph.graph(),
                                          levelsOfFill(stack, options),
                                          options.precision == BlockPrecision::single);
  }

  /// At last the diagonal dominates.
  void factor(const Overlap<Scalar>& A, const std::vector<double>& sizes) override {
    constexpr double mostGrowth = 20;
    std::optional<int> failure;
    for (const double raise : {0.0, 0.1, 0.2, 0.4, 1.0}) {
      failure = ilu_->factor(stack_.partsIn(A), raise);
      if (!failure && (raise == 1 || growth(A, sizes) < mostGrowth)) {
        raised_ = raise;
        return;
      }
    }
    throw zeroPivot(A, stack_.rowOfPlace[*failure]);
  }

  void relax(const std::vector<double>& omegas) override { ilu_->scaleInverse(omegas); }

  void solve(const Array<const Scalar, Device>& b, const Array<Scalar, Device>& x,
             bool transpose) const override {
    ilu_->solve(b.data(), x.data(), transpose);
  }

  double raised() const override { return raised_; }
  std::size_t bytes() const override { return ilu_->bytes(); }

 private:
  /// The factor by which a sweep raises a seeded residual, on some of the nodes. It is that of the
  /// component where it is least: units can feign growth in one, but an unstable sweep spoils all.
  double growth(const Overlap<Scalar>& A, const std::vector<double>& sizes) const {
    const int size = stack_.nodeSize;
    const int stride = std::clamp(stack_.numPlaces() / size / 500, 1, 13);
    std::vector<Scalar> load(stack_.numPlaces());
    for (int place = 0; place < sizeOf(load); ++place) {
      const int row = stack_.rowOfPlace[place];
      if (row >= 0) load[place] = (seededUniform(place) - 0.5) * sizes[row];
    }
    const auto solution = allocate<Scalar, Device>("Bathmos::probe of a sweep", load.size());
    solve(seenFrom<Device>("Bathmos::seeded residual", load), solution, false);
    const auto x = mirrorIn<Kokkos::HostSpace>(solution);
    const PartsOfNodes<Scalar> parts = stack_.partsIn(A);
    std::vector<double> worst(parts.numParts() + 1);
    parts.forEachPart("Bathmos::growth of a sweep", [&](int part,
                                                        const std::vector<int>& placeOfRow) {
      std::vector<double> before(size);
      std::vector<double> after(size);
      for (int node = parts.nodesOf(part).begin; node < parts.nodesOf(part).end; node += stride) {
        for (int c = 0, place = node * size; c < size; ++c, ++place) {
          const int row = stack_.rowOfPlace[place];
          if (stack_.role[place] == Role::fringe) continue;
          double residual = load[place];
          A.forEachEntry(row, [&](int column, double value) {
            if (placeOfRow[column] >= stack_.start[part]) residual -= value * x(placeOfRow[column]);
          });
          before[c] += std::abs(load[place]) / sizes[row];
          after[c] += std::abs(residual) / sizes[row];
        }
      }
      worst[part] = HUGE_VAL;
      for (int c = 0; c < size; ++c) worst[part] = std::min(worst[part], after[c] / before[c]);
    });
    return *std::max_element(worst.begin(), worst.end());
  }

  const Stack& stack_;
  std::unique_ptr<BlockIlu<Scalar, Device>> ilu_;
  double raised_ = 0;
};

}  // namespace

template <class Scalar, class Device>
std::unique_ptr<InnerFactors<Scalar, Device>> factorsOfNodes(
    const ProfiledMatrix<Scalar, Device>& A, const Overlap<Scalar>& overlap, Stack& stack,
    const MultisplittingOptions& options) {
  constexpr double skewOfAStream = 0.9;
  const NodeLabels& labels = A.coupledNodes();
  if (labels.size > 1) stack.groupInto({overlap.halo->withGhosts(labels.of), labels.size});
  const bool mayHaveAStream = A.ownCouplings().skew > skewOfAStream;
  std::unique_ptr<InnerFactors<Scalar, Device>> factors;
  failTogether(*A.comm, [&] {
    factors =
        std::make_unique<FactorsOfNodes<Scalar, Device>>(overlap, stack, options, mayHaveAStream);
  });
  return factors;
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                  \
  template std::unique_ptr<InnerFactors<Scalar, Device>> factorsOfNodes(     \
      const ProfiledMatrix<Scalar, Device>&, const Overlap<Scalar>&, Stack&, \
      const MultisplittingOptions&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
