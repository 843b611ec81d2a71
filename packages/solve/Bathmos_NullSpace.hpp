#pragma once

#include <Bathmos_Krylov.hpp>
#include <Bathmos_NullBasis.hpp>
#include <Bathmos_Symmetriser.hpp>
#include <Bathmos_SystemMatrix.hpp>

namespace Bathmos::Details {

/// What is known of the null vectors V of a matrix and W of its transpose. An iteration runs on
/// (I - W W^T) A with the preconditioner (I - V V^T) M, so its limit has the least residual, and
/// keeps what the guess had along V. Everything is collective.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class NullSpace {
 public:
  using MultiVector = typename Types::MultiVector;
  using Operator = Teuchos::RCP<const typename Types::Operator>;
  using Basis = NullBasis<typename Types::Scalar, typename Types::Device>;
  using Column = typename Basis::Column;

  /// The means of a search, which is a solve.
  struct Tools {
    const SystemMatrix<MatrixType>& system;
    Operator M;
    const Krylov<MatrixType>& krylov;
    int maxIterations;
  };

  /// It begins with the constants. The frame must outlive it.
  NullSpace(const Frame& frame, const typename Basis::Matrix& A)
      : frame_(frame),
        right_(std::make_shared<Basis>(frame, false)),
        left_(frame.cohesion().anyFloats && A.profile.symmetric()
                  ? right_
                  : std::make_shared<Basis>(frame, true)) {
    if (frame.cohesion().anyCoupledFloats && left_ != right_) completeBySymmetry(A);
  }

  const Frame& frame() const { return frame_; }
  bool limitsTheRange() const { return !left_->empty(); }
  Operator matrix(const Operator& A) const { return projected(A, A, *left_); }
  Operator preconditioner(const Operator& M, const Operator& A) const {
    return projected(M, A, *right_);
  }

  /// Leaves what the matrix can reach.
  void project(MultiVector& b) const {
    for (int round = 0; round < 2; ++round) removeFrom(b, *left_);
  }

  /// Those of the floating parts, if they are bodies. A body that a few pins hold gives way most in
  /// its rigid motions, so the preconditioner brings them out.
  void findRigidMotions(const Tools& tools) {
    const auto& A = tools.system.rows();
    const Cohesion& cohesion = frame_.cohesion();
    if (left_ != right_) return;
    const std::optional<NodeLabels> nodes = A.nodes();
    if (!nodes || nodes->size == 1) return;
    int bodies = 0;
    for (int component = 1; component < nodes->size; ++component) {
      Column translation(A.numRows());
      for (int row = 0; row < A.numRows(); ++row)
        translation[row] = nodes->of[row].component == component ? frame_.right(row) : 0;
      bodies = std::max(bodies, right_->offer(std::move(translation), A));
    }
    if (bodies == 0 || !nodes->isSolid()) return;
    const int rotations = nodes->dimension * (nodes->dimension - 1) / 2;
    MultiVector starts = seeded(tools, rotations, [&](int part) { return cohesion.floats(part); });
    for (int round = 0; round < 2; ++round)
      preconditioner(tools.M, tools.system.product())->apply(copyOf(starts), starts);
    search(*right_, starts, tools, bodies * rotations);
  }

  /// Any others: at first one, and then a few. It is dear, and returns whether it has found any.
  bool findMore(const Tools& tools) {
    if (tools.system.rows().profile.symmetric()) left_ = right_;
    const int most = std::exchange(hasSearched_, true) ? 7 : 1;
    // The two sides have equally many, so one that is ahead waits for the other.
    const bool any = right_->size() <= left_->size() && findMore(*right_, tools, most);
    const bool leftMayLag = left_ != right_ && (any || !right_->empty());
    return (leftMayLag && findMore(*left_, tools, most)) || any;
  }

  /// Moves x along blurred null vectors, to mend what they leave of its residual r.
  void shift(MultiVector& x, const MultiVector& r, const Tools& tools) const {
    std::vector<Column> V = right_->columns();
    MultiVector sharp = tools.system.zeros(1);
    for (Column& v : V) {
      fillColumn(sharp, 0, [&](int row) { return v[row]; });
      purify(sharp, *right_, tools, thorough);
      v = hostColumn(sharp);
    }
    const Column before = hostColumn(x);
    const Column step = shiftAlong(V, *left_, tools.system.rows(), frame_, hostColumn(r), before);
    fillColumn(x, 0, [&](int row) { return before[row] + step[row]; });
  }

 private:
  /// If S A is symmetric, W is S V. So it is with finite volumes whose rows are divided by them.
  void completeBySymmetry(const typename Basis::Matrix& A) {
    const Cohesion& cohesion = frame_.cohesion();
    const double lopsided = frame_.parts().total([&](int k) {
      return (cohesion.right[k] == Floats::no) != (cohesion.left[k] == Floats::no);
    });
    if (lopsided == 0 || A.profile.sizes().anyZeroDiagonal) return;
    const std::vector<double> S = symmetriserOf(A.hostRows, A, A.profile.sizes(), false);
    Column w(A.numRows());
    Column v(A.numRows());
    for (int row = 0; row < A.numRows(); ++row) {
      const int part = frame_.parts().of[row];
      if (cohesion.left[part] == Floats::no) w[row] = S[row] * frame_.right(row);
      if (cohesion.right[part] == Floats::no) v[row] = frame_.left(row) / S[row];
    }
    left_->offer(std::move(w), A);
    right_->offer(std::move(v), A);
  }

