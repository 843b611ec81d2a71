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
  using Input = Panel<const Scalar, Device>;
  using Output = Panel<Scalar, Device>;
  template <class Value>
  using Vectors = LevelVectors<Value, Number, Device>;
  template <class Value>
  using Work = std::deque<Vectors<Value>>;
  using Few = Several<Number, 4>;
  using Many = Several<Number, 8>;

  struct Level {
    std::optional<PointStair<Lanes, Device, Stored>> A;  ///< none on a level with a solver
    SlicedRows<Lanes, Device, Stored> P;                 ///< to the level before
    SlicedRows<Lanes, Device, Stored> R;                 ///< -P^T, since it takes a defect
    std::optional<PointOrder> order;
    double leastShare = 0;
    bool twice = false;
    Solver inner;  ///< the solver, or a named smoother
    PanelRoom<Scalar, Device> in;
    PanelRoom<Scalar, Device> out;
  };

 public:
  explicit CycleIn(const Matrix& A)
      : comm_(A.comm),
        symmetric_(A.profile.symmetric()),
        scale_(1 / powerOfTwoNear(A.profile.sizes().largestDiagonal)) {}

  void add(const Matrix& A, const NodeTable* nodes, const Graph& graph, const Interpolation* P,
           Solver smoother, bool twice) override {
    const double leastShare =
        !symmetric_ && A.profile.skewness() > mostSkewOfPlainPivots ? leastShareOfPivots : 0;
    PointOrder order(graph, Sweepers::of<Device>(Lanes::count), leastShare > 0);
    Level& level = append(A, nodes, order.rowOfSlot, order.slotOfColumn, P, std::move(smoother));
    level.twice = twice;
    level.leastShare = leastShare;
    level.order = std::move(order);
    split(level, A, nodes, graph);
  }

  void refill(int depth, const Matrix& A, const NodeTable* nodes, const Graph& graph) override {
    Level& level = levels_[depth];
    if (level.inner) level.inner->factor(A);
    if (level.A) split(level, A, nodes, graph);
  }

  void scaleCoarseLevels(double factor) override { ofCoarseLevels_ = factor; }

  void close(const Matrix& A, const NodeTable* nodes, const Interpolation* P,
             Solver solver) override {
    const int count = nodes == nullptr ? A.numRows() : nodes->count();
    std::vector<int> rowOfSlot = firstIntegers(count);
    rowOfSlot.resize((count + Lanes::count - 1) / Lanes::count * Lanes::count, -1);
    std::vector<int> slotOfColumn =
        firstIntegers(nodes == nullptr ? A.hostRows.numColumns : nodes->columns.size());
    for (int ghost = count; ghost < sizeOf(slotOfColumn); ++ghost)
      slotOfColumn[ghost] += sizeOf(rowOfSlot) - count;
    append(A, nodes, rowOfSlot, slotOfColumn, P, std::move(solver));
  }

  /// A Rayleigh quotient, after one step of inverse iteration.
  double leastEigenvalue(const Matrix& A) const override {
    const std::vector<double>& diagonal = A.profile.sizes().diagonal;
    std::vector<double> load(diagonal.size());
    for (int row = 0; row < sizeOf(load); ++row)
      load[row] = scale_ * diagonal[row] * seededUniform(A.globalIndex(row));
    const auto vector = toDeviceAs<Scalar, Device>("Bathmos::probe", load);
    Factors<Number> one{};
    one[0] = 1;
    sizes_.assign(1, 1);
    single_[1].fromRows(one, Input(vector), single_[1].b);
    if (levels_[1].A) {
      visitOnce(single_, 1, false);
    } else {
      visit(single_, 1, false);
    }
    single_[1].toRows(one, single_[1].x, Output(vector));
    const auto x = mirrorIn<Kokkos::HostSpace>(vector);
    std::vector<double> sums(2);
    for (int row = 0; row < sizeOf(load); ++row) {
      sums[0] += x(row) * load[row];
      sums[1] += scale_ * diagonal[row] * x(row) * x(row);
    }
    sumOverRanks(*comm_, sums);
    return std::abs(sums[0] / sums[1]);
  }

  void visitOnlyOnce() override {
    for (Level& level : levels_) level.twice = false;
  }

  void finish(bool once) override {
    for (Level& level : levels_) {
      if (once) level.order.reset();
    }
  }

  void apply(Input B, Output X, bool transpose) const override {
    const int widest = transpose && !symmetric_ ? 1 : Many::count;
    for (int j = 0; j < B.numColumns; j += widest) {
      const Input b = B.columns(j, widest);
      const Output x = X.columns(j, widest);
      if (b.numColumns == 1) {
        applyIn(single_, b, x, transpose);
      } else if (b.numColumns <= Few::count) {
        applyIn(few_, b, x, transpose);
      } else {
        applyIn(many_, b, x, transpose);
      }
    }
  }

  std::size_t bytes() const override {
    std::size_t total = 0;
    const auto addUp = [&](const auto&... work) {
      (std::for_each(work.begin(), work.end(), [&](const auto& level) { total += level.bytes(); }),
       ...);
    };
    addUp(single_, few_, many_);
    for (const Level& level : levels_) {
      if (level.order) total += level.order->bytes();
      total += level.P.bytes() + level.R.bytes() + level.in.bytes() + level.out.bytes();
      total +=
          (level.A ? level.A->bytes() : 0) + (level.inner ? level.inner->summary().localBytes : 0);
    }
    return total;
  }

 private:
  void split(Level& level, const Matrix& A, const NodeTable* nodes, const Graph& graph) {
    level.A.reset();
    if (nodes == nullptr) {
      level.A = splitIntoPoints<Lanes, Stored>(A.rows, A.profile.sizes(), *level.order,
                                               level.leastShare, scale_);
      return;
    }
    const std::vector<double> diagonal = A.halo->withGhosts(A.profile.sizes().diagonal);
    failTogether(*comm_, [&] {
      level.A =
          splitIntoNodes<Lanes, Stored>(A.rows, diagonal, *nodes, graph, *level.order, scale_);
    });
  }

  Level& append(const Matrix& A, const NodeTable* nodes, const std::vector<int>& rowOfSlot,
                const std::vector<int>& slotOfColumn, const Interpolation* P, Solver inner) {
    Level& level = levels_.emplace_back();
    single_.emplace_back(
        Positions(slotOfColumn, sizeOf(rowOfSlot), A.numRows(), nodes, Lanes::count), A.halo);
    if (P != nullptr) {
      const Prolongator& W = P->weights;
      const PointOrder& before = *levels_[levels_.size() - 2].order;
      std::vector<int> withGhosts = rowOfSlot;
      for (int ghost = W.columns.numOwned(); ghost < W.columns.size(); ++ghost)
        withGhosts.push_back(ghost < W.transposed.numRows() ? ghost : -1);
      if (P->bases) {
        level.P = blocksInSlices<Lanes, Device, Stored>(W, *P->bases, false, before.rowOfSlot,
                                                        slotOfColumn);
        level.R = blocksInSlices<Lanes, Device, Stored>(W.transposed, *P->bases, true, withGhosts,
                                                        before.slotOfColumn);
      } else {
        level.P = inSlices<Lanes, Device, Stored>(W, before.rowOfSlot, slotOfColumn, 1);
        level.R =
            inSlices<Lanes, Device, Stored>(W.transposed, withGhosts, before.slotOfColumn, -1);
      }
    }
    level.inner = std::move(inner);
    return level;
  }

  template <class Value>
  void applyIn(Work<Value>& work, Input B, Output X, bool transpose) const {
    while (work.size() < single_.size()) work.emplace_back(single_[work.size()]);
    sizes_.assign(B.numColumns, 0x1p20);
    if constexpr (!std::is_same_v<Number, Scalar>) {
      for (int j = 0; j < B.numColumns; ++j) sizes_[j] = VectorKernels<Scalar, Device>::size(B[j]);
      sumOverRanks(*comm_, sizes_);
    }
    Factors<Value> in{};
    Factors<Value> out{};
    for (int j = 0; j < B.numColumns; ++j) {
      in[j] = 0x1p20 / powerOfTwoNear(sizes_[j]);
      out[j] = scale_ / in[j];
    }
    work[0].fromRows(in, B, work[0].b);
    visit(work, 0, transpose);
    work[0].toRows(out, work[0].x, X);
  }

  /// From the level's b to its x.
  template <class Value>
  void visit(Work<Value>& work, int depth, bool transpose) const {
    const Level& level = levels_[depth];
    Vectors<Value>& v = work[depth];
    if (!level.A) return solveWithInner(level, v, v.b, v.x, transpose);
    visitOnce(work, depth, transpose);
    if (!level.twice) return;
    if (v.first.size() < v.rowAt.size())
      v.first = allocate<Value, Device>("Bathmos::first visit", v.rowAt.size());
    v.combine(v.first, 1, v.x);
    findDefect(level, v, transpose);
    v.combine(v.b, -1, v.r);
    visitOnce(work, depth, transpose);
    v.combine(v.x, 1, v.x, 1, v.first);
  }

  template <class Value>
  void visitOnce(Work<Value>& work, int depth, bool transpose) const {
    const Level& level = levels_[depth];
    const Vectors<Value>& v = work[depth];
    const bool plain = !level.inner && (symmetric_ || !transpose);
    const bool isLast = depth + 1 == sizeOf(levels_);
    if (plain) {
      level.A->ascend(v.b, v.x);
      if (!isLast) v.ghosts.refresh(v.x);
      if (!isLast) level.A->findDefectOfAscent(v.x, v.r);
    } else {
      v.combine(v.x, 0, v.x);
      v.combine(v.r, -1, v.b);
      correct(level, v, false, transpose);
      findDefect(level, v, transpose);
    }
    if (!isLast) {
      const Vectors<Value>& next = work[depth + 1];
      levels_[depth + 1].R.multiply(v.r, next.b, false);
      next.ghosts.addToOwners(next.b);
      if (depth == 0 && ofCoarseLevels_ != 1) next.combine(next.b, 1 / ofCoarseLevels_, next.b);
      visit(work, depth + 1, transpose);
      next.ghosts.refresh(next.x);
      levels_[depth + 1].P.multiply(next.x, v.x, true);
    }
    if (plain) {
      v.ghosts.refresh(v.x);
      level.A->descend(v.b, v.x, v.r);
    } else {
      findDefect(level, v, transpose);
      correct(level, v, true, transpose);
    }
  }

  /// r = A x - b, or the same with A^T.
  template <class Value>
  void findDefect(const Level& level, const Vectors<Value>& v, bool transpose) const {
    if (symmetric_ || !transpose) {
      v.ghosts.refresh(v.x);
      level.A->findDefect(v.b, v.x, v.r);
    } else if constexpr (columnsIn<Value> == 1) {
      VectorKernels<Number, Device>::combine({0, sizeOf(v.r)}, v.r, {});
      v.combine(v.r, -1, v.b);
      level.A->addTransposed(v.x, v.r);
      v.ghosts.addToOwners(v.r);
    }
  }

  /// x = x - S r. For a symmetric matrix, the smoother after the correction is the transpose of
  /// that before.
  template <class Value>
  void correct(const Level& level, const Vectors<Value>& v, bool after, bool transpose) const {
    if (level.inner) {
      solveWithInner(level, v, v.r, v.r, symmetric_ ? after : transpose);
      v.combine(v.x, 1, v.x, -1, v.r);
    } else if constexpr (columnsIn<Value> == 1) {
      level.A->correctTransposed(v.r, v.x, after);
    }
  }

  template <class Value, class Vector>
  void solveWithInner(const Level& level, const Vectors<Value>& v, const Vector& b, const Vector& x,
                      bool transpose) const {
    const auto each = [](double factor) {
      Factors<Value> factors{};
      for (int j = 0; j < columnsIn<Value>; ++j) factors[j] = factor;
      return factors;
    };
    const Output in = level.in(sizeOf(v.positionOf), sizeOf(sizes_));
    const Output out = level.out(in.numRows, in.numColumns);
    v.toRows(each(1), b, in);
    level.inner->apply(in, out, transpose);
    v.fromRows(each(1 / scale_), out, x);
  }

  Teuchos::RCP<const Comm> comm_;
  bool symmetric_;
  double scale_;
  std::deque<Level> levels_;
  mutable Work<Number> single_;
  mutable Work<Few> few_;  ///< made when it is first needed, as is the next
  mutable Work<Many> many_;
  mutable std::vector<double> sizes_;  ///< of the columns that are on their way
  double ofCoarseLevels_ = 1;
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
