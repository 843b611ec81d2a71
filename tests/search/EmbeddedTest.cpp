// AUTO from the factory, under an application's own Belos solver.

#include "OwnBelos.hpp"
#include "Systems.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_Gallery.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Preconditioner.hpp>

namespace Bathmos::Testing {
namespace {

struct Application {
  explicit Application(const Teuchos::RCP<const CrsMatrix>& matrix)
      : A(matrix), M(Factory::create<RowMatrix>("AUTO", A)) {
    M->compute();
  }

  Details::Summary summary() const {
    return summaryOf(dynamic_cast<const Details::LifeCycle<RowMatrix>&>(*M));
  }

  /// The error of a solve.
  double error(const char* solver) const {
    const Dense exact = Dense::random(static_cast<int>(A->getGlobalNumRows()), 1, 5);
    const MultiVector solution = Details::vectorsOf(
        A->getRowMap(), 1, [&](long long row, int) { return exact(static_cast<int>(row), 0); });
    MultiVector b(solution.getMap(), 1);
    A->apply(solution, b);
    MultiVector x(b.getMap(), 1);
    solveWithOwnBelos(solver, A, M, x, b, 1e-10);
    x.update(-1, solution, 1);
    return x.getVector(0)->norm2() / exact.norm();
  }

  Teuchos::RCP<const CrsMatrix> A;
  Teuchos::RCP<Details::TypesOf<RowMatrix>::Preconditioner> M;
};

TEST(Embedded, ADefiniteMatrixGetsAnOperatorThatIsSafeForCg) {
  for (const auto& A : {diffusion(28).matrix(), tiedBySprings(24).matrix(),
                        Details::matrixOf(Details::elasticity(14), world()),
                        Details::matrixOf(Details::biharmonic(40), world())}) {
    const Application application(A);
    EXPECT_TRUE(isSafeForCg(*application.M));
    EXPECT_LT(application.error("CG"), 1e-5);
  }
}

TEST(Embedded, OtherMatricesAreNotCalledSafeForCg) {
  for (const auto& problem : {Details::convection2(150), Details::darcy(18)}) {
    const Application application(Details::matrixOf(problem, world()));
    EXPECT_FALSE(isSafeForCg(*application.M));
    EXPECT_LT(application.error("GMRES"), 1e-5);
  }
  const auto A = diffusion(4).matrix();
  EXPECT_FALSE(isSafeForCg(*Factory::create<RowMatrix>("AUTO", A)));
  EXPECT_FALSE(isSafeForCg(*Factory::create<RowMatrix>("RILUK", A)));
}

TEST(Embedded, ATrialLeavesAFirstChoiceThatWouldNotConverge) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  const Application application(secretlyIndefinite(28).matrix());
  Details::Summary summary = application.summary();
  EXPECT_THAT(summary.details.get("tried", ""), HasSubstr("MULTILEVEL"));
  EXPECT_FALSE(isSafeForCg(*application.M));
  EXPECT_LT(application.error("GMRES"), 1e-5);
}

TEST(Embedded, ManySolvesBetweenTwoComputesEarnAFactor) {
  if (!Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  const Application application(Details::matrixOf(Details::darcy(12), world()));
  EXPECT_EQ(application.summary().method, "FIELDS");
  application.error("GMRES");
  application.M->compute();
  for (int k = 0; k < 100; ++k) {
    EXPECT_EQ(application.summary().method, "FIELDS");
    application.error("GMRES");
  }
  application.M->compute();
  EXPECT_EQ(application.summary().method, "DIRECT");
  EXPECT_LT(application.error("GMRES"), 1e-9);
}

}  // namespace
}  // namespace Bathmos::Testing
