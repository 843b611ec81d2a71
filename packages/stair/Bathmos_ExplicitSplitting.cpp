#include <Bathmos_ExplicitSplitting.hpp>

#include <Bathmos_BlockSolver.hpp>
#include <Bathmos_DeviceMemory.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_SparseAccumulator.hpp>
#include <Bathmos_SparseOperator.hpp>

#include <Teuchos_LAPACK.hpp>
#include <Teuchos_SerialDenseMatrix.hpp>

namespace Bathmos::Details {
namespace {

/// Inverts in place, with pivoting. Returns the index of a zero pivot, if there is one.
template <class Scalar>
std::optional<int> invert(Teuchos::SerialDenseMatrix<int, Scalar>& block) {
  const int n = block.numRows();
  const Teuchos::LAPACK<int, Scalar> lapack;
  std::vector<int> pivots(n);
  std::vector<Scalar> work(n);
  int failure = 0;
  lapack.GETRF(n, n, block.values(), block.stride(), pivots.data(), &failure);
  if (failure > 0) return failure - 1;
  lapack.GETRI(n, block.values(), block.stride(), pivots.data(), work.data(), n, &failure);
  return std::nullopt;
}

template <class Scalar, class Device>
class ExplicitSplitting final : public Splitting<Scalar, Device> {
  using Base = Splitting<Scalar, Device>;
  using Kernels = VectorKernels<Scalar, Device>;
  using Local = LocalMatrix<Scalar, Device>;
  using Rows = SparseMatrix<Scalar>;
  using Operator = std::optional<SparseOperator<Scalar, Device>>;
  using typename Base::ConstVector;
  using typename Base::Extent;
  using typename Base::Vector;

 public:
  ExplicitSplitting(const Local& A, const StairPhases& phases, StairType type)
      : phases_(phases),
        type_(type),
        all_{0, A.numRows()},
        residual_(zeros<Scalar, Device>("Bathmos::stair residual", A.numRows())),
        correction_(zeros<Scalar, Device>("Bathmos::stair correction", A.numRows())) {}

  bool factor(const Local& A, bool /*symmetric*/) override {
    const std::vector<int> phase = phases_.ofColumns(*A.halo);
    const std::vector<int> block = phases_.blocks.membership();
    const auto inBlock = [&](int i, int j) { return j < A.numRows() && block[i] == block[j]; };

    bool positive = true;
    Rows inverse;
    failTogether(*A.comm, [&] { inverse = invertBlocks(A, block, positive); });
    const auto select = [&](const auto& keep) { return entriesWhere(A.hostRows, keep); };
    blockInverse_.emplace(inverse, A.halo);
    matrix_.emplace(select([](int, int) { return true; }), A.halo);
    if (type_ == StairType::symmetric) blockDiagonal_.emplace(select(inBlock), A.halo);
    if (type_ != StairType::jacobi) {
      inverseOne_ =
          stairInverse(A, inverse, select([&](int i, int j) { return phase[j] < phase[i]; }));
      inverseTwo_ =
          stairInverse(A, inverse, select([&](int i, int j) { return phase[j] > phase[i]; }));
    }
    const auto withinPhase = [&](int i, int j) { return phase[i] == phase[j] && !inBlock(i, j); };
    couplesWithinPhases_ = onAnyRank(*A.comm, select(withinPhase).numEntries() > 0);
    return onEveryRank(*A.comm, positive);
  }

  ConstVector valuesOn(const SparseRows<Scalar, Device>& /*graph*/) const override {
    return matrix_->values();
  }

  void toOwnOrder(const ConstVector& x, const Vector& own) const override {
    Kernels::combine(all_, own, {1, x});
  }

  void fromOwnOrder(const ConstVector& own, const Vector& x) const override {
    Kernels::combine(all_, x, {1, own});
  }

  void step(StairForm form, Scalar scale, const ConstVector& b, const Vector* x,
            const Vector& z) const override {
    if (x == nullptr) {
      Kernels::combine(all_, residual_, {scale, b});
    } else {
      matrix_->multiply(-1, *x, residual_, {scale, b});
    }
    applyInverse(form);
    const auto start = x == nullptr ? typename Kernels::Term() : typename Kernels::Term(1, *x);
    Kernels::combine(all_, z, {1, correction_}, start);
  }

  void complete(StairForm, Scalar, const ConstVector&, const Vector&) const override {}
  Extent extent(StairForm /*form*/) const override { return {all_, all_}; }
  bool couplesWithinPhases() const override { return couplesWithinPhases_; }

