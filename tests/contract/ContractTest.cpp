// The points of the contract in docs/architecture.md, for every method.

#include "ContractCases.hpp"
#include "Operators.hpp"
#include "OwnBelos.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Solve.hpp>

#include <Ifpack2_AdditiveSchwarz.hpp>
#include <Ifpack2_LocalFilter.hpp>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;
using Teuchos::RCP;

constexpr double tolerance = 1e-10;
const double notANumber = std::nan("");

template <class Case>
class Contract : public testing::Test {
 protected:
  using Method = typename Case::Method;

  void SetUp() override {
    const bool needsMumps =
        std::is_same_v<Method, Mumps<RowMatrix>> || std::is_same_v<Method, Waves<RowMatrix>>;
    if (needsMumps && !Details::builtWithMumps()) GTEST_SKIP() << "there is no MUMPS";
  }

  static RCP<Method> computed(const RCP<const RowMatrix>& matrix) {
    auto M = Teuchos::rcp(new Method(matrix));
    M->setParameters(Case::parameters());
    M->compute();
    return M;
  }

  static SolveResult solveWithIt(const RCP<const RowMatrix>& matrix, MultiVector& x,
                                 const MultiVector& b) {
    ParameterList list;
    list.set("Ifpack2::Preconditioner", Case::type()).set("Ifpack2", Case::parameters());
    list.sublist("Belos").set("Convergence Tolerance", 1e-12);
    return solve(matrix, x, b, list);
  }

  /// M must do better than no preconditioner, and have its transpose.
  static void expectToPrecondition(const Dense& dense, const Layout& where) {
    const auto M = computed(where.matrix(dense));
    const Dense inverse = where.dense(*M);
    const std::vector<double> spectrum = (inverse * dense).eigenvalues();
    EXPECT_GT(spectrum.front(), 0);
    EXPECT_LT(spectrum.back() / spectrum.front(), 10);
    EXPECT_LT(distance(where.dense(*M, Teuchos::TRANS), inverse.transposed()), tolerance);
  }

  const Layout layout{};
  const Dense A = Case::exercise(irregularGrid(7, 8, 1, Case::needsSymmetry));
  const Dense X = Dense::random(A.rows(), 3, 2);
  const Dense Y = Dense::random(A.rows(), 3, 3);
};

TYPED_TEST_SUITE(Contract, ContractCases, );

TYPED_TEST(Contract, TakesANullMatrixUntilSetMatrix) {
  const auto M = Factory::create<RowMatrix>(TypeParam::type(), Teuchos::null);
  EXPECT_NE(dynamic_cast<typename TypeParam::Method*>(M.get()), nullptr);
  M->setParameters(TypeParam::parameters());
  EXPECT_THAT(messageOf<InputError>([&] { M->compute(); }), HasSubstr("setMatrix"));

  auto& changeable = dynamic_cast<Ifpack2::Details::CanChangeMatrix<RowMatrix>&>(*M);
  for (const Dense& dense : std::vector<Dense>{this->A, irregularGrid(4, 5, 2, true)}) {
    const auto matrix = this->layout.matrix(dense);
    changeable.setMatrix(matrix);
    EXPECT_FALSE(M->isInitialized());
    M->compute();
    EXPECT_LT(distance(this->layout.dense(*M), this->layout.dense(*this->computed(matrix))),
              tolerance);
  }
}

TYPED_TEST(Contract, TakesARowMatrixThatIsNoCrsMatrix) {
  const auto filter =
      Teuchos::rcp(new Ifpack2::LocalFilter<RowMatrix>(this->layout.matrix(this->A)));
  Layout serial;
  serial.comm = filter->getComm();
  const auto copy = serial.matrix(serial.dense(*filter));
  for (const auto mode : {Teuchos::NO_TRANS, Teuchos::TRANS}) {
    EXPECT_LT(distance(serial.dense(*this->computed(filter), mode),
                       serial.dense(*this->computed(copy), mode)),
              tolerance);
  }
}

