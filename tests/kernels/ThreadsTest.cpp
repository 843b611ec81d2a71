#include <Bathmos_SparseAccumulator.hpp>

#include <gtest/gtest.h>

#include <stdexcept>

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

TEST(Threads, MakingPagesLeavesTheEntriesAsTheyAre) {
  constexpr int n = 300001;
  std::vector<int> integers = firstIntegers(n);
  reserveExactly(integers, 3UL * n);
  makePages(integers.data(), bytesOf(integers));
  EXPECT_GE(integers.capacity(), 3UL * n);
  EXPECT_EQ(std::accumulate(integers.begin(), integers.end(), 0LL), n * (n - 1LL) / 2);
}

TEST(Threads, AVectorOfManyPagesIsMovedWhole) {
  const std::vector<int> all = firstIntegers(3500000);
  std::vector<int> joined(all.begin(), all.begin() + 7);
  moveToEnd(joined, {all.begin() + 7, all.end()});
  EXPECT_TRUE(joined == all);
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
