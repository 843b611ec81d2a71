#include <Bathmos_BlockIlu.hpp>

#include <Bathmos_FillPattern.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_NodeBlocks.hpp>
#include <Bathmos_PivotBlock.hpp>
#include <Bathmos_VectorKernels.hpp>

namespace Bathmos::Details {
namespace {

using Host = Kokkos::HostSpace;

template <class Scalar, class Stored, class Device>
struct Factors {
  template <class Other>
  Factors<Scalar, Stored, Other> in() const {
    return {inverses.template in<Other>(), lower.template in<Other>(), upper.template in<Other>()};
  }

  std::size_t bytes() const { return inverses.bytes() + lower.bytes() + upper.bytes(); }

  NodeBlocks<Scalar, Device> inverses;  ///< D^{-1}
  NodeBlocks<Stored, Device> lower;
  NodeBlocks<Stored, Device> upper;
};

/// Factors one node's rows after another. The blocks of those rows are kept in full precision, with
/// columns of whole packs. Slot 0 takes what is discarded, and slot 1 is the diagonal.
template <class Scalar, class Stored, class Shape>
class Elimination {
  using Lanes = typename Shape::Lanes;

 public:
  Elimination(Shape shape, const Factors<Scalar, Stored, Host>& factors, Range nodes)
      : shape_(shape),
        factors_(factors),
        nodes_(nodes),
        slotOfNode_(nodes.size()),
        original_(room()),
        widened_(shape.area()),
        inverter_(shape.size()) {}

  /// Returns a component without a pivot, or -1.
  int factor(const PartsOfNodes<Scalar>& parts, const int* placeOfRow, int node, double raise) {
    const auto& [inverses, L, U] = factors_;
    open(node);
    for (int c = 0; c < shape_.size(); ++c) {
      const int row = parts.rowOfPlace[node * shape_.size() + c];
      if (row < 0) slot(1)[c * height() + c] = 1;
      if (row >= 0) load(parts.A, row, placeOfRow, c);
      if (raise > 0) raiseDiagonal(c, raise);
    }
    std::copy_n(slot(1), room(), original_.data());
    for (std::size_t k = L.start(node), s = 2; k < L.start(node + 1); ++k, ++s)
      eliminate(slot(s), L.column(k));
    Scalar* const inverse = &inverses.value(node * shape_.area());
    const int failed = inverter_.invert(shape_, slot(1), original_.data(), height(), inverse);
    if (failed < 0) close(node, inverse);
    return failed;
  }

 private:
  int height() const { return shape_.packs() * Shape::width; }
  int room() const { return height() * shape_.size(); }
  Scalar* slot(std::size_t index) { return work_.data() + index * room(); }
  int& slotOf(int node) { return slotOfNode_[node - nodes_.begin]; }

  template <class Visit>
  void forEachBlock(int node, const Visit& visit) {
    for (const auto* triangle : {&factors_.lower, &factors_.upper}) {
      for (std::size_t k = triangle->start(node), end = triangle->start(node + 1); k < end; ++k)
        visit(triangle->column(k), triangle->value.data() + k * shape_.area());
    }
  }

  void open(int node) {
    numSlots_ = 1;
    slotOf(node) = numSlots_++;
    forEachBlock(node, [&](int other, Stored* /*block*/) { slotOf(other) = numSlots_++; });
    work_.resize(std::max<std::size_t>(work_.size(), numSlots_ * room()));
    std::fill_n(work_.data(), numSlots_ * room(), 0);
  }

  void load(const Overlap<Scalar>& A, int row, const int* placeOfRow, int component) {
    const unsigned size = shape_.size();
    const int first = nodes_.begin * shape_.size();
    Scalar* const entries = work_.data() + component;
    const int* const slots = slotOfNode_.data();
    A.forEachEntry(row, [&](int column, Scalar value) {
      if (placeOfRow[column] < first) return;
      const unsigned place = placeOfRow[column] - first;
      entries[slots[place / size] * room() + place % size * height()] += value;
    });
  }

  void raiseDiagonal(int component, double raise) {
    const int at = component * height() + component;
    double others = 0;
    for (int s = 2; s < numSlots_; ++s) others += std::abs(slot(s)[at]);
    Scalar& diagonal = slot(1)[at];
    diagonal = std::copysign(std::max<Scalar>(std::abs(diagonal), raise * others), diagonal);
  }