TYPED_TEST(Contract, ComputeAloneTakesNewValues) {
  const auto matrix = this->layout.matrix(irregularGrid(7, 8, 1, true));
  const auto M = this->computed(matrix);
  for (const Dense& changed :
       std::vector<Dense>{this->A, 3 * irregularGrid(7, 8, 1, TypeParam::needsSymmetry, 5),
                          irregularGrid(7, 8, 1, true, 6)}) {
    this->layout.refill(*matrix, changed);
    M->compute();
    const Dense inverse = this->layout.dense(*M);
    EXPECT_LT(distance(this->layout.dense(*M, Teuchos::TRANS), inverse.transposed()), tolerance);
    if (TypeParam::fixedStructure) {
      EXPECT_LT(distance(inverse, this->layout.dense(*this->computed(matrix))), tolerance);
    }
    this->layout.refill(*matrix, 4 * changed);
    M->compute();
    EXPECT_LT(distance(4 * this->layout.dense(*M), inverse), tolerance);
  }
  EXPECT_EQ(M->getNumInitialize(), 1);
  EXPECT_EQ(M->getNumCompute(), 7);
  EXPECT_EQ(M->getNumApply(), 9);
  EXPECT_GT(std::min({M->getInitializeTime(), M->getComputeTime(), M->getApplyTime()}), 0);
}

/// On a GPU, Tpetra would refuse the application's next change of them.
TYPED_TEST(Contract, ComputeKeepsNoViewOfTheValues) {
  const auto matrix = this->layout.matrix(this->A);
  const auto views = [&] { return matrix->getLocalMatrixDevice().values.use_count(); };
  const int before = views();
  const auto M = this->computed(matrix);
  this->layout.dense(*M);
  EXPECT_EQ(views(), before);
}

TYPED_TEST(Contract, ApplyHonoursAlphaBetaAndAliasing) {
  const auto& where = this->layout;
  const auto M = this->computed(where.matrix(this->A));
  for (const auto mode : {Teuchos::NO_TRANS, Teuchos::TRANS}) {
    const Dense product = where.dense(*M, mode) * this->X;
    for (const auto& [alpha, beta] :
         {std::pair(1.0, 0.0), {-2.0, 0.0}, {1.0, 1.0}, {0.0, 3.0}, {0.5, -2.0}}) {
      MultiVector y = where.vectors(this->Y);
      if (beta == 0) y.putScalar(notANumber);
      M->apply(where.vectors(this->X), y, mode, alpha, beta);
      EXPECT_LT(distance(where.gathered(y), alpha * product + beta * this->Y), tolerance);

      MultiVector x = where.vectors(this->X);
      M->apply(x, x, mode, alpha, beta);
      EXPECT_LT(distance(where.gathered(x), alpha * product + beta * this->X), tolerance);
    }
  }
}

TYPED_TEST(Contract, ApplyTakesStridedAndOverlappingViews) {
  const auto& where = this->layout;
  const auto M = this->computed(where.matrix(this->A));
  const Dense product = where.dense(*M) * this->X;
  MultiVector x = where.vectors(this->X);
  const auto from = Teuchos::tuple<std::size_t>(2, 0);
  const auto to = Teuchos::tuple<std::size_t>(0, 1);
  M->apply(*x.subView(from()), *x.subViewNonConst(to()));
  const Dense expected(product.rows(), 3, [&](int i, int j) {
    return j == 2 ? this->X(i, 2) : product(i, j == 0 ? 2 : 0);
  });
  EXPECT_LT(distance(where.gathered(x), expected), tolerance);
}

TYPED_TEST(Contract, ApplyForgetsANaNOfAnEarlierCall) {
  const auto M = this->computed(this->layout.matrix(this->A));
  const Dense before = this->layout.dense(*M);
  MultiVector x = this->layout.vectors(notANumber * this->X);
  M->apply(x, x);
  EXPECT_EQ(distance(this->layout.dense(*M), before), 0);
}

int allocations = 0;

