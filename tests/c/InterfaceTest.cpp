// The C interface, in a program that knows nothing of Trilinos.

#include <bathmos.h>

#include <gmock/gmock.h>

#include <cmath>
#include <vector>

namespace {

using testing::HasSubstr;
using Numbers = std::vector<double>;

constexpr int64_t order = 200;

int sizeOrRank(int (*query)(MPI_Comm, int*)) {
  int answer = 0;
  query(MPI_COMM_WORLD, &answer);
  return answer;
}
int rank() { return sizeOrRank(MPI_Comm_rank); }
int ranks() { return sizeOrRank(MPI_Comm_size); }

double exact(int64_t row) {
  return row < 0 || row >= order ? 0 : std::sin(1.0 + static_cast<double>(row));
}

/// tridiag(-2, diagonal, -1), unsorted, with the diagonal in two halves. Of three ranks, one has no
/// rows.
struct Rows {
  explicit Rows(double onDiagonal, int64_t base = 0) : diagonal(onDiagonal), starts{base} {
    for (int64_t row = first; row < first + count; ++row) {
      for (const auto& [column, value] :
           {std::pair(row + 1, -1.0), {row, diagonal / 2}, {row - 1, -2.0}, {row, diagonal / 2}}) {
        if (column < 0 || column >= order) continue;
        columns.push_back(column + base);
        values.push_back(value);
      }
      starts.push_back(base + static_cast<int64_t>(values.size()));
    }
  }

  int giveTo(bathmos_solver solver) const {
    return bathmos_update(solver, count, starts.data(), columns.data(), values.data());
  }

  Numbers product(bool transposed) const {
    Numbers b;
    const int64_t back = transposed ? 1 : -1;
    for (int64_t row = first; row < first + count; ++row)
      b.push_back(diagonal * exact(row) - 2 * exact(row + back) - exact(row - back));
    return b;
  }

  double errorOf(const Numbers& x) const {
    double sum = 0;
    for (int64_t k = 0; k < count; ++k) sum += std::abs(x[k] - exact(first + k));
    return sum;
  }

  int64_t first = rank() == 0 ? 0 : 70;
  int64_t count = ranks() == 1 ? order : rank() == 0 ? 70 : rank() == ranks() - 1 ? order - 70 : 0;
  double diagonal;
  std::vector<int64_t> starts;
  std::vector<int64_t> columns;
  Numbers values;
};

class Interface : public testing::Test {
 protected:
  Interface() { EXPECT_EQ(bathmos_create(MPI_COMM_WORLD, &solver), BATHMOS_SUCCESS); }
  ~Interface() override { EXPECT_EQ(bathmos_destroy(&solver), BATHMOS_SUCCESS); }

  double errorWith(const Rows& A, bool transposed = false) {
    Numbers x(A.count);
    EXPECT_EQ((transposed ? bathmos_solve_transposed : bathmos_solve)(
                  solver, 1, A.product(transposed).data(), x.data()),
              BATHMOS_SUCCESS)
        << bathmos_message();
    return A.errorOf(x);
  }

