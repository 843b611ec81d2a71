#include <Bathmos_ExplicitSplitting.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_TpetraBridge.hpp>

#include <Teuchos_LAPACK.hpp>
#include <Teuchos_SerialDenseMatrix.hpp>
#include <TpetraExt_MatrixMatrix.hpp>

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

template <class MatrixType, class Types = TypesOf<MatrixType>>
class ExplicitSplitting final : public Splitting<typename Types::Scalar, typename Types::Device> {
  using Scalar = typename Types::Scalar;
  using Base = Splitting<Scalar, typename Types::Device>;
  using Kernels = VectorKernels<Scalar, typename Types::Device>;
  using Bridge = TpetraBridge<MatrixType>;
  using Local = typename Bridge::Local;
  using Matrix = Teuchos::RCP<typename Types::CrsMatrix>;
  using MultiVector = typename Types::MultiVector;
  using typename Base::ConstVector;
  using typename Base::Extent;
  using typename Base::Vector;

 public:
  ExplicitSplitting(const MatrixType& A, const StairPhases& phases, StairType type)
      : map_(A.getRowMap()),
        phases_(phases),
        type_(type),
        all_{0, localSize(*map_)},
        residual_(map_, 1),
        correction_(map_, 1) {}

  bool factor(const Local& A, bool /*symmetric*/) override {
    const std::vector<int> phase = phases_.ofColumns(*A.halo);
    const std::vector<int> block = phases_.blocks.membership();
    const auto inBlock = [&](int i, int j) { return j < A.numRows() && block[i] == block[j]; };

    bool positive = true;
    typename Bridge::Rows inverseRows;
    failTogether(*A.comm, [&] { inverseRows = invertBlocks(A, block, positive); });
    blockInverse_ = Bridge::assemble(map_, inverseRows);
    matrix_ = select(A, [](int, int) { return true; });
    if (type_ == StairType::symmetric) blockDiagonal_ = select(A, inBlock);
    if (type_ != StairType::jacobi) {
      inverseOne_ = stairInverse(select(A, [&](int i, int j) { return phase[j] < phase[i]; }));
      inverseTwo_ = stairInverse(select(A, [&](int i, int j) { return phase[j] > phase[i]; }));
    }
    const auto withinPhase = [&](int i, int j) { return phase[i] == phase[j] && !inBlock(i, j); };
    couplesWithinPhases_ = select(A, withinPhase)->getGlobalNumEntries() > 0;
    return onEveryRank(*A.comm, positive);
  }

  void toOwnOrder(const ConstVector& x, const Vector& own) const override {
    Kernels::combine(all_, own, {1, x});
  }

  void fromOwnOrder(const ConstVector& own, const Vector& x) const override {
    Kernels::combine(all_, x, {1, own});
  }

  void step(StairForm form, Scalar scale, const ConstVector& b, const Vector* x,
            const Vector& z) const override {
    using namespace Tpetra::Access;
    Kernels::combine(all_, columnOf(residual_, 0, OverwriteAll), {scale, b});
    if (x != nullptr) {
      Kernels::combine(all_, columnOf(correction_, 0, OverwriteAll), {1, *x});
      matrix_->apply(correction_, residual_, Teuchos::NO_TRANS, -1, 1);
    }
    applyInverse(form);
    const auto start = x == nullptr ? typename Kernels::Term() : typename Kernels::Term(1, *x);
    Kernels::combine(all_, z, {1, columnOf(correction_, 0, ReadOnly)}, start);
  }

  void complete(StairForm, Scalar, const ConstVector&, const Vector&) const override {}
  Extent extent(StairForm /*form*/) const override { return {all_, all_}; }
  bool couplesWithinPhases() const override { return couplesWithinPhases_; }

  std::size_t bytes() const override {
    std::size_t total = 2 * sizeof(Scalar) * all_.size();
    for (const Matrix& held : {matrix_, blockDiagonal_, blockInverse_, inverseOne_, inverseTwo_}) {
      if (held.is_null()) continue;
      const auto local = held->getLocalMatrixDevice();
      total += bytesOf(local.values, local.graph.entries, local.graph.row_map);
    }
    return total;
  }