TYPED_TEST(Contract, ApplyAllocatesNoViewAfterItsFirstCall) {
  const auto M = this->computed(this->layout.matrix(this->A));
  MultiVector x = this->layout.vectors(this->X);
  MultiVector y = this->layout.vectors(this->Y);
  for (const auto mode : {Teuchos::NO_TRANS, Teuchos::TRANS}) {
    M->apply(x, y, mode);
    allocations = 0;
    Kokkos::Tools::Experimental::set_allocate_data_callback([](Kokkos_Profiling_SpaceHandle,
                                                               const char*, const void*,
                                                               std::uint64_t) { ++allocations; });
    M->apply(x, y, mode);
    M->apply(x, x, mode, 2, 3);
    EXPECT_EQ(allocations, 0);
    const Kokkos::View<int*> proofThatTheHookWorks("probe", 1);
    EXPECT_EQ(allocations, 1);
    Kokkos::Tools::Experimental::set_allocate_data_callback(nullptr);
  }
}

std::vector<std::string> unlabelled;
int launches = 0;

// A kernel without a label is reported under the name of its functor's type, which only later
// releases of Kokkos demangle.
void recordLaunch(const char* name, std::uint32_t /*device*/, std::uint64_t* /*id*/) {
  ++launches;
  const auto has = [&](const char* part) {
    return std::string_view(name).find(part) != std::string_view::npos;
  };
  if (!has("::") || has("lambda")) unlabelled.emplace_back(name);
}

void launchWithoutALabel() { Kokkos::parallel_for(1, KOKKOS_LAMBDA(int /*i*/){}); }

template <class Work>
void watchLaunches(const Work& work) {
  using namespace Kokkos::Tools::Experimental;
  const auto setHooks = [](auto* hook) {
    set_begin_parallel_for_callback(hook);
    set_begin_parallel_reduce_callback(hook);
    set_begin_parallel_scan_callback(hook);
  };
  unlabelled.clear();
  launches = 0;
  setHooks(recordLaunch);
  work();
  setHooks(decltype(&recordLaunch){});
}

TYPED_TEST(Contract, ApplyLaunchesOnlyLabelledKernels) {
  const auto M = this->computed(this->layout.matrix(this->A));
  MultiVector x = this->layout.vectors(this->X);
  for (const auto mode : {Teuchos::NO_TRANS, Teuchos::TRANS}) {
    M->apply(x, x, mode);
    watchLaunches([&] { M->apply(x, x, mode, 2, 3); });
    EXPECT_GT(launches, 0);
    EXPECT_THAT(unlabelled, testing::IsEmpty());
  }
  watchLaunches(launchWithoutALabel);
  EXPECT_EQ(unlabelled.size(), 1);
}

TYPED_TEST(Contract, ItServesInsideAdditiveSchwarz) {
  const auto matrix = this->layout.matrix(this->A);
  const auto filter = Teuchos::rcp(new Ifpack2::LocalFilter<RowMatrix>(matrix));
  const MultiVector x = this->layout.vectors(this->X);
  MultiVector expected(x, Teuchos::Copy);
  const auto onThisRank = expected.offsetViewNonConst(filter->getDomainMap(), 0);
  this->computed(filter)->apply(*onThisRank, *onThisRank);

  const auto inner = Teuchos::rcp(new typename TypeParam::Method);
  inner->setParameters(TypeParam::parameters());
  Ifpack2::AdditiveSchwarz<RowMatrix> schwarz(matrix);
  schwarz.setInnerPreconditioner(inner);
  schwarz.initialize();
  schwarz.compute();
  EXPECT_LT(distance(this->layout.dense(schwarz) * this->X, this->layout.gathered(expected)),
            tolerance);

  ParameterList list;
  list.set("Ifpack2::Preconditioner", "SCHWARZ").sublist("Belos").set("Maximum Iterations", 20);
  list.sublist("Ifpack2")
      .set("schwarz: overlap level", 1)
      .set("inner preconditioner name", TypeParam::type())
      .set("inner preconditioner parameters", TypeParam::parameters());
  MultiVector solution(x.getMap(), x.getNumVectors());
  EXPECT_TRUE(solve(matrix, solution, x, list).converged);
}

