// Unknowns that multipliers, springs or interpolating rows tie to others.

#include "CheckedSolve.hpp"
#include "Distributed.hpp"
#include "Operators.hpp"

#include <Bathmos_Factory.hpp>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;

constexpr int fine = 9;
constexpr int coarse = 5;
constexpr int numNodes = fine * fine + coarse * coarse;

/// Two square grids that nothing couples. Only the second is held, at its last line.
Dense twoGrids() {
  Dense K(numNodes, numNodes);
  const auto link = [&](int i, int j) {
    const double conductance = 1 + 0.5 * std::sin(i + 2 * j);
    K(i, i) += conductance;
    K(j, j) += conductance;
    K(i, j) = K(j, i) = -conductance;
  };
  for (const auto& [first, side] : {std::pair(0, fine), std::pair(fine * fine, coarse)}) {
    for (int k = 0; k < side * side; ++k) {
      if (k % side > 0) link(first + k, first + k - 1);
      if (k >= side) link(first + k, first + k - side);
    }
  }
  for (int i = numNodes - coarse; i < numNodes; ++i) K(i, i) += 1;
  return K;
}

/// C x = 0 makes the first line of the fine grid the interpolant of the coarse one's.
Dense seam() {
  Dense C(fine, numNodes);
  for (int k = 0; k < fine; ++k) {
    C(k, k) = 1;
    for (const int master : {k / 2, (k + 1) / 2}) C(k, fine * fine + master) -= 0.5;
  }
  return C;
}

Dense withMultipliers(const Dense& K, const Dense& C) {
  const int n = K.rows();
  return {n + C.rows(), n + C.rows(), [&](int i, int j) {
            return i < n ? (j < n ? K(i, j) : C(j - n, i)) : j < n ? C(i - n, j) : 0.0;
          }};
}

Dense withSprings(double stiffness) {
  return twoGrids() + stiffness * (seam().transposed() * seam());
}

/// The slaves are condensed, and their rows interpolate.
Dense withHangingRows() {
  const Dense C = seam();
  const Dense rows(numNodes, numNodes, [&](int i, int j) { return i < fine ? C(i, j) : 0.0; });
  const Dense P = Dense::identity(numNodes) - rows;
  return P.transposed() * twoGrids() * P + rows;
}

/// A method that inverts the plain matrix, and wants all of the preparing step.
ParameterList exactly() {
  return ParameterList()
      .set("auto: method", "MULTILEVEL")
      .set("multilevel: coarse size", 1000)
      .set("multilevel: precision", "full");
}

void expectTheInverse(const Dense& A, const std::string& found, double tolerance) {
  const Applied applied("AUTO", A, exactly());
  EXPECT_THAT(applied.details.get<std::string>("found"), HasSubstr(found));
  EXPECT_LT(applied.distanceTo(A.inverse()), tolerance);
}

TEST(Ties, MultipliersAreEliminatedExactly) {
  expectTheInverse(withMultipliers(twoGrids(), seam()), "9 ties by multipliers", 1e-10);
}

TEST(Ties, HangingRowsAreEliminatedExactly) {
  expectTheInverse(withHangingRows(), "9 constrained rows", 1e-10);
}

TEST(Ties, TheErrorOfEliminatedSpringsFallsWithTheirCompliance) {
  for (const double stiffness : {1e5, 1e7})
    expectTheInverse(withSprings(stiffness), "9 ties by springs", 10 / stiffness);
}

TEST(Ties, AChainIsEliminatedLinkByLink) {
  const Dense C = seam();
  const Dense held(fine + 1, numNodes, [&](int i, int j) {
    return i < fine ? C(i, j) : j == fine * fine ? 3.0 : 0.0;  // it fixes a master
  });
  expectTheInverse(withMultipliers(twoGrids(), held), "9 ties by multipliers, 1 tie", 1e-10);
}

