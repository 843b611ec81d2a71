#include "Dense.hpp"
#include "Testing.hpp"

#include <Bathmos_Arrays.hpp>
#include <Bathmos_BlockMatrix.hpp>
#include <Bathmos_Collectives.hpp>
#include <Bathmos_Factory.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Solve.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Types.hpp>

#include <complex>
#include <vector>

namespace Bathmos::Testing {
namespace {

// The contract, for the kinds of matrix that the main suite leaves out: a BlockCrsMatrix, and each
// scalar that this Trilinos has. A complex matrix is held as its real form.

using namespace Details;
using Teuchos::ParameterList;
using Teuchos::RCP;

template <class Number, int BlockSize = 1>
struct Kind {
  using Scalar = Number;
  using Types = TypesOf<Tpetra::RowMatrix<Scalar>>;
  using Matrix = typename Types::RowMatrix;
  using Vectors = typename Types::MultiVector;
  using Map = typename Types::Map;

  static constexpr int parts = Types::isComplex ? 2 : 1;
  static constexpr int order = 60;
  static constexpr double rounding = 2000 * std::numeric_limits<typename Types::Real>::epsilon();

  static Scalar numberAt(const Dense& X, int i, int j) {
    if constexpr (Types::isComplex) {
      return {X(2 * i, j), X(2 * i + 1, j)};
    } else {
      return static_cast<Scalar>(X(i, j));
    }
  }

  /// The real form of A + i B, or for a real kind A alone.
  static Dense formOf(const Dense& A, const Dense& B) {
    if (parts == 1) return A;
    return {2 * A.rows(), 2 * A.columns(), [&](int i, int j) {
              return i % 2 == j % 2 ? A(i / 2, j / 2) : (i % 2 - j % 2) * B(i / 2, j / 2);
            }};
  }

  static RCP<const Map> mapOf(int size) {
    return Teuchos::rcp(new const Map(order / BlockSize * size,
                                      size * localSize(Map(order / BlockSize, 0, world())), 0,
                                      world()));
  }

  static RCP<const Matrix> matrix(const Dense& A) {
    const auto nodes = mapOf(1);
    const auto graph = Teuchos::rcp(new Tpetra::CrsGraph<>(nodes, order));
    const auto forEachBlock = [&](const auto& visit) {
      for (auto i = nodes->getMinGlobalIndex(); i <= nodes->getMaxGlobalIndex(); ++i) {
        for (decltype(i) j = 0; j < order / BlockSize; ++j) {
          std::array<Scalar, BlockSize * BlockSize> block;
          for (int k = 0; k < sizeOf(block); ++k)
            block[k] =
                numberAt(A, i * BlockSize + k / BlockSize, parts * (j * BlockSize + k % BlockSize));
          if (block != decltype(block){}) visit(i, j, block.data());
        }
      }
    };
    forEachBlock(
        [&](auto i, auto j, const Scalar* /*block*/) { graph->insertGlobalIndices(i, 1, &j); });
    graph->fillComplete();
    if constexpr (BlockSize > 1) {
      const auto blocks = Teuchos::rcp(new BlockMatrixOf<Matrix>(*graph, BlockSize));
      forEachBlock([&](auto i, auto j, const Scalar* block) {
        const int column = graph->getColMap()->getLocalElement(j);
        blocks->replaceLocalValues(nodes->getLocalElement(i), &column, block, 1);
      });
      return blocks;
    } else {
      const auto points = Teuchos::rcp(new typename Types::CrsMatrix(graph));
      forEachBlock([&](auto i, auto j, const Scalar* value) {
        points->replaceGlobalValues(i, 1, value, &j);
      });
      points->fillComplete();
      return points;
    }
  }

  static Vectors vectors(const Dense& X) {
    Vectors result(mapOf(BlockSize), X.columns());
    for (int j = 0; j < X.columns(); ++j) {
      const auto column = result.getDataNonConst(j);
      for (int row = 0; row < sizeOf(column); ++row)
        column[row] = numberAt(X, result.getMap()->getGlobalElement(row), j);
    }
    return result;
  }

  static Dense gathered(const Vectors& X) {
    Dense whole(parts * order, static_cast<int>(X.getNumVectors()));
    for (int j = 0; j < whole.columns(); ++j) {
      const auto column = X.getData(j);
      for (int k = 0; k < parts * sizeOf(column); ++k)
        whole(parts * X.getMap()->getGlobalElement(k / parts) + k % parts, j) =
            k % parts == 0 ? std::real(column[k / parts]) : std::imag(column[k / parts]);
    }
    sumOverRanks(*world(), whole.values());
    return whole;
  }