TYPED_TEST(Contract, ApplyRefusesMisuse) {
  typename TypeParam::Method M(this->layout.matrix(this->A));
  MultiVector x = this->layout.vectors(this->X);
  EXPECT_THAT(messageOf<InputError>([&] { M.apply(x, x); }), HasSubstr("compute()"));
  M.compute();
  MultiVector narrow(x.getMap(), 1);
  EXPECT_THAT(messageOf<InputError>([&] { M.apply(x, narrow); }), HasSubstr("columns"));
  MultiVector small = this->layout.vectors(Dense(6, 3));
  EXPECT_THAT(messageOf<InputError>([&] { M.apply(x, small); }), HasSubstr("map"));
}

TYPED_TEST(Contract, AnyLayoutWorks) {
  for (const auto& [name, where] : awkwardLayouts()) {
    SCOPED_TRACE(name);
    this->expectToPrecondition(this->A, where);
    MultiVector x = where.vectors(0 * this->X);
    EXPECT_TRUE(
        this->solveWithIt(where.matrix(this->A), x, where.vectors(this->A * this->X)).converged);
    EXPECT_LT(distance(where.gathered(x), this->X), 1e-9);
  }
}

// From Trilinos 16 on, a rank that leaves out an exchange falls out of step with the others.
TYPED_TEST(Contract, ARankWithoutNeighboursKeepsInStep) {
  const auto isApart = [&](int row) { return rankOfRow(row, this->A.rows()) == 0; };
  const Dense apart = this->A.where([&](int i, int j) { return isApart(i) == isApart(j); });
  this->expectToPrecondition(apart, this->layout);
  MultiVector x = this->layout.vectors(0 * this->X);
  EXPECT_TRUE(
      this->solveWithIt(this->layout.matrix(apart), x, this->layout.vectors(apart * this->X))
          .converged);
}

TYPED_TEST(Contract, ASubCommunicatorWorks) {
  Layout part;
  const int colour = world()->getRank() == 0 ? 0 : 1;
  part.comm = world()->split(colour, 0);
  this->expectToPrecondition(
      irregularGrid(6 + colour, 7, 1, colour == 0 || TypeParam::needsSymmetry), part);
}

TYPED_TEST(Contract, TinyMatricesAndADenseRowWork) {
  const auto empty = this->computed(this->layout.matrix(Dense()));
  MultiVector nothing(empty->getDomainMap(), 2);
  empty->apply(nothing, nothing, Teuchos::TRANS);
  EXPECT_TRUE(empty->isComputed());

  const Dense one = 4 * Dense::identity(1);
  EXPECT_LT(distance(this->layout.dense(*this->computed(this->layout.matrix(one))), one.inverse()),
            tolerance);

  const auto arrow = [](int i, int j) {
    return i == 17 || (j == 17 && TypeParam::needsSymmetry) || std::abs(i - j) == 1;
  };
  this->expectToPrecondition(irregular(60, arrow, TypeParam::needsSymmetry), this->layout);
}

TYPED_TEST(Contract, ARejectedListChangesNothing) {
  const auto M = this->computed(this->layout.matrix(this->A));
  const std::string before = M->description();
  const std::string key = TypeParam::hasNumericKeys ? TypeParam::integerKey() : "no such keys";
  ParameterList list;
  if (TypeParam::hasNumericKeys) list.set(TypeParam::choiceKey(), TypeParam::choice());
  list.set(key.substr(0, key.size() - 1), 2);
  EXPECT_THAT(messageOf<InputError>([&] { M->setParameters(list); }),
              HasSubstr(TypeParam::hasNumericKeys ? "did you mean \"" + key : "no such key"));
  EXPECT_TRUE(M->isComputed());
  EXPECT_EQ(M->description(), before);
}

TYPED_TEST(Contract, NumbersAndChoicesMayBeSpeltFreely) {
  if (!TypeParam::hasNumericKeys) GTEST_SKIP() << "it has no such keys";
  const auto M = this->computed(this->layout.matrix(this->A));
  ParameterList list;
  list.set(TypeParam::integerKey(), 2.0).set(TypeParam::realKey(), 1);
  M->setParameters(list.set(TypeParam::choiceKey(), Details::upperCase(TypeParam::choice())));
  EXPECT_FALSE(M->isComputed());
  const ParameterList inEffect = summaryOf(*M).settings.list();
  EXPECT_EQ(inEffect.get<int>(TypeParam::integerKey()), 2);
  EXPECT_EQ(inEffect.get<double>(TypeParam::realKey()), 1);
  EXPECT_EQ(inEffect.get<std::string>(TypeParam::choiceKey()), TypeParam::choice());
}