TEST(Ties, AMasterNeedsNoStiffnessOfItsOwn) {
  const Dense grids = twoGrids();
  const Dense K(numNodes + 1, numNodes + 1,
                [&](int i, int j) { return std::max(i, j) < numNodes ? grids(i, j) : 0.0; });
  Dense C(fine + 1, numNodes + 1);
  for (int k = 0; k <= fine; ++k) {
    C(k, k < fine ? k : fine * fine) = 1;
    C(k, numNodes) = -1 - 0.1 * k;
  }
  expectTheInverse(withMultipliers(K, C), "10 ties by multipliers", 1e-10);
}

TEST(Ties, AnyLayoutGivesTheSameOperator) {
  for (const Dense& A :
       {withMultipliers(twoGrids(), seam()), withSprings(1e7), withHangingRows()}) {
    for (const auto& [name, layout] : awkwardLayouts()) {
      const auto M = Factory::create<RowMatrix>("AUTO", layout.matrix(A));
      M->setParameters(exactly());
      M->compute();
      EXPECT_LT(distance(layout.dense(*M), A.inverse()), 1e-6) << name;
    }
  }
}

TEST(Ties, NewValuesMayMakeSlavesOfMasters) {
  const auto geared = [](double ratio) {
    return withMultipliers(twoGrids(), Dense(coarse, numNodes, [&](int i, int j) {
                             return j == i ? 1 : j == fine * fine + i ? -ratio : 0;
                           }));
  };
  const Dense before = geared(0.5);
  EXPECT_LT(Applied("AUTO", geared(2), exactly(), &before).distanceTo(geared(2).inverse()), 1e-10);
}

TEST(Ties, FieldsKeepsItsMultipliers) {
  Applied applied("AUTO", withMultipliers(twoGrids(), seam()),
                  ParameterList().set("auto: method", "FIELDS"));
  EXPECT_EQ(applied.details.get<long long>("second_field_rows"), fine);
}

TEST(Ties, TheSolutionIsRightWithLevels) {
  for (const Dense& A :
       {withMultipliers(twoGrids(), seam()), withSprings(1e6), withHangingRows()}) {
    const Dense solution = Dense::random(A.rows(), 1, 1);
    ParameterList list = listFor("AUTO");
    list.set("Ifpack2", exactly().set("multilevel: coarse size", 10));
    Dense x = 0 * solution;
    const SolveResult result = checkedSolve(A, A * solution, list, &x);
    EXPECT_TRUE(result.converged) << result.reason;
    EXPECT_LT(distance(x, solution), 1e-5);
  }
}

TEST(Ties, ASpringBetweenLooseUnknownsIsSolved) {
  const Dense tied = withSprings(1e6);
  const Dense A(numNodes + 2, numNodes + 2, [&](int i, int j) {
    if (std::min(i, j) >= numNodes) return i == j ? 1e6 : -1e6;
    return std::max(i, j) < numNodes ? tied(i, j) : 0.0;
  });
  EXPECT_TRUE(checkedSolve(A, A * Dense::random(A.rows(), 1, 1), listFor("AUTO")).converged);
}

TEST(Ties, AStiffInclusionAndAFieldOfMultipliersAreNone) {
  Dense stiff = twoGrids();
  for (int i = 0; i < 2 * fine; ++i) {
    for (int j = 0; j < i; ++j) {
      const double more = -1e6 * stiff(i, j);
      stiff(i, i) += more;
      stiff(j, j) += more;
      stiff(j, i) = stiff(i, j) -= more;
    }
  }
  stiff(0, 0) += 1;
  const Dense differences(fine, numNodes, [](int i, int j) {
    return j == i ? 2.0 : j == (i + 1) % fine ? -1.0 : 0.0;
  });
  for (const Dense& A : {stiff, withMultipliers(twoGrids(), differences)}) {
    Applied applied("AUTO", A, {});
    EXPECT_THAT(applied.details.get("found", ""), testing::Not(HasSubstr("tie")));
  }
}

}  // namespace
}  // namespace Bathmos::Testing