  std::size_t bytes() const override {
    std::size_t total = 2 * sizeof(Scalar) * all_.size();
    for (const Operator* held :
         {&matrix_, &blockDiagonal_, &blockInverse_, &inverseOne_, &inverseTwo_})
      total += *held ? (*held)->bytes() : 0;
    return total;
  }

 private:
  /// correction = G residual
  void applyInverse(StairForm form) const {
    switch (form.type) {
      case StairType::jacobi:
        return blockInverse_->multiply(1, residual_, correction_);
      case StairType::one:
        return inverseOne_->multiply(1, residual_, correction_);
      case StairType::two:
        return inverseTwo_->multiply(1, residual_, correction_);
      case StairType::additive:
        inverseOne_->multiply(1, residual_, correction_);
        return inverseTwo_->multiply(1 - form.first, residual_, correction_,
                                     {form.first, correction_});
      case StairType::symmetric:
        inverseOne_->multiply(1, residual_, correction_);
        blockDiagonal_->multiply(1, correction_, residual_);
        return inverseTwo_->multiply(1, residual_, correction_);
    }
  }

  void requireRoom() const {
    constexpr double copiesAndFill = 12;
    double entries = 0;
    for (int b = 0; b < phases_.blocks.count(); ++b) entries += std::pow(phases_.blocks.size(b), 2);
    requireMemoryOnBoth<Device>(copiesAndFill * phases_.numPhases * sizeof(Scalar) * entries,
                                "the explicit inverse",
                                "use a small \"stair: block size\", or the band factors");
  }

  /// The rows of D^{-1}. `positive` is cleared if its diagonal is not.
  Rows invertBlocks(const Local& A, const std::vector<int>& blockOfRow, bool& positive) const {
    requireRoom();
    const Blocks& blocks = phases_.blocks;
    std::vector<int> place(A.numRows());
    for (int k = 0; k < A.numRows(); ++k) {
      place[blocks.rows[k]] = k - blocks.start[blockOfRow[blocks.rows[k]]];
    }
    std::vector<Teuchos::SerialDenseMatrix<int, Scalar>> dense(blocks.count());
    for (int b = 0; b < blocks.count(); ++b) {
      const int* const members = &blocks.rows[blocks.start[b]];
      dense[b].shape(blocks.size(b), blocks.size(b));
      for (int i = 0; i < blocks.size(b); ++i) {
        A.hostRows.forEachEntry(members[i], [&](int column, Scalar value) {
          if (column < A.numRows() && blockOfRow[column] == b) dense[b](i, place[column]) += value;
        });
      }
      if (const auto failed = invert(dense[b])) throw zeroPivot(A, members[*failed]);
    }

    Rows rows(A.numRows());
    for (int row = 0; row < A.numRows(); ++row) {
      const int b = blockOfRow[row];
      for (int j = 0; j < blocks.size(b); ++j) {
        rows.add(blocks.rows[blocks.start[b] + j], dense[b](place[row], j));
      }
      rows.closeRow();
      positive = positive && dense[b](place[row], place[row]) > 0;
    }
    return rows;
  }

  /// (D + C)^{-1} is the fixed point of B = D^{-1} - D^{-1} C B, and each round settles one more
  /// phase. The first gives the paper's blocks at distance 1, the second those at distance 2.
  Operator stairInverse(const Local& A, const Rows& blockInverse, const Rows& couplings) const {
    Columns columns(*A.comm, A.numRows());
    Rows inverse = blockInverse;
    for (int phase = 1; phase < phases_.numPhases; ++phase) {
      inverse.append(fetchRows(A.comm, *A.halo, inverse.rows(), columns));
      inverse.numColumns = columns.size();
      inverse =
          sparseProduct(blockInverse, sparseProduct(couplings, inverse), Scalar(-1), &blockInverse);
    }
    return SparseOperator<Scalar, Device>(inverse,
                                          std::make_shared<Halo>(A.comm, columns.ghosts()));
  }

  const StairPhases& phases_;
  StairType type_;
  Range all_;
  Operator matrix_;
  Operator blockDiagonal_;
  Operator blockInverse_;
  Operator inverseOne_;
  Operator inverseTwo_;
  bool couplesWithinPhases_ = false;
  Vector residual_;
  Vector correction_;
};

}  // namespace

template <class Scalar, class Device>
std::unique_ptr<Splitting<Scalar, Device>> makeExplicitSplitting(
    const LocalMatrix<Scalar, Device>& A, const StairPhases& phases, StairType type) {
  return std::make_unique<ExplicitSplitting<Scalar, Device>>(A, phases, type);
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                  \
  template std::unique_ptr<Splitting<Scalar, Device>> makeExplicitSplitting( \
      const LocalMatrix<Scalar, Device>&, const StairPhases&, StairType);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