TYPED_TEST(Contract, AFailureOnOneRankThrowsOnAll) {
  const auto matrix = this->layout.matrix(this->A);
  const auto M = this->computed(matrix);
  const Dense emptyRow = this->A.where([](int i, int /*j*/) { return i != 50; });
  Dense notFinite = this->A;
  notFinite(50, 49) = notANumber;
  for (const auto& [dense, cause] :
       {std::pair<const Dense&, const char*>(emptyRow, "pivot"), {notFinite, "not finite"}}) {
    if (&dense == &emptyRow && !TypeParam::namesAnEmptyRow) continue;
    this->layout.refill(*matrix, dense);
    const std::string message = messageOf<SetupError>([&] { M->compute(); });
    EXPECT_THAT(message, HasSubstr("row 51 (global index 50)"));
    EXPECT_THAT(message, HasSubstr(cause));
    EXPECT_FALSE(M->isComputed());
  }
  this->layout.refill(*matrix, this->A);
  M->compute();
  EXPECT_LT(distance(this->layout.dense(*M), this->layout.dense(*this->computed(matrix))),
            tolerance);
}

TYPED_TEST(Contract, ASymmetricMatrixGetsAPositiveDefiniteOperator) {
  for (const auto& [name, where] : awkwardLayouts()) {
    SCOPED_TRACE(name);
    const auto M = this->computed(where.matrix(irregularGrid(7, 8, 2, true)));
    const Dense inverse = where.dense(*M);
    EXPECT_EQ(summaryOf(*M).positiveDefinite, TypeParam::keepsSymmetry);
    EXPECT_EQ(isSafeForCg(*M), TypeParam::keepsSymmetry);
    if (!TypeParam::keepsSymmetry) continue;
    EXPECT_LT(distance(inverse.transposed(), inverse), 1e-13);
    EXPECT_GT(inverse.eigenvalues().front(), 0);
  }
}

TYPED_TEST(Contract, ItServesAPlainBelosSolver) {
  for (const Dense& dense : std::vector<Dense>{this->A, irregularGrid(7, 8, 1, true)}) {
    const auto matrix = this->layout.matrix(dense);
    const auto M = this->computed(matrix);
    const char* const solver = isSafeForCg(*M) ? "CG" : "GMRES";
    const MultiVector b = this->layout.vectors(dense * this->X);
    MultiVector x(b.getMap(), b.getNumVectors());
    const int iterations = solveWithOwnBelos(solver, matrix, M, x, b, 1e-11);
    EXPECT_LT(distance(this->layout.gathered(x), this->X), 1e-9);
    x.putScalar(0);
    EXPECT_LT(iterations, solveWithOwnBelos(solver, matrix, Teuchos::null, x, b, 1e-11));
  }
}

TYPED_TEST(Contract, TwoRunsAgree) {
  const auto run = [&] {
    MultiVector x = this->layout.vectors(0 * this->X);
    return this->solveWithIt(this->layout.matrix(this->A), x, this->layout.vectors(this->Y));
  };
  const SolveResult first = run();
  EXPECT_GT(first.iterations, 0);
  EXPECT_EQ(run().history, first.history);
}

TYPED_TEST(Contract, DescribeShowsTheSettingsInEffect) {
  std::ostringstream text;
  this->computed(this->layout.matrix(this->A))
      ->describe(*Teuchos::fancyOStream(Teuchos::rcpFromRef(text)));
  EXPECT_THAT(text.str(), HasSubstr(TypeParam::type() == "auto" ? "auto: method"
                                    : TypeParam::hasNumericKeys ? TypeParam::integerKey()
                                                                : TypeParam::type()));
  EXPECT_THAT(text.str(), testing::Not(HasSubstr("= auto")));
}

}  // namespace
}  // namespace Bathmos::Testing
