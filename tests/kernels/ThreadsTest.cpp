#include <Bathmos_SparseAccumulator.hpp>

#include <gtest/gtest.h>

#include <stdexcept>

namespace {
int threadsOfBlas = 4;
}  // namespace

// A stand-in for OpenBLAS with a pool of its own, since these tests need no BLAS.
extern "C" {
int openblas_get_parallel() { return 1; }
int openblas_get_num_threads() { return threadsOfBlas; }
void openblas_set_num_threads(int count) { threadsOfBlas = count; }
}

namespace Bathmos::Details {
namespace {

TEST(Threads, SharesCoverARangeOnceAndInOrder) {
  const auto indicesOf = [](Range share) {
    std::vector<int> indices(share.size());
    std::iota(indices.begin(), indices.end(), share.begin);
    return indices;
  };
  for (const int count : {0, 1, 2, 1001})
    EXPECT_EQ(joinedShares("test", {0, count}, indicesOf), firstIntegers(count));
}

TEST(Threads, TheFirstFailureIsThrownAndLoopsMayNest) {
  std::vector<int> visits(100);
  const auto row = [&](int i) {
    forEachOnHost("inner", {10 * i, 10 * i + 10}, [&](int k) { ++visits[k]; });
    if (i == 4 || i == 9) throw std::length_error(std::to_string(i));
  };
  try {
    forEachOnHost("outer", {0, 10}, row);
    FAIL();
  } catch (const std::length_error& error) {
    EXPECT_STREQ(error.what(), "4");
  }
  EXPECT_EQ(std::count(visits.begin(), visits.begin() + 50, 1), 50);
  EXPECT_FALSE(isInShare());
}

TEST(Threads, OpenBlasUsesNoPoolBesideOursAndGetsItBack) {
  const int expected = Kokkos::DefaultHostExecutionSpace().concurrency() > 1 ? 1 : 4;
  for (const int count : {1, 10}) {
    std::vector<int> seen(count);
    forEachOnHost("test", {0, count}, [&](int i) { seen[i] = threadsOfBlas; });
    EXPECT_EQ(seen, std::vector<int>(count, expected));
  }
  EXPECT_THROW(runShares("test", 1, [](int) { throw std::length_error(""); }), std::length_error);
  EXPECT_EQ(threadsOfBlas, 4);
}

TEST(Threads, MakingPagesLeavesTheEntriesAsTheyAre) {
  constexpr int n = 300001;
  std::vector<int> integers = firstIntegers(n);
  reserveExactly(integers, 3UL * n);
  makePages(integers.data(), bytesOf(integers));
  EXPECT_GE(integers.capacity(), 3UL * n);
  EXPECT_EQ(std::accumulate(integers.begin(), integers.end(), 0LL), n * (n - 1LL) / 2);
}

TEST(Threads, ChunksAreJoinedInOrderHoweverTheyArrive) {
  std::vector<int> arrivals = firstIntegers(4);
  do {
    SparseMatrix<int> whole(4);
    ChunkJoiner<int> joiner(whole, 4);
    SparseMatrix<int> part(4);
    for (const int chunk : arrivals) {
      for (int k = 0; k < chunk; ++k) part.add(k, chunk);
      part.closeRow();
      part = joiner.trade(chunk, std::move(part));
    }
    EXPECT_EQ(whole.start, (std::vector<std::size_t>{0, 0, 1, 3, 6}));
    EXPECT_EQ(whole.column, (std::vector{0, 0, 1, 0, 1, 2}));
    EXPECT_EQ(whole.value, (std::vector{1, 2, 2, 3, 3, 3}));
  } while (std::next_permutation(arrivals.begin(), arrivals.end()));
}

TEST(Threads, EachRowIsBuiltOnceWhateverTheGuessOfTheEntries) {
  const auto identity = [](const RowSupply& rows, SparseMatrix<int>& part) {
    for (const int row : rows) {
      part.add(row, 1);
      part.closeRow();
    }
  };
  for (const int n : {0, 1, 2, 129, 100001}) {
    const SparseMatrix<int> built = rowsOnThreads<int>("test", n, n, 0, identity, 1);
    EXPECT_EQ(built.numRows(), n);
    EXPECT_TRUE(built.column == firstIntegers(n));
    EXPECT_TRUE(std::equal(built.column.begin(), built.column.end(), built.start.begin(),
                           [](int row, std::size_t start) { return start == 1UL * row; }));
  }
}

TEST(Threads, ARowThatFailsLeavesNoThreadWaiting) {
  constexpr int n = 5 * rowsForAThread;
  const auto addTerms = [](int row, auto& sums) {
    if (row == 7) throw std::length_error("row 7");
    sums.add(row, 1);
  };
  EXPECT_THROW(summedRows<double>("test", n, n, n, addTerms), std::length_error);
}

// With S the shift by one, (S + 2 I)^T (S + 2 I) has the rows (2, 5, 2).
TEST(Threads, ProductsAndTransposesAreThoseOfOneThread) {
  constexpr int n = 5 * rowsForAThread;
  const auto A = summedRows<double>("test", n, n, 2UL * n, [](int row, auto& sums) {
    sums.add((row + 1) % n, 1);
    sums.add(row, 2);
  });
  const SparseMatrix<double> product = sparseProduct(transposed(A.rows()), A);
  ASSERT_EQ(product.numRows(), n);
  for (int row = 0; row < n; ++row) {
    ASSERT_EQ(product.length(row), 3);
    product.forEachEntry(row, [&](int column, double value) {
      EXPECT_LE((column - row + n + 1) % n, 2);
      EXPECT_EQ(value, column == row ? 5 : 2);
    });
  }
}

}  // namespace

}  // namespace Bathmos::Details