  /// Subtracts a block times the earlier node's row of U.
  void eliminate(const Scalar* left, int earlier) {
    const NodeBlocks<Stored, Host>& U = factors_.upper;
    for (std::size_t u = U.start(earlier), end = U.start(earlier + 1); u < end; ++u) {
      const int target = slotOf(U.column(u));
      if (target == 0 && shape_.size() > 2) continue;
      Scalar* const sums = slot(target);
      const Scalar* const right = widened(&U.value(u * shape_.area()));
      for (int c = 0; c < shape_.size(); ++c) {
        for (int first = 0; first < height(); first += Shape::width) {
          Scalar* const sum = sums + c * height() + first;
          Lanes::store(
              Lanes::load(sum) - shape_.times(left + first, right + c * shape_.size(), height()),
              sum);
        }
      }
    }
  }

  const Scalar* widened(const Stored* block) {
    if constexpr (std::is_same_v<Scalar, Stored>) {
      return block;
    } else {
      std::copy_n(block, shape_.area(), widened_.data());
      return widened_.data();
    }
  }

  void close(int node, const Scalar* inverse) {
    Scalar* const padded = original_.data();
    for (int c = 0; c < shape_.size(); ++c)
      std::copy_n(inverse + c * shape_.size(), shape_.size(), padded + c * height());
    slotOf(node) = 0;
    forEachBlock(node, [&](int other, Stored* block) {
      const Scalar* const sums = slot(std::exchange(slotOf(other), 0));
      for (int c = 0; c < shape_.size(); ++c) {
        for (int first = 0; first < height(); first += Shape::width)
          shape_.template put<false>(shape_.times(padded + first, sums + c * height(), height()),
                                     first, block + c * shape_.size());
      }
    });
  }

  Shape shape_;
  const Factors<Scalar, Stored, Host>& factors_;
  Range nodes_;
  std::vector<int> slotOfNode_;
  int numSlots_ = 0;
  std::vector<Scalar> work_;
  std::vector<Scalar> original_;
  std::vector<Scalar> widened_;
  BlockInverter<Scalar> inverter_;
};

template <class Scalar, class Device, class Stored>
class BlockIluIn final : public BlockIlu<Scalar, Device> {
  struct Solver : Factors<Scalar, Stored, Device> {
    Sweep<Device> forward;
    Sweep<Device> backward;
  };

 public:
  BlockIluIn(const PartsOfNodes<Scalar>& parts, const Graph& graph, const std::vector<int>& levels)
      : nodeStart_(parts.partStart) {
    for (int& first : nodeStart_) first /= parts.size;
    const FillPattern fill(graph, nodeStart_, levels,
                           20.0 + sizeof(Stored) * parts.size * parts.size);
    SparseMatrix<char> diagonal(graph.numRows);
    diagonal.column = firstIntegers(graph.numRows);
    diagonal.start.resize(graph.numRows + 1);
    std::iota(diagonal.start.begin(), diagonal.start.end(), 0);
    host_ = {NodeBlocks<Scalar, Host>::on(diagonal, parts.size),
             NodeBlocks<Stored, Host>::on(fill.lower, parts.size),
             NodeBlocks<Stored, Host>::on(fill.upper, parts.size)};
    solver_.forward = {fill.lower.graph(), true, nodeStart_, defaultSweep<Device>};
    solver_.backward = {fill.upper.graph(), false, nodeStart_, defaultSweep<Device>};
    if (parts.numParts() == 1 && numShares(graph.numRows, rowsForAThread) > 1 &&
        !runsOnHost<Device>)
      levels_.emplace(fill.lower.graph(), true);
  }

  std::optional<int> factor(const PartsOfNodes<Scalar>& parts, double raise) override {
    std::vector<int> failures(parts.numParts(), -1);
    parts.forEachPart("Bathmos::block ILU", [&](int part, const std::vector<int>& placeOfRow) {
      withShape<Scalar, true>(parts.size, [&](auto shape) {
        using Worker = Elimination<Scalar, Stored, decltype(shape)>;
        const auto factorNode = [&](Worker& worker, int node) {
          const int component = worker.factor(parts, placeOfRow.data(), node, raise);
          return component < 0 ? -1 : node * parts.size + component;
        };
        const Range nodes = parts.nodesOf(part);
        Worker worker(shape, host_, nodes);
        if (levels_) {
          failures[part] = levelByLevel(worker, factorNode);
        } else {
          for (int node = nodes.begin; node < nodes.end && failures[part] < 0; ++node)
            failures[part] = factorNode(worker, node);
        }
      });
    });
    for (const int place : failures) {
      if (place >= 0) return place;
    }
    publish();
    return std::nullopt;
  }

