#include <Bathmos_Method.hpp>

#include <Bathmos_CoarseSpace.hpp>
#include <Bathmos_ComplexForm.hpp>
#include <Bathmos_MultilevelOptions.hpp>
#include <Bathmos_RowBuilding.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_SmoothBasis.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar>
SparseMatrix<Scalar> withoutZeros(const HostRows<Scalar>& A) {
  const auto select = [&](const RowSupply& rows, SparseMatrix<Scalar>& kept) {
    for (const int row : rows) {
      A.forEachEntry(row, [&](int column, Scalar value) {
        if (value != 0) kept.add(column, value);
      });
      kept.closeRow();
    }
  };
  return rowsOnThreads<Scalar>("Bathmos::entries of waves", A.numRows, A.numColumns,
                               A.start(A.numRows), select);
}

/// M = C + S (I - A C), where C solves exactly in the span of a smooth basis, and S is a symmetric
/// sweep on the real part of A. No third level follows, since it would not resolve the waves.
template <class Scalar, class Device>
class WavesMethod final : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;
  using typename Base::Matrix;
  using Inner = InnerSolver<Scalar, Device>;
  using Kernels = VectorKernels<Scalar, Device>;
  using Vector = Array<Scalar, Device>;

 public:
  WavesMethod(const Settings& settings, Maker<Scalar, Device> maker)
      : Base(settings), maker_(maker) {}

  void factor(const Matrix& A) override {
    coarse_.reset();
    numParts_ = A.profile.complexForm() ? 2 : 1;
    if (numParts_ == 1) {
      buildLevels(A, nullptr, A.hints.forBlock());
    } else {
      ComplexParts<Scalar> parts = complexPartsOf(A.hostRows, A);
      buildLevels(Matrix(localMatrixOf<Device>(std::move(parts.real), parts.where)),
                  &parts.imaginary, A.hints.forBlock());
    }
    A_.emplace(withoutZeros(A.hostRows), A.halo);
    const int n = A.numRows() / numParts_;
    std::vector<int> byParts(A.numRows());
    for (int k = 0; k < A.numRows(); ++k) byParts[k] = numParts_ * (k % n) + k / n;
    byParts_ = toDevice<Device>("Bathmos::rows by parts", byParts);
    for (Vector* vector : {&residual_, &in_, &out_})
      *vector = allocate<Scalar, Device>("Bathmos::waves", A.numRows());
  }

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    for (int j = 0; j < X.numColumns; ++j) {
      if (transpose) {
        sweep(X[j], Y[j], true);
        A_->multiply(-1, Y[j], residual_, {1, X[j]}, true);
        space_->correct(*coarse_, residual_, Y[j], {1, Y[j]}, true);
      } else {
        space_->correct(*coarse_, X[j], Y[j], {}, false);
        A_->multiply(-1, Y[j], residual_, {1, X[j]});
        sweep(residual_, residual_, false);
        Kernels::combine({0, X.numRows}, Y[j], {1, Y[j]}, {1, residual_});
      }
    }
  }

 private:
  void buildLevels(Matrix real, const std::vector<Scalar>* imaginary, const Hints& hints) {
    real.hints = hints;
    real.hints.blockSize = 1;
    const auto oneLevel = Teuchos::ParameterList().set(MultilevelKeys::mostLevels, 1);
    smoother_ = Inner{maker_, "MULTILEVEL", oneLevel}.factored(real);

    const SmoothBasis basis(real.hostRows, real, real.profile.sizes());
    Columns columns = repeated(basis.columns, numParts_, *real.comm);
    const auto halo = std::make_shared<const Halo>(real.comm, columns.ghosts());
    space_.emplace(basis.inParts<Scalar>(numParts_), halo);
    SparseMatrix<Scalar> product = addRowsToOwners(
        real.comm, halo->ghosts, basis.shareOfProduct(real.hostRows, imaginary), columns);
    const Matrix next(
        localMatrixOf<Device>(std::move(product), distributionInRuns(real.comm, columns)), hints);
    coarseRows_ = next.globalRows / numParts_;
    coarse_ = Inner{maker_, directType}.factored(next);
  }

  void sweep(const Array<const Scalar, Device>& x, const Vector& y, bool transpose) const {
    const int n = sizeOf(x) / numParts_;
    const auto asParts = [&](const Vector& v) {
      return typename Base::Output(v.data(), n, numParts_, n);
    };
    Kernels::gather(byParts_, x, in_);
    smoother_->apply(asParts(in_), asParts(out_), transpose);
    Kernels::scatter(byParts_, out_, y);
  }

  void report(Summary& summary) const override {
    summary.complexLinear = numParts_ == 2;
    summary.details.set("coarse_rows", coarseRows_);
    summary.localBytes = smoother_->summary().localBytes + coarse_->summary().localBytes +
                         space_->bytes() + A_->bytes() + bytesOf(byParts_, residual_, in_, out_);
  }

  Maker<Scalar, Device> maker_;
  int numParts_ = 1;  ///< two in the real form of a complex matrix
  long long coarseRows_ = 0;
  std::unique_ptr<Base> smoother_;
  std::unique_ptr<Base> coarse_;
  std::optional<CoarseSpace<Scalar, Device>> space_;
  std::optional<SparseOperator<Scalar, Device>> A_;
  Array<const int, Device> byParts_;
  Vector residual_;
  Vector in_;
  Vector out_;
};

}  // namespace

const ParameterTable& wavesParameters() {
  static const ParameterTable table{wavesType, "Two levels, for the Helmholtz equation.", {}};
  return table;
}

BATHMOS_DEFINE_METHOD(waves, WavesMethod)

}  // namespace Bathmos::Details
