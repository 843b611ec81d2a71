#include <Bathmos_Auto.hpp>

#include <Bathmos_Chosen.hpp>
#include <Bathmos_FunctionOperator.hpp>
#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Krylov.hpp>
#include <Bathmos_KrylovChoice.hpp>
#include <Bathmos_RealForm.hpp>
#include <Bathmos_RowProduct.hpp>

namespace Bathmos::Details {
namespace {

/// An application's own GMRES is not given for ever.
constexpr int mostIterations = 300;

/// The system of a trial, on a map of its own. Everything is collective.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class SeededSystem {
  using Scalar = typename Types::Scalar;
  using Device = typename Types::Device;
  using MultiVector = typename Types::MultiVector;

 public:
  /// The arguments must outlive it.
  SeededSystem(const Chosen<Scalar, Device>& M, const ProfiledMatrix<Scalar, Device>& A)
      : M_(M),
        A_(A),
        product_(A),
        map_(Teuchos::rcp(new typename Types::Map(A.globalRows, A.numRows(), 0, A.comm))) {}

  KrylovRun solveBy(const Krylov<MatrixType>& krylov) {
    constexpr double tolerance = 1e-8;
    MultiVector x(map_, 1);
    return krylov.run(operatorOf([this](const auto& X, const auto& Y) { product_.multiply(X, Y); }),
                      operatorOf([this](const auto& X, const auto& Y) { M_.apply(X, Y, false); }),
                      x, rightHandSide(), tolerance, mostIterations);
  }

 private:
  /// Noise shows at once what a method misses, which A times noise would hide for some digits. Only
  /// that, though, is sure to be within the range of a singular matrix.
  MultiVector rightHandSide() const {
    const bool mayBeSingular = A_.hints.edges || A_.profile.rowsSumToZero();
    std::vector<double> c(A_.numRows());
    for (int row = 0; row < A_.numRows(); ++row) {
      const double size = A_.profile.sizes().of(row);
      if (size > 0)
        c[row] =
            (seededUniform(A_.globalIndex(row)) - 0.5) * std::sqrt(mayBeSingular ? 1 / size : size);
    }
    if (mayBeSingular) c = hostProduct(A_.hostRows, *A_.halo, std::move(c));
    MultiVector b(map_, 1);
    const auto column = columnOf(b, 0, Tpetra::Access::OverwriteAll);
    Kokkos::deep_copy(column, toDeviceAs<Scalar, Device>("Bathmos::seeded load", c));
    return b;
  }

  template <class Function>
  Teuchos::RCP<const typename Types::Operator> operatorOf(Function function) const {
    return Teuchos::rcp(new FunctionOperator<MatrixType>(
        map_, [function](const MultiVector& X, MultiVector& Y, Teuchos::ETransp /*mode*/) {
          function(columnOf(X, 0, Tpetra::Access::ReadOnly),
                   columnOf(Y, 0, Tpetra::Access::ReadWrite));
        }));
  }

  const Chosen<Scalar, Device>& M_;
  const ProfiledMatrix<Scalar, Device>& A_;
  RowProduct<Scalar, Device> product_;
  Teuchos::RCP<const typename Types::Map> map_;
};

template <class MatrixType, class Scalar, class Device>
void tryOut(Chosen<Scalar, Device>& chosen, const ProfiledMatrix<Scalar, Device>& A) {
  Search& search = *chosen.search();
  search.limitIterations(mostIterations);
  if (search.current().sure) return;
  SeededSystem<MatrixType> system(chosen, A);
  bool outrun = false;
  const auto during = [&](const Course& course) -> std::optional<Stop> {
    if (search.isConvinced(course)) return Stop{Cause::none, ""};
    outrun = !search.goesOn(course);
    return outrun ? std::optional(Stop{Cause::stagnation, ""}) : std::nullopt;
  };
  const Referee referee{during, [&](const Course& course) { search.ran(course); }};
  do {
    if (search.current().sure || search.isLastResort()) return;
    outrun = false;
    const Summary summary = chosen.summary();
    if (chosen.mustBeSafeForCg() && !summary.safeForCg) {
      search.giveUp("it is not definite", true);
      continue;
    }
    SolveRequest request = impatient(SolveRequest({}));
    if (!summary.safeForCg) request.solverParameters.set("Orthogonalization", "IMGS");
    const KrylovRun run = system.solveBy({summary.safeForCg ? "CG" : "GMRES", request, referee});
    if (run.claimsConvergence) return;
    if (!outrun)
      search.giveUp(run.failure.value_or(iterationLimitReached(mostIterations)).fault, true);
  } while (chosen.moveOn());
}

}  // namespace

template <class MatrixType, class Types>
Trial<typename Types::Real, typename Types::Device> trialFor() {
  if constexpr (Types::isComplex) {
    return tryOut<typename RealForm<MatrixType>::Matrix>;
  } else {
    return tryOut<MatrixType>;
  }
}

#define BATHMOS_INSTANTIATE(MatrixType) \
  template Trial<TypesOf<MatrixType>::Real, TypesOf<MatrixType>::Device> trialFor<MatrixType>();
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)
BATHMOS_FOR_EACH_COMPLEX_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