  bathmos_solver solver = nullptr;
};

void expectFault(int code, int expected, const char* words) {
  EXPECT_EQ(code, expected) << words;
  EXPECT_THAT(bathmos_message(), HasSubstr(words));
}

TEST_F(Interface, ItSolvesOneMatrixAfterAnother) {
  for (const Rows& A : {Rows(4), Rows(5, 1)}) {
    EXPECT_EQ(A.giveTo(solver), BATHMOS_SUCCESS);
    EXPECT_LT(errorWith(A), 1e-5);
    EXPECT_LT(errorWith(A, true), 1e-5);
  }
  bathmos_result result{};
  EXPECT_EQ(bathmos_get_result(solver, &result), BATHMOS_SUCCESS);
  EXPECT_STREQ(result.reason, "converged");
  EXPECT_EQ(result.history_length, result.iterations + 1);
  EXPECT_LE(result.residual, 1e-8);
}

TEST_F(Interface, ADirectSolverIsTheInverseWhenApplied) {
  bathmos_set(solver, "type", "MUMPS");
  EXPECT_EQ(bathmos_set(solver, "mumps: precision", "full"), BATHMOS_SUCCESS) << bathmos_message();
  for (const Rows& A : {Rows(4), Rows(5)}) {
    A.giveTo(solver);
    Numbers x(A.count);
    EXPECT_EQ(bathmos_apply(solver, 1, A.product(false).data(), x.data()), BATHMOS_SUCCESS)
        << bathmos_message();
    EXPECT_LT(A.errorOf(x), 1e-10);
    EXPECT_EQ(bathmos_apply_transposed(solver, 1, A.product(true).data(), x.data()),
              BATHMOS_SUCCESS);
    EXPECT_LT(A.errorOf(x), 1e-10);
  }
}

TEST_F(Interface, AnOperatorTakesThePlaceOfTheMatrix) {
  Rows A(4);
  A.giveTo(solver);
  const bathmos_operator triple = [](void* rows, int /*transposed*/, const double* x, double* y) {
    for (int64_t k = 0; k < static_cast<Rows*>(rows)->count; ++k) y[k] = 3 * x[k];
    return 0;
  };
  bathmos_set_operator(solver, triple, &A);
  const Numbers b = A.product(false);
  Numbers x(A.count);
  EXPECT_EQ(bathmos_solve(solver, 1, b.data(), x.data()), BATHMOS_SUCCESS);
  for (int64_t k = 0; k < A.count; ++k) EXPECT_NEAR(3 * x[k], b[k], 1e-6);
  bathmos_set_operator(
      solver, [](void*, int, const double*, double*) { return rank() == 0 ? 7 : 0; }, nullptr);
  expectFault(bathmos_solve(solver, 1, b.data(), x.data()), BATHMOS_FAILURE, "operator");
  bathmos_set_operator(solver, nullptr, nullptr);
  EXPECT_LT(errorWith(A), 1e-5);
}

TEST_F(Interface, TheLastToleranceThatWasSetCounts) {
  const Rows A(4);
  A.giveTo(solver);
  bathmos_set(solver, "type", "NONE");
  bathmos_set(solver, "Convergence Tolerance", "1e-10");
  bathmos_set_criteria(solver, 1e-2, 0, 1000);
  bathmos_set(solver, "Convergence Tolerance", "1e-10");
  EXPECT_LT(errorWith(A), 1e-7);
}

TEST_F(Interface, AWrongOrderGivesACode) {
  Numbers x(order);
  bathmos_result result{};
  expectFault(bathmos_solve(solver, 1, x.data(), x.data()), BATHMOS_BAD_ORDER, "bathmos_update");
  expectFault(bathmos_apply(solver, 1, x.data(), x.data()), BATHMOS_BAD_ORDER, "bathmos_update");
  expectFault(bathmos_get_result(solver, &result), BATHMOS_BAD_ORDER, "bathmos_solve");
  bathmos_destroy(&solver);
  expectFault(bathmos_set_up(solver), BATHMOS_BAD_INPUT, "null");
}

TEST_F(Interface, AFaultOnOneRankGivesACodeOnAllAndChangesNothing) {
  const Rows A(4);
  A.giveTo(solver);
  const auto changed = [&](auto member, std::size_t k, int64_t value) {
    Rows bad(9);
    if (rank() == 0) (bad.*member)[k] = value;
    return bad.giveTo(solver);
  };
  expectFault(changed(&Rows::columns, 4, order), BATHMOS_BAD_INPUT, "row 1 has the column 200");
  expectFault(changed(&Rows::columns, 0, -1), BATHMOS_BAD_INPUT, "from 0 to 199");
  expectFault(changed(&Rows::starts, 0, 2), BATHMOS_BAD_INPUT, "0 or 1");
  expectFault(changed(&Rows::starts, 3, 1), BATHMOS_BAD_INPUT, "must not fall");
  expectFault(bathmos_update(solver, rank() == 0 ? -1 : 0, A.starts.data(), nullptr, nullptr),
              BATHMOS_BAD_INPUT, "-1 rows");
  expectFault(bathmos_update(solver, A.count, A.starts.data(), A.columns.data(),
                             rank() == 0 ? nullptr : A.values.data()),
              BATHMOS_BAD_INPUT, "null");
  Numbers x(order);
  expectFault(bathmos_solve(solver, 1, rank() == 0 ? nullptr : x.data(), x.data()),
              BATHMOS_BAD_INPUT, "null");
  expectFault(bathmos_solve(solver, 0, x.data(), x.data()), BATHMOS_BAD_INPUT, "count");
  expectFault(bathmos_set(solver, rank() == 0 ? nullptr : "type", "LOB"), BATHMOS_BAD_INPUT,
              "null");
  expectFault(bathmos_set(solver, "type", "LOP"), BATHMOS_BAD_INPUT, "LOB");
  expectFault(bathmos_set(solver, "", ""), BATHMOS_BAD_INPUT, "unknown key");
  expectFault(bathmos_set(solver, "Belos/Num Blocks", "0"), BATHMOS_BAD_INPUT, "at least 1");
  expectFault(bathmos_set_criteria(solver, -1, 0, 10), BATHMOS_BAD_INPUT, "positive");
  expectFault(bathmos_set_vectors(solver, "coords", A.count, 1, x.data()), BATHMOS_BAD_INPUT,
              "coordinates");
  expectFault(bathmos_get_result(solver, nullptr), BATHMOS_BAD_INPUT, "null");
  expectFault(bathmos_create(MPI_COMM_WORLD, nullptr), BATHMOS_BAD_INPUT, "null");
  bathmos_solver other = solver;
  expectFault(bathmos_create(MPI_COMM_NULL, &other), BATHMOS_BAD_INPUT, "communicator");
  EXPECT_EQ(other, nullptr);
  EXPECT_LT(errorWith(A), 1e-5);
  EXPECT_STREQ(bathmos_message(), "");
}

TEST_F(Interface, AFailureHasItsCodeAndItsCause) {
  const Rows hollow(0);
  hollow.giveTo(solver);
  bathmos_set(solver, "type", "STAIR");
  expectFault(bathmos_set_up(solver), BATHMOS_SETUP_FAILED, "row");
  const Rows A(4);
  A.giveTo(solver);
  bathmos_set(solver, "type", "NONE");
  bathmos_set_criteria(solver, 1e-8, 0, 2);
  Numbers x(A.count);
  expectFault(bathmos_solve(solver, 1, A.product(false).data(), x.data()), BATHMOS_NOT_CONVERGED,
              "limit of 2");
}

TEST(Library, ItTellsItsVersion) {
  EXPECT_STREQ(bathmos_version(), BATHMOS_VERSION);
  EXPECT_THAT(bathmos_configuration(), HasSubstr("Trilinos: 1"));
}

}  // namespace

int main(int argc, char** argv) {
  bathmos_solver solver = nullptr;
  const bool refusesBefore = bathmos_create(MPI_COMM_WORLD, &solver) == BATHMOS_BAD_ORDER;
  MPI_Init(&argc, &argv);
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
  bathmos_create(MPI_COMM_WORLD, &solver);
  Rows(4).giveTo(solver);
  bathmos_set(solver, "type", "MUMPS");
  bathmos_set_up(solver);
  MPI_Finalize();
  const bool refusesAfter = bathmos_set_up(solver) == BATHMOS_BAD_ORDER;
  return bathmos_destroy(&solver) == BATHMOS_SUCCESS && refusesBefore && refusesAfter ? status : 1;
}
