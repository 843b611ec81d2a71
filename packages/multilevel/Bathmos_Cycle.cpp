#include <Bathmos_Cycle.hpp>

#include <Bathmos_LevelVectors.hpp>
#include <Bathmos_NodeSlices.hpp>

#include <deque>

namespace Bathmos::Details {
namespace {

// Under convection a row may outweigh its diagonal so far that a plain sweep is unstable.
constexpr double mostSkewOfPlainPivots = 0.1;
constexpr double leastShareOfPivots = 0.6;

double powerOfTwoNear(double size) {
  return size > 0 ? std::exp2(std::clamp(std::logb(size), -900.0, 900.0)) : 1;
}

/// The matrices are stored times a power of two that brings their diagonal near 1, so that any
/// range of the user's numbers fits into Stored. The vectors hold Numbers.
template <class Scalar, class Device, class Stored, class Number>
class CycleIn final : public Cycle<Scalar, Device> {
  using Base = Cycle<Scalar, Device>;
  using typename Base::Matrix;
  using typename Base::Solver;
  using Lanes = DefaultLanes<Number, Device>;
  using Kernels = VectorKernels<Number, Device>;
  using Vector = Array<Number, Device>;

  struct Level : LevelVectors<Number, Device> {
    using LevelVectors<Number, Device>::LevelVectors;

    std::optional<PointStair<Lanes, Device, Stored>> A;  ///< none on a level with a solver
    SlicedRows<Lanes, Device, Stored> P;                 ///< to the level before
    SlicedRows<Lanes, Device, Stored> R;                 ///< -P^T, since it takes a defect
    Vector first;                                        ///< the result of the first of two visits
    bool twice = false;
    Solver inner;  ///< the solver, or a named smoother
    Array<Scalar, Device> in;
    Array<Scalar, Device> out;
  };

 public:
  explicit CycleIn(const Matrix& A)
      : comm_(A.comm),
        symmetric_(A.profile.symmetric()),
        scale_(1 / powerOfTwoNear(A.profile.sizes().largestDiagonal)) {}

  void add(const Matrix& A, const NodeTable* nodes, const Graph& graph, const Transfer* P,
           Solver smoother, bool twice) override {
    const double leastShare =
        !symmetric_ && A.profile.skewness() > mostSkewOfPlainPivots ? leastShareOfPivots : 0;
    PointOrder order(graph, Lanes::count, typename Device::execution_space().concurrency() == 1,
                     leastShare > 0);
    Level& level = append(A, nodes, order.rowOfSlot, order.slotOfColumn, P, std::move(smoother));
    if (nodes == nullptr) {
      level.A = splitIntoPoints<Lanes, Device, Stored>(A.hostRows, A.profile.sizes(), order,
                                                       leastShare, scale_);
    } else {
      std::vector<double> roots = A.halo->withGhosts(A.profile.sizes().diagonal);
      for (double& root : roots) root = 1 / std::sqrt(std::abs(root));
      failTogether(*comm_, [&] {
        level.A = NodeSplitter<Lanes, Stored>(*nodes, graph, order)
                      .template split<Device>(A.hostRows, roots, scale_);
      });
    }
    level.twice = twice;
    if (twice) level.first = Vector("Bathmos::first visit", level.own.end);
    rowOfSlot_ = std::move(order.rowOfSlot);
    slotOfColumn_ = std::move(order.slotOfColumn);
  }

  void close(const Matrix& A, const NodeTable* nodes, const Transfer* P, Solver solver) override {
    const int count = nodes == nullptr ? A.numRows() : nodes->count();
    std::vector<int> rowOfSlot = firstIntegers(count);
    rowOfSlot.resize((count + Lanes::count - 1) / Lanes::count * Lanes::count, -1);
    std::vector<int> slotOfColumn =
        firstIntegers(nodes == nullptr ? A.hostRows.numColumns : nodes->columns.size());
    for (int ghost = count; ghost < sizeOf(slotOfColumn); ++ghost)
      slotOfColumn[ghost] += sizeOf(rowOfSlot) - count;
    append(A, nodes, rowOfSlot, slotOfColumn, P, std::move(solver));
  }

  void finish() override {
    rowOfSlot_ = std::vector<int>();
    slotOfColumn_ = std::vector<int>();
  }

  void apply(const Array<const Scalar, Device>& b, const Array<Scalar, Device>& x,
             bool transpose) const override {
    double unit = 1;
    if constexpr (!std::is_same_v<Number, Scalar>)
      unit = powerOfTwoNear(sumOverRanks(*comm_, VectorKernels<Scalar, Device>::size(b))) * 0x1p-20;
    const Level& top = levels_.front();
    top.fromRows(1 / unit, b.data(), top.b);
    visit(0, transpose);
    top.toRows(unit * scale_, top.x, x);
  }

  std::size_t bytes() const override {
    std::size_t total = 0;
    for (const Level& level : levels_) {
      total += level.bytes() + level.P.bytes() + level.R.bytes() +
               bytesOf(level.first, level.in, level.out);
      total +=
          (level.A ? level.A->bytes() : 0) + (level.inner ? level.inner->summary().localBytes : 0);
    }
    return total;
  }

