#include "Dense.hpp"
#include "Testing.hpp"

#include <Bathmos_Capacitance.hpp>

namespace Bathmos::Testing {
namespace {

using namespace Details;

template <class Scalar>
class Capacitances : public testing::Test {};

using Scalars = testing::Types<float, double>;
TYPED_TEST_SUITE(Capacitances, Scalars, );

// A ring of ranks, each with one element on the variables that it shares with its two neighbours.
TYPED_TEST(Capacitances, TheWholeFormEqualsItsFormulaInAnyScalar) {
  const int n = world()->getSize();
  const int rank = world()->getRank();
  ASSERT_GT(n, 1);
  const auto entryOf = [](int owner, int i, int j) { return 0.05 * (1 + owner + i) - 0.1 * j; };
  Dense S = Dense::identity(n);
  Dense sums(n, 1);
  for (int owner = 0; owner < n; ++owner) {
    for (const int i : {0, 1}) {
      sums((owner + i) % n, 0) += 1 + owner + 3 * i;
      for (const int j : {0, 1}) S((owner + i) % n, (owner + j) % n) -= entryOf(owner, i, j);
    }
  }
  Element<TypeParam> G{{0, 1}, {2, 2}};
  for (int k = 0; k < 4; ++k) G.matrix(k % 2, k / 2) = entryOf(rank, k % 2, k / 2);
  const Capacitance<TypeParam> capacitance(world(), {G}, {{rank, (rank + 1) % n}, n},
                                           CouplingForm::whole, false, Placement::root, nullptr);
  std::vector<TypeParam> t{TypeParam(1 + rank), TypeParam(4 + rank)};
  capacitance.solve(t, false);
  const Dense s = S.inverse() * sums;
  for (const int i : {0, 1})
    EXPECT_NEAR(t[i], -s((rank + i) % n, 0),
                100 * std::numeric_limits<TypeParam>::epsilon() * s.norm());
}

TEST(SharedSystems, ARedundantFactorHasALargestOrder) {
  EXPECT_NE(bestExactPlacement(4, 60000), Placement::redundant);
  EXPECT_THAT(messageOf<SetupError>([] {
                SharedSystem<double>::create(world(), {}, 60000, true, Placement::redundant,
                                             nullptr);
              }),
              HasSubstr("order 60000"));
}

}  // namespace
}  // namespace Bathmos::Testing
