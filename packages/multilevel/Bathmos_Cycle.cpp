#include <Bathmos_Cycle.hpp>

#include <Bathmos_Level.hpp>

#include <deque>

namespace Bathmos::Details {
namespace {

/// The matrices are stored times a power of two that brings their diagonal near 1, so that any
/// range of the user's numbers fits into Stored.
template <class Scalar, class Device, class Stored>
class CycleIn final : public Cycle<Scalar, Device> {
  using Base = Cycle<Scalar, Device>;
  using typename Base::Matrix;
  using typename Base::Solver;
  using Lanes = DefaultLanes<Scalar, Device>;
  using Kernels = VectorKernels<Scalar, Device>;
  using Vector = Array<Scalar, Device>;

  struct Level : LevelVectors<Scalar, Device> {
    using LevelVectors<Scalar, Device>::LevelVectors;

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
  explicit CycleIn(const Matrix& A) : symmetric_(A.profile.symmetric()) {
    const double size = A.profile.shares().largestDiagonal;
    if (size > 0) scale_ = std::exp2(-std::logb(size));
  }

  void add(const Matrix& A, const Prolongator* P, Solver smoother, bool twice) override {
    const PointOrder order(A.graph(), Lanes::count,
                           typename Device::execution_space().concurrency() == 1);
    Level& level = append(A, order.rowOfSlot, order.slotOfColumn, P, std::move(smoother));
    level.A = splitIntoPoints<Lanes, Device, Stored>(A.hostRows, A.profile.sizes().diagonal, order,
                                                     scale_);
    level.twice = twice;
    if (twice) level.first = Vector("Bathmos::first visit", level.slots.end);
  }

  void close(const Matrix& A, const Prolongator* P, Solver solver) override {
    append(A, firstIntegers(A.numRows()), firstIntegers(A.hostRows.numColumns), P,
           std::move(solver));
    rowOfSlot_ = slotOfColumn_ = std::vector<int>();
  }

  void apply(const Array<const Scalar, Device>& b, const Array<Scalar, Device>& x,
             bool transpose) const override {
    const Level& top = levels_.front();

    top.toSlots(1, b, top.b);
    visit(0, transpose);
    top.toRows(scale_, top.x, x);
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
  Level& append(const Matrix& A, const std::vector<int>& rowOfSlot,
                const std::vector<int>& slotOfColumn, const Prolongator* P, Solver inner) {
    Level& level = levels_.emplace_back(rowOfSlot, slotOfColumn, A.halo);
    if (P != nullptr) {
      std::vector<int> withGhosts = rowOfSlot;
      for (int ghost = A.numRows(); ghost < A.hostRows.numColumns; ++ghost)
        withGhosts.push_back(ghost < P->transposed.numRows() ? ghost : -1);
      level.P = inSlices<Lanes, Device, Stored>(*P, rowOfSlot_, slotOfColumn, 1);
      level.R = inSlices<Lanes, Device, Stored>(P->transposed, withGhosts, slotOfColumn_, -1);
    }
    rowOfSlot_ = rowOfSlot;
    slotOfColumn_ = slotOfColumn;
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
    Kernels::combine(level.slots, level.first, {1, level.x});
    findDefect(level, transpose);
    Kernels::combine(level.slots, level.b, {-1, level.r});
    visitOnce(depth, transpose);
    Kernels::combine(level.slots, level.x, {1, level.x}, {1, level.first});
  }

  void visitOnce(int depth, bool transpose) const {
    const Level& level = levels_[depth];
    const bool plain = !level.inner && (symmetric_ || !transpose);
    if (plain) {
      level.A->ascend(level.b, level.x);
      level.ghosts.refresh(level.x);
      level.A->upper.multiply(level.x, level.r, false);
    } else {
      Kernels::combine(level.slots, level.x, {});
      Kernels::combine(level.slots, level.r, {-1, level.b});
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
    Kernels::combine(level.slots, level.r, {-1, level.b});
    level.A->addTransposed(level.x, level.r);
    level.ghosts.addToOwners(level.r);
  }

  /// x = x - S r. For a symmetric matrix, the smoother after the correction is the transpose of
  /// that before.
  void correct(const Level& level, bool after, bool transpose) const {
    if (!level.inner) return level.A->correctTransposed(level.r, level.x, after);
    solveWithInner(level, level.r, level.r, symmetric_ ? after : transpose);
    Kernels::combine(level.slots, level.x, {1, level.x}, {-1, level.r});
  }

  void solveWithInner(const Level& level, const Vector& b, const Vector& x, bool transpose) const {
    level.toRows(1, b, level.in);
    level.inner->apply(level.in, level.out, transpose);
    level.toSlots(1 / scale_, level.out, x);
  }

  bool symmetric_;
  double scale_ = 1;
  std::deque<Level> levels_;
  std::vector<int> rowOfSlot_;  ///< of the last level so far, as is the next
  std::vector<int> slotOfColumn_;
};

}  // namespace

template <class Scalar, class Device>
std::unique_ptr<Cycle<Scalar, Device>> makeCycle(const ProfiledMatrix<Scalar, Device>& A,
                                                 Storage storage) {
  if (storage == Storage::single) return std::make_unique<CycleIn<Scalar, Device, float>>(A);
  return std::make_unique<CycleIn<Scalar, Device, Scalar>>(A);
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                                        \
  template std::unique_ptr<Cycle<Scalar, Device>> makeCycle(const ProfiledMatrix<Scalar, Device>&, \
                                                            Storage);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