  static Dense dense(const typename Types::Operator& M, Teuchos::ETransp mode = Teuchos::NO_TRANS) {
    Vectors X = vectors(Dense::identity(parts * order));
    M.apply(X, X, mode);
    return gathered(X);
  }

  static auto computed(const std::string& type, const Dense& A, const ParameterList& keys = {}) {
    auto M = Factory::create<Matrix>(type, matrix(A));
    M->setParameters(keys);
    M->compute();
    return M;
  }
};

template <class Case>
class Scalars : public testing::Test {
 protected:
  const Dense real = irregularGrid(6, 10, 1, true);
  const Dense general = irregularGrid(6, 10, 1, false, 2);
  const Dense symmetric = Case::formOf(real, 0.7 * irregularGrid(6, 10, 1, true, 3));
  const Dense hermitian =
      Case::formOf(real + Dense::identity(60), 0.2 * (general - general.transposed()));
  const Dense any = Case::formOf(general, 0.3 * irregularGrid(6, 10, 1, false, 5));
  const Dense X = Dense::random(any.rows(), 3, 1);

  template <class Check>
  void forEachType(const Check& check) const {
    for (const ParameterTable* table : methodTables()) {
      SCOPED_TRACE(table->method);
      for (const Dense* A : {&symmetric, &hermitian, &any}) {
        if (A != &any || table->method != "MIC-SMW") check(table->method, *A);
      }
    }
  }
};

#define BATHMOS_KIND(Scalar, Nothing) , Kind<Scalar>
using Kinds = testing::Types<Kind<double, 3> BATHMOS_SCALARS(BATHMOS_KIND, )
                                 BATHMOS_COMPLEX_DOUBLE(BATHMOS_KIND, )>;
TYPED_TEST_SUITE(Scalars, Kinds, );

TYPED_TEST(Scalars, EachTypePreconditionsAndHasItsTransposes) {
  using Case = TypeParam;
  const Dense I = Dense::identity(Case::order);
  const Dense conjugate(this->X.rows(), this->X.rows(),
                        [](int i, int j) { return i != j ? 0 : 1 - 2 * (i % Case::parts); });
  const Dense timesI = Case::formOf(Case::parts == 1 ? I : 0 * I, I);
  this->forEachType([&](const std::string& type, const Dense& A) {
    const auto M = Case::computed(type, A);
    const Dense inverse = Case::dense(*M);
    const std::vector<double> spectrum = (inverse * A).eigenvalues();
    EXPECT_GT(spectrum.front(), 0.1 * spectrum.back());
    EXPECT_LT(distance(inverse * timesI, timesI * inverse), Case::rounding);
    EXPECT_LT(distance(Case::dense(*M, Teuchos::CONJ_TRANS), inverse.transposed()), Case::rounding);
    EXPECT_LT(
        distance(Case::dense(*M, Teuchos::TRANS), conjugate * inverse.transposed() * conjugate),
        Case::rounding);
    if (&A == &this->hermitian && type != "IULBF" && type != "MULTISPLITTING" &&
        type != "SUBDOMAINS") {
      EXPECT_LT(distance(inverse.transposed(), inverse), Case::rounding);
    }
  });
}

TYPED_TEST(Scalars, ExactSolversEqualTheirFormulas) {
  using Case = TypeParam;
  const Dense half = 0.5 * (this->real + 0.7 * irregularGrid(6, 10, 1, true, 3));
  const Dense standIn = Case::formOf(half, half);  // over 1 - i
  EXPECT_LT(distance(Case::dense(*Case::computed("MULTILEVEL", this->symmetric)),
                     (Case::parts == 1 ? this->real : standIn).inverse()),
            Case::rounding);
  for (const Dense& A : std::vector<Dense>{this->hermitian, this->any})
    EXPECT_LT(distance(Case::dense(*Case::computed("MULTILEVEL", A)), A.inverse()), Case::rounding);
  for (const Dense& A : std::vector<Dense>{this->symmetric, this->hermitian, this->any}) {
    if (!builtWithMumps()) break;
    const auto M = Case::computed("AUTO", A, ParameterList().set("auto: method", "MUMPS"));
    EXPECT_LT(distance(Case::dense(*M), A.inverse()), Case::rounding);
    EXPECT_LT(distance(Case::dense(*M, Teuchos::CONJ_TRANS), A.inverse().transposed()),
              Case::rounding);
  }
}

TYPED_TEST(Scalars, ApplyHonoursAlphaBetaAndViews) {
  using Case = TypeParam;
  const Dense I = Dense::identity(Case::order);
  const Dense alpha = Case::formOf(2 * I, -3 * I);
  const auto scalar = Case::numberAt(alpha, 0, 0);
  this->forEachType([&](const std::string& type, const Dense& A) {
    const auto M = Case::computed(type, A);
    const Dense product = alpha * Case::dense(*M) * this->X;
    auto x = Case::vectors(this->X);
    auto y = Case::vectors(std::nan("") * this->X);
    M->apply(x, y, Teuchos::NO_TRANS, scalar, 0);
    EXPECT_LT(distance(Case::gathered(y), product), Case::rounding);
    const auto some = x.subViewNonConst(Teuchos::tuple<std::size_t>(2, 0)());
    M->apply(*some, *some, Teuchos::NO_TRANS, scalar, scalar);
    const auto chosen = [](int, int j) { return j != 1; };
    EXPECT_LT(distance(Case::gathered(x).where(chosen), (product + alpha * this->X).where(chosen)),
              Case::rounding);
  });
}

TYPED_TEST(Scalars, NewValuesAndFaultsReachEveryRank) {
  using Case = TypeParam;
  this->forEachType([&](const std::string& type, const Dense& A) {
    const auto M = Case::computed(type, A);
    const Dense inverse = Case::dense(*M);
    auto& own = dynamic_cast<LifeCycle<typename Case::Matrix>&>(*M);
    own.replaceMatrix(Case::matrix(4 * A));
    M->compute();
    EXPECT_EQ(M->getNumInitialize(), 1);
    EXPECT_LT(distance(4 * Case::dense(*M), inverse), Case::rounding);
    EXPECT_THAT(
        messageOf<InputError>([&] { M->setParameters(ParameterList().set("nonsense", 1)); }),
        HasSubstr("unknown key"));
    Dense broken = A;
    broken(50 * Case::parts, 50 * Case::parts) = std::nan("");
    own.setMatrix(Case::matrix(broken));
    EXPECT_THAT(messageOf<SetupError>([&] { M->compute(); }), HasSubstr("not finite"));
  });
}

TYPED_TEST(Scalars, ASolverReachesATrueResidual) {
  using Case = TypeParam;
  const double tolerance = std::max(1e-9, Case::rounding / 10);
  this->forEachType([&](const std::string& type, const Dense& A) {
    ParameterList list;
    list.set("Ifpack2::Preconditioner", type)
        .sublist("Belos")
        .set("Convergence Tolerance", tolerance);
    Solver solver(Case::matrix(A), list);
    for (const double factor : {1.0, 1.5}) {
      if (factor != 1) solver.setMatrix(Case::matrix(factor * A));
      auto x = Case::vectors(0 * this->X);
      const SolveResult result = solver.solve(x, Case::vectors(this->X));
      EXPECT_TRUE(result.converged) << result.reason;
      EXPECT_EQ(result.reuse, factor == 1 ? "rebuild" : "keep");
      EXPECT_LT(distance(factor * A * Case::gathered(x), this->X), 1.1 * tolerance);
    }
  });
}

TYPED_TEST(Scalars, ASolverTakesTheTransposeOfAnOperator) {
  using Case = TypeParam;
  const double tolerance = std::max(1e-9, Case::rounding / 10);
  const Dense& A = this->any;
  const Dense conjugation(A.rows(), A.rows(), [](int i, int j) {
    return i != j ? 0.0 : i % Case::parts == 0 ? 1.0 : -1.0;
  });
  Solver solver(Case::matrix(A));
  for (const Dense& solved : {A, A + 0.1 * this->hermitian}) {
    if (distance(solved, A) > 0 && !Case::matrix(A)->hasTransposeApply()) break;  // one of blocks
    if (distance(solved, A) > 0) solver.setOperator(Case::matrix(solved));
    auto x = Case::vectors(0 * this->X);
    EXPECT_TRUE(solver.solveTransposed(x, Case::vectors(this->X), {tolerance}).converged);
    const Dense transposed = conjugation * solved.transposed() * conjugation;
    EXPECT_LT(distance(transposed * Case::gathered(x), this->X), 1.1 * tolerance);
  }
}

}  // namespace

}  // namespace Bathmos::Testing
