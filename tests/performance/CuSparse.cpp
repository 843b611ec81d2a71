#include "Peers.hpp"

#ifdef KOKKOS_ENABLE_CUDA

#include <Bathmos_Errors.hpp>
#include <Bathmos_FunctionOperator.hpp>
#include <Bathmos_TpetraBridge.hpp>

#define DISABLE_CUSPARSE_DEPRECATED  // its ILU has no successor
#include <cusparse.h>

namespace Bathmos::Bench {
namespace {

using Device = Bridge::Types::Device;

void check(cusparseStatus_t status) {
  if (status != CUSPARSE_STATUS_SUCCESS)
    throw SetupError(Cause::breakdown, cusparseGetErrorString(status));
}

/// One of cuSPARSE's objects, made by create(&object, arguments...).
template <class Object, class Create, class Destroy, class... Arguments>
std::shared_ptr<std::remove_pointer_t<Object>> made(Create create, Destroy destroy,
                                                    Arguments... arguments) {
  Object object{};
  check(create(&object, arguments...));
  return {object, destroy};
}

template <class To, class View>
Array<To, Device> copyAs(const View& from) {
  const auto to = allocate<To, Device>("bench::copy", from.size());
  forEach<Device>(
      "bench::copy", {0, sizeOf(from)},
      BATHMOS_LAMBDA(int k) { to(k) = static_cast<To>(from(k)); });
  return to;
}

/// ILU(0) of a matrix on one rank. The set-up too runs on the GPU.
class CuSparseIlu {
 public:
  explicit CuSparseIlu(const CrsMatrix& A)
      : start_(copyAs<int>(A.getLocalMatrixDevice().graph.row_map)),
        column_(copyAs<int>(A.getLocalMatrixDevice().graph.entries)),
        value_(copyAs<double>(A.getLocalMatrixDevice().values)),
        between_(allocate<double, Device>("bench::between the solves", numRows())) {
    factor();
    lower_ = triangle(CUSPARSE_FILL_MODE_LOWER, CUSPARSE_DIAG_TYPE_UNIT);
    upper_ = triangle(CUSPARSE_FILL_MODE_UPPER, CUSPARSE_DIAG_TYPE_NON_UNIT);
  }

  void apply(const double* x, double* y) const {
    onVectors(cusparseSpSV_solve, lower_, x, between_.data());
    onVectors(cusparseSpSV_solve, upper_, between_.data(), y);
  }

 private:
  struct Triangle {
    std::shared_ptr<cusparseSpMatDescr> matrix;
    std::shared_ptr<cusparseSpSVDescr> levels;
    Array<char, Device> room;
  };

  int numRows() const { return sizeOf(start_) - 1; }

  void factor() {
    const auto kind = made<cusparseMatDescr_t>(cusparseCreateMatDescr, cusparseDestroyMatDescr);
    const auto plan = made<csrilu02Info_t>(cusparseCreateCsrilu02Info, cusparseDestroyCsrilu02Info);
    const auto run = [&](auto step, auto... last) {
      check(step(handle(), numRows(), sizeOf(value_), kind.get(), value_.data(), start_.data(),
                 column_.data(), plan.get(), last...));
    };
    int bytes = 0;
    run(cusparseDcsrilu02_bufferSize, &bytes);
    const auto room = allocate<char, Device>("bench::room of the ILU", bytes);
    run(cusparseDcsrilu02_analysis, CUSPARSE_SOLVE_POLICY_USE_LEVEL, room.data());
    run(cusparseDcsrilu02, CUSPARSE_SOLVE_POLICY_USE_LEVEL, room.data());
    waitForDevice();
  }

  Triangle triangle(cusparseFillMode_t side, cusparseDiagType_t diagonal) const {
    Triangle T{made<cusparseSpMatDescr_t>(cusparseCreateCsr, cusparseDestroySpMat, numRows(),
                                          numRows(), sizeOf(value_), start_.data(), column_.data(),
                                          value_.data(), CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I,
                                          CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F),
               made<cusparseSpSVDescr_t>(cusparseSpSV_createDescr, cusparseSpSV_destroyDescr),
               {}};
    check(cusparseSpMatSetAttribute(T.matrix.get(), CUSPARSE_SPMAT_FILL_MODE, &side, sizeof side));
    check(cusparseSpMatSetAttribute(T.matrix.get(), CUSPARSE_SPMAT_DIAG_TYPE, &diagonal,
                                    sizeof diagonal));
    std::size_t bytes = 0;
    onVectors(cusparseSpSV_bufferSize, T, between_.data(), between_.data(), &bytes);
    T.room = allocate<char, Device>("bench::room of a solve", bytes);
    onVectors(cusparseSpSV_analysis, T, between_.data(), between_.data(), T.room.data());
    return T;
  }

  template <class Step, class... Last>
  void onVectors(Step step, const Triangle& T, const double* x, double* y, Last... last) const {
    const double one = 1;
    const auto in = made<cusparseConstDnVecDescr_t>(cusparseCreateConstDnVec, cusparseDestroyDnVec,
                                                    numRows(), x, CUDA_R_64F);
    const auto out = made<cusparseDnVecDescr_t>(cusparseCreateDnVec, cusparseDestroyDnVec,
                                                numRows(), y, CUDA_R_64F);
    check(step(handle(), CUSPARSE_OPERATION_NON_TRANSPOSE, &one, T.matrix.get(), in.get(),
               out.get(), CUDA_R_64F, CUSPARSE_SPSV_ALG_DEFAULT, T.levels.get(), last...));
  }

  /// An application would make it once, so only the first run pays for it.
  static cusparseHandle_t handle() {
    static const auto once = made<cusparseHandle_t>(cusparseCreate, [](cusparseHandle_t) {});
    return once.get();
  }

  Array<int, Device> start_;
  Array<int, Device> column_;
  Array<double, Device> value_;
  Array<double, Device> between_;
  Triangle lower_;
  Triangle upper_;
};

SolveResult runCuSparse(const Peer& peer, const Case& system, int maxIterations) {
  return peer.underBelos(system, maxIterations, [&](const SolveRequest& /*request*/) {
    const auto ilu = std::make_shared<CuSparseIlu>(*system.A);
    return Teuchos::rcp(new FunctionOperator<RowMatrix>(
        system.A->getRowMap(), [ilu](const MultiVector& x, MultiVector& y, Teuchos::ETransp) {
          ilu->apply(columnOf(x, 0, Tpetra::Access::ReadOnly).data(),
                     columnOf(y, 0, Tpetra::Access::ReadWrite).data());
        }));
  });
}

}  // namespace

std::vector<Peer> cuSparseFor(const Case& system) {
  if (system.A->getComm()->getSize() > 1) return {};
  const auto with = [](const char* solver) {
    return Peer{"cuSPARSE ILU(0)", "NONE", {}, solver, false, runCuSparse};
  };
  if (isSymmetric(system)) return {with("CG")};
  return {with("BICGSTAB"), with("GMRES")};
}

}  // namespace Bathmos::Bench

#endif