 private:
  Level& append(const Matrix& A, const NodeTable* nodes, const std::vector<int>& rowOfSlot,
                const std::vector<int>& slotOfColumn, const Transfer* P, Solver inner) {
    Level& level = levels_.emplace_back(
        Positions(slotOfColumn, sizeOf(rowOfSlot), A.numRows(), nodes, Lanes::count), A.halo);
    if (P != nullptr) {
      const Prolongator& W = P->weights;
      std::vector<int> withGhosts = rowOfSlot;
      for (int ghost = W.columns.numOwned(); ghost < W.columns.size(); ++ghost)
        withGhosts.push_back(ghost < W.transposed.numRows() ? ghost : -1);
      if (P->bases) {
        level.P =
            blocksInSlices<Lanes, Device, Stored>(W, *P->bases, false, rowOfSlot_, slotOfColumn);
        level.R = blocksInSlices<Lanes, Device, Stored>(W.transposed, *P->bases, true, withGhosts,
                                                        slotOfColumn_);
      } else {
        level.P = inSlices<Lanes, Device, Stored>(W, rowOfSlot_, slotOfColumn, 1);
        level.R = inSlices<Lanes, Device, Stored>(W.transposed, withGhosts, slotOfColumn_, -1);
      }
    }
    level.inner = std::move(inner);
    level.in = allocate<Scalar, Device>("Bathmos::inner input", level.inner ? A.numRows() : 0);
    level.out = allocate<Scalar, Device>("Bathmos::inner output", level.in.size());
    return level;
  }

  /// From the level's b to its x.
  void visit(int depth, bool transpose) const {
    const Level& level = levels_[depth];
    if (!level.A) return solveWithInner(level, level.b, level.x, transpose);
    visitOnce(depth, transpose);
    if (!level.twice) return;
    Kernels::combine(level.own, level.first, {1, level.x});
    findDefect(level, transpose);
    Kernels::combine(level.own, level.b, {-1, level.r});
    visitOnce(depth, transpose);
    Kernels::combine(level.own, level.x, {1, level.x}, {1, level.first});
  }

  void visitOnce(int depth, bool transpose) const {
    const Level& level = levels_[depth];
    const bool plain = !level.inner && (symmetric_ || !transpose);
    if (plain) {
      level.A->ascend(level.b, level.x);
      level.ghosts.refresh(level.x);
      level.A->upper.multiply(level.x, level.r, false);
    } else {
      Kernels::combine(level.own, level.x, {});
      Kernels::combine(level.own, level.r, {-1, level.b});
      correct(level, false, transpose);
      findDefect(level, transpose);
    }
    if (depth + 1 < sizeOf(levels_)) {
      const Level& next = levels_[depth + 1];
      next.R.multiply(level.r, next.b, false);
      next.ghosts.addToOwners(next.b);
      visit(depth + 1, transpose);
      next.ghosts.refresh(next.x);
      next.P.multiply(next.x, level.x, true);
    }
    if (plain) {
      level.ghosts.refresh(level.x);
      level.A->descend(level.b, level.x);
    } else {
      findDefect(level, transpose);
      correct(level, true, transpose);
    }
  }

  /// r = A x - b, or the same with A^T.
  void findDefect(const Level& level, bool transpose) const {
    if (symmetric_ || !transpose) {
      level.ghosts.refresh(level.x);
      return level.A->findDefect(level.b, level.x, level.r);
    }
    Kernels::combine({0, sizeOf(level.r)}, level.r, {});
    Kernels::combine(level.own, level.r, {-1, level.b});
    level.A->addTransposed(level.x, level.r);
    level.ghosts.addToOwners(level.r);
  }

  /// x = x - S r. For a symmetric matrix, the smoother after the correction is the transpose of
  /// that before.
  void correct(const Level& level, bool after, bool transpose) const {
    if (!level.inner) return level.A->correctTransposed(level.r, level.x, after);
    solveWithInner(level, level.r, level.r, symmetric_ ? after : transpose);
    Kernels::combine(level.own, level.x, {1, level.x}, {-1, level.r});
  }

  void solveWithInner(const Level& level, const Vector& b, const Vector& x, bool transpose) const {
    level.toRows(1, b, level.in);
    level.inner->apply(level.in, level.out, transpose);
    level.fromRows(1 / scale_, level.out.data(), x);
  }

  Teuchos::RCP<const Comm> comm_;
  bool symmetric_;
  double scale_;
  std::deque<Level> levels_;
  std::vector<int> rowOfSlot_;  ///< of the last level so far, as is the next
  std::vector<int> slotOfColumn_;
};

}  // namespace

template <class Scalar, class Device>
std::unique_ptr<Cycle<Scalar, Device>> makeCycle(const ProfiledMatrix<Scalar, Device>& A,
                                                 Storage storage) {
  if (storage == Storage::single) return std::make_unique<CycleIn<Scalar, Device, float, float>>(A);
  if (storage == Storage::mixed) return std::make_unique<CycleIn<Scalar, Device, float, Scalar>>(A);
  return std::make_unique<CycleIn<Scalar, Device, Scalar, Scalar>>(A);
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                                        \
  template std::unique_ptr<Cycle<Scalar, Device>> makeCycle(const ProfiledMatrix<Scalar, Device>&, \
                                                            Storage);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