 private:
  /// correction = G residual
  void applyInverse(StairForm form) const {
    switch (form.type) {
      case StairType::jacobi:
        return blockInverse_->apply(residual_, correction_);
      case StairType::one:
        return inverseOne_->apply(residual_, correction_);
      case StairType::two:
        return inverseTwo_->apply(residual_, correction_);
      case StairType::additive:
        inverseOne_->apply(residual_, correction_);
        return inverseTwo_->apply(residual_, correction_, Teuchos::NO_TRANS, 1 - form.first,
                                  form.first);
      case StairType::symmetric:
        inverseOne_->apply(residual_, correction_);
        blockDiagonal_->apply(correction_, residual_);
        return inverseTwo_->apply(residual_, correction_);
    }
  }

  template <class Keep>
  Matrix select(const Local& A, const Keep& keep) const {
    typename Bridge::Rows rows;
    for (int row = 0; row < A.numRows(); ++row) {
      A.hostRows.forEachEntry(row, [&](int column, Scalar value) {
        if (keep(row, column)) rows.add(A.globalIndex(column), value);
      });
      rows.closeRow();
    }
    return Bridge::assemble(map_, rows);
  }

  void requireRoom() const {
    constexpr double copiesAndFill = 12;
    double entries = 0;
    for (int b = 0; b < phases_.blocks.count(); ++b) entries += std::pow(phases_.blocks.size(b), 2);
    requireMemory(copiesAndFill * phases_.numPhases * sizeof(Scalar) * entries,
                  "the explicit inverse", "use a small \"stair: block size\", or the band factors");
  }

  /// The rows of D^{-1}. `positive` is cleared if its diagonal is not.
  typename Bridge::Rows invertBlocks(const Local& A, const std::vector<int>& blockOfRow,
                                     bool& positive) const {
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

    typename Bridge::Rows rows;
    for (int row = 0; row < A.numRows(); ++row) {
      const int b = blockOfRow[row];
      for (int j = 0; j < blocks.size(b); ++j) {
        rows.add(A.globalIndex(blocks.rows[blocks.start[b] + j]), dense[b](place[row], j));
      }
      rows.closeRow();
      positive = positive && dense[b](place[row], place[row]) > 0;
    }
    return rows;
  }

  /// (D + C)^{-1} is the fixed point of B = D^{-1} - D^{-1} C B, and each round settles one more
  /// phase. The first gives the paper's blocks at distance 1, the second those at distance 2.
  Matrix stairInverse(const Matrix& couplings) const {
    Matrix inverse = blockInverse_;
    for (int phase = 1; phase < phases_.numPhases; ++phase) {
      const Matrix reached = product(blockInverse_, product(couplings, inverse));
      inverse = Tpetra::MatrixMatrix::add(Scalar(1), false, *blockInverse_, Scalar(-1), false,
                                          *reached, map_, map_);
    }
    return inverse;
  }

  Matrix product(const Matrix& left, const Matrix& right) const {
    Matrix result = Teuchos::rcp(new typename Types::CrsMatrix(map_, 0));
    Tpetra::MatrixMatrix::Multiply(*left, false, *right, false, *result);
    return result;
  }

  Teuchos::RCP<const typename Types::Map> map_;
  const StairPhases& phases_;
  StairType type_;
  Range all_;
  Matrix matrix_;
  Matrix blockDiagonal_;
  Matrix blockInverse_;
  Matrix inverseOne_;
  Matrix inverseTwo_;
  bool couplesWithinPhases_ = false;
  mutable MultiVector residual_;
  mutable MultiVector correction_;
};

}  // namespace

template <class MatrixType>
std::unique_ptr<Splitting<typename MatrixType::scalar_type, typename TypesOf<MatrixType>::Device>>
makeExplicitSplitting(const MatrixType& A, const StairPhases& phases, StairType type) {
  return std::make_unique<ExplicitSplitting<MatrixType>>(A, phases, type);
}

#define BATHMOS_INSTANTIATE(MatrixType)                                                     \
  template std::unique_ptr<Splitting<MatrixType::scalar_type, TypesOf<MatrixType>::Device>> \
  makeExplicitSplitting(const MatrixType&, const StairPhases&, StairType);
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