  static void removeFrom(MultiVector& X, const Basis& basis) {
    for (std::size_t j = 0; j < X.getNumVectors(); ++j)
      basis.removeFrom(columnOf(X, j, Tpetra::Access::ReadWrite));
  }

  /// The projection after B, which may be null, or after its transpose. A lends its map.
  static Operator projected(const Operator& B, const Operator& A, const Basis& basis,
                            bool transposed = false) {
    if (basis.empty() && !transposed) return B;
    return Teuchos::rcp(new FunctionOperator<MatrixType>(
        A->getDomainMap(),
        [B, &basis, transposed](const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode) {
          if (mode == Teuchos::NO_TRANS) {
            applyOrCopy(B, X, Y, transposed ? Teuchos::TRANS : Teuchos::NO_TRANS);
            return removeFrom(Y, basis);
          }
          MultiVector inside = copyOf(X);
          removeFrom(inside, basis);
          applyOrCopy(B, inside, Y, transposed ? Teuchos::NO_TRANS : Teuchos::TRANS);
        }));
  }

  template <class InPart>
  MultiVector seeded(const Tools& tools, int count, const InPart& inPart) {
    MultiVector X = tools.system.zeros(count);
    for (int j = 0; j < count; ++j) {
      fillColumn(X, j, [&, stream = ++streams_](int row) {
        const long long index = tools.system.rows().globalIndex(row);
        return inPart(frame_.parts().of[row]) ? seededUniform(index, stream) - 0.25 : 0;
      });
    }
    return X;
  }

  bool findMore(Basis& basis, const Tools& tools, int most) {
    const int before = basis.size();
    for (int count = before; count < before + most && count == basis.size(); ++count) {
      MultiVector start = seeded(tools, 1, [](int /*part*/) { return true; });
      search(basis, start, tools, 1);
    }
    return basis.size() > before;
  }

  /// Adds the null vectors that remain of the columns of T. It ends early once it has `wanted`.
  void search(Basis& basis, MultiVector& T, const Tools& tools, int wanted) const {
    constexpr int mostRounds = 3;
    constexpr double vanished = 1e-6;
    Basis enlarged = basis;
    double left = 1;
    for (int round = 0, found = 0; round < mostRounds && found < wanted && left > vanished;
         ++round) {
      std::vector<Column> fresh;
      for (std::size_t j = 0; j < T.getNumVectors(); ++j) {
        fresh.push_back(basis.novelty(hostColumn(T, j), fresh));
        fillColumn(T, j, [&](int row) { return fresh.back()[row]; });
      }
      const bool solved = purify(T, basis, tools, frame_.cohesion().anyBlurred ? gentle : thorough);
      left *= solved ? safeNorm(*T.getVector(0)) : 0;
      enlarged = basis;
      found = 0;
      for (std::size_t j = 0; j < T.getNumVectors(); ++j)
        found += enlarged.offer(hostColumn(T, j), tools.system.rows());
    }
    basis = std::move(enlarged);
  }

  /// T = T - A^+ A T, to a few digits. False if the solve fails.
  bool purify(MultiVector& T, const Basis& basis, const Tools& tools, double reduction) const {
    const bool transposed = basis.ofTranspose();
    const Operator& product = tools.system.product();
    const Operator A = projected(product, product, transposed ? *right_ : *left_, transposed);
    MultiVector R = vectorsLike(T, T.getNumVectors());
    A->apply(T, R);
    std::vector<double> sizes;
    for (std::size_t j = 0; j < T.getNumVectors(); ++j) {
      if (!(sizes.emplace_back(safeNorm(*R.getVector(j))) > 0)) return false;
      R.getVectorNonConst(j)->scale(1 / sizes[j]);
    }
    MultiVector D = zerosLike(T, T.getNumVectors());
    const Operator M = projected(tools.M, product, basis, transposed);
    if (!tools.krylov.run(A, M, D, R, reduction, tools.maxIterations).claimsConvergence)
      return false;
    for (std::size_t j = 0; j < T.getNumVectors(); ++j)
      T.getVectorNonConst(j)->update(-sizes[j], *D.getVector(j), 1);
    return true;
  }

  // Of a residual. Beyond the blur, a solve would take the null vector away too.
  static constexpr double gentle = 1e-2;
  static constexpr double thorough =
      std::max(1e-6, 1e3 * std::numeric_limits<typename Types::Scalar>::epsilon());

  const Frame& frame_;
  std::shared_ptr<Basis> right_;
  std::shared_ptr<Basis> left_;  ///< the same, for a symmetric matrix
  int streams_ = 0;
  bool hasSearched_ = false;
};

}  // namespace Bathmos::Details
