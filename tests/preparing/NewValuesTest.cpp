// Values that come after initialize(), or that change.

#include "Distributed.hpp"
#include "Operators.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_Types.hpp>

namespace Bathmos::Testing {
namespace {

/// Diffusion on a grid, whose couplings along y are `across` times those along x.
Dense diffusion(double across, double reaction = 0) {
  constexpr int side = 20;
  return {side * side, side * side, [=](int i, int j) {
            if (i == j) return 2 + 2 * across + reaction;
            if (i / side == j / side) return std::abs(i - j) == 1 ? -1.0 : 0;
            return std::abs(i - j) == side ? -across : 0;
          }};
}

TEST(NewValues, AssemblyAfterInitializeEqualsAFreshSetUp) {
  const Layout layout;
  const Dense A = diffusion(100);
  for (const auto* table : Details::methodTables()) {
    const auto matrix = layout.matrix(A);
    layout.refill(*matrix, 0 * A);
    const auto M = Factory::create<RowMatrix>(table->method, matrix);
    M->initialize();
    layout.refill(*matrix, A);
    M->compute();
    EXPECT_EQ(distance(layout.dense(*M), Applied(table->method, A, {}).M), 0) << table->method;
  }
}

TEST(NewValues, AChangeOfCharacterEqualsAFreshSetUp) {
  const Dense plain = diffusion(1);
  const Dense withUnitRows(400, 400, [&](int i, int j) {
    return i >= 20 ? plain(i, j) : i == j ? 1 : 0;
  });
  const std::vector<std::pair<Dense, Dense>> changes{
      {diffusion(0.01), diffusion(100)},
      {plain, diffusion(20)},
      {diffusion(1, 50), plain},
      {withUnitRows + 1e-3 * plain, -1 * diffusion(20)}};
  for (const auto* table : Details::methodTables()) {
    for (const auto& [before, after] : changes) {
      if (table->method == "MIC-SMW" && distance(before, before.transposed()) > 0) continue;
      EXPECT_LT(Applied(table->method, after, {}, &before)
                    .distanceTo(Applied(table->method, after, {}).M),
                1e-12)
          << table->method;
    }
  }
}

TEST(NewValues, TheTransposeIsThatOfTheLastCompute) {
  const Layout layout;
  const Dense A = irregularGrid(7, 8, 2, false);
  for (const auto* table : Details::methodTables()) {
    if (table->method == "MIC-SMW") continue;
    const auto matrix = layout.matrix(A);
    const auto M = Factory::create<RowMatrix>(table->method, matrix);
    M->compute();
    layout.refill(*matrix, 3 * irregularGrid(7, 8, 2, false, 9));
    EXPECT_LT(distance(layout.dense(*M, Teuchos::TRANS), layout.dense(*M).transposed()), 1e-12)
        << table->method;
  }
}

}  // namespace
}  // namespace Bathmos::Testing