  void scaleInverse(const std::vector<double>& scales) override {
    const std::size_t area = std::size_t{1} * host_.inverses.size * host_.inverses.size;
    for (int part = 0; part < sizeOf(scales); ++part) {
      for (std::size_t k = area * nodeStart_[part]; k < area * nodeStart_[part + 1]; ++k)
        host_.inverses.value(k) *= static_cast<Scalar>(scales[part]);
    }
    solver_.inverses = host_.inverses.template in<Device>();
    transposed_.reset();
  }

  void solve(const Scalar* b, Scalar* x, bool transpose) const override {
    if (transpose && !transposed_) makeTransposed();
    const Solver& solver = transpose ? *transposed_ : solver_;
    if (transpose) {
      VectorKernels<Scalar, Device>::copy(Array<const Scalar, Device>(b, work_.size()), work_);
      solver.lower.substitute(solver.forward, work_.data());
      solver.upper.substitute(solver.backward, work_.data());
      solver.inverses.multiply(work_.data(), x);
    } else {
      solver.lower.substitute(solver.forward, x, solver.inverses.value.data(), b);
      solver.upper.substitute(solver.backward, x);
    }
  }

  std::size_t bytes() const override {
    return solver_.bytes() + solver_.forward.bytes() + solver_.backward.bytes() +
           (transposed_ ? transposed_->bytes() : 0) + bytesOf(work_);
  }

 private:
  /// The host's threads share the nodes of each level. Returns a place without a pivot, or -1.
  template <class Worker, class FactorNode>
  int levelByLevel(const Worker& model, const FactorNode& factorNode) const {
    constexpr int fewestNodes = 16;
    std::vector<Worker> workers(numShares(nodeStart_.back()), model);
    std::vector<int> failures(workers.size(), -1);
    for (int k = 0; k < levels_->count(); ++k) {
      const Range level{levels_->start[k], levels_->start[k + 1]};
      const int count = numShares(level.size(), fewestNodes);
      runShares("Bathmos::level of a block ILU", count, [&](int own) {
        const Range share = shareOf(level, own, count);
        int failure = -1;
        for (int i = share.begin; i < share.end && failure < 0; ++i)
          failure = factorNode(workers[own], levels_->rows[i]);
        failures[own] = failure;
      });
      for (const int place : failures) {
        if (place >= 0) return place;
      }
    }
    return -1;
  }

  void publish() {
    solver_ = {host_.template in<Device>(), solver_.forward, solver_.backward};
    transposed_.reset();
  }

  /// A copy, so that its sweeps need no atomic sums.
  void makeTransposed() const {
    const Factors<Scalar, Stored, Host> mirror{host_.inverses.transposed(),
                                               host_.upper.transposed(), host_.lower.transposed()};
    transposed_ = {mirror.template in<Device>(),
                   {mirror.lower.pattern().graph(), true, nodeStart_, defaultSweep<Device>},
                   {mirror.upper.pattern().graph(), false, nodeStart_, defaultSweep<Device>}};
    work_ = allocate<Scalar, Device>("Bathmos::transposed substitution",
                                     std::size_t{1} * nodeStart_.back() * mirror.lower.size);
  }

  std::vector<int> nodeStart_;
  Factors<Scalar, Stored, Host> host_;  ///< on a CPU, the solver has these same arrays
  std::optional<Levels> levels_;        ///< of a device's one part, if the host has threads
  Solver solver_;
  mutable std::optional<Solver> transposed_;
  mutable Array<Scalar, Device> work_;
};

}  // namespace

template <class Scalar, class Device>
std::unique_ptr<BlockIlu<Scalar, Device>> BlockIlu<Scalar, Device>::make(
    const PartsOfNodes<Scalar>& parts, const Graph& graph, const std::vector<int>& levels,
    bool rounds) {
  if (rounds) return std::make_unique<BlockIluIn<Scalar, Device, float>>(parts, graph, levels);
  return std::make_unique<BlockIluIn<Scalar, Device, Scalar>>(parts, graph, levels);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class BlockIlu<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
