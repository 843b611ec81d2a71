// With K given, the dense reference knows nothing of ranks. So these tests also show that the
// operator is the same on any number of them.

#include "Algorithms.hpp"
#include "Operators.hpp"
#include "Program.hpp"

#include <Bathmos_Errors.hpp>
#include <Bathmos_ParameterTable.hpp>

#include <fmt/format.h>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;

constexpr const char* type = "MULTISPLITTING";
constexpr double tolerance = 1e-10;

/// Its pattern is not symmetric.
Dense sample() {
  const Dense draws = Dense::random(45, 45, 5);
  return irregularGrid(5, 9, 2, false).where([&](int i, int j) {
    return i == j || draws(i, j) > 0;
  });
}

std::vector<DenseMultisplitting> variants() {
  std::vector<DenseMultisplitting> all;
  for (const char* inner : {"ILU", "exact", "Gauss-Seidel", "Jacobi"}) {
    for (int bits = 0; bits < 16; ++bits) {
      DenseMultisplitting m;
      m.inner = inner;
      m.twoStage = bits % 2 == 0;
      m.average = bits / 2 % 2 == 0;
      m.overlap = bits / 4;
      m.whole = m.overlap == 3;
      all.push_back(m);
    }
  }
  return all;
}

void expectOperator(const DenseMultisplitting& m, const Dense& expected) {
  EXPECT_LT(Applied(type, sample(), m.keys()).distanceTo(expected), tolerance)
      << Details::oneLine(m.keys());
}

TEST(Multisplitting, OneStepIsThePapersPreconditioner) {
  for (const auto& m : variants()) expectOperator(m, m.formula(sample()));
}

TEST(Multisplitting, SeveralStepsFollowATableOfSweeps) {
  for (auto m : variants()) {
    m.sweeps = {{1, 3, 2}, {2, 2, 1}, {4, 1, 1}, {1, 2, 2}};
    expectOperator(m, m.iterate(sample()));
    m.exchange = true;
    if (m.twoStage) expectOperator(m, m.iterate(sample()));
  }
}

TEST(Multisplitting, AnyNumberOfPartsWorks) {
  for (const int parts : {1, 2, 7, 45, 60}) {
    DenseMultisplitting m;
    m.twoStage = parts % 2 == 0;
    m.omegas.assign(parts, 0.8);
    m.sweeps.assign(parts, {3});
    m.levels.assign(parts, 1);
    expectOperator(m, m.formula(sample()));
  }
}

TEST(Multisplitting, TheNewAlgorithmsReduceToTheOldOnes) {
  DenseMultisplitting m;
  m.sweeps = {{1, 3}, {2, 2}, {3, 1}, {1, 2}};
  m.twoStage = false;
  m.omega = 0.8;
  m.omegas.assign(4, 1);
  expectOperator(m, m.withOneParameter(sample(), 0.8));
  m.twoStage = true;
  m.omega = 1;
  m.omegas.assign(4, 0.8);
  expectOperator(m, m.withOneParameter(sample(), 0.8));
}

TEST(Multisplitting, EstimatedOmegasAreThoseInEffect) {
  for (const bool exchange : {false, true}) {
    DenseMultisplitting m;
    m.exchange = exchange;
    const Applied applied(type, sample(), m.keys().set("multisplitting: part omegas", "auto"));
    m.omegas =
        applied.settings.get<Teuchos::Array<double>>("multisplitting: part omegas").toVector();
    EXPECT_LT(applied.distanceTo(m.iterate(sample())), tolerance);
  }
  const Applied exact(
      type, sample(),
      ParameterList().set("multisplitting: inner", "exact").set("multisplitting: parts", 1));
  EXPECT_LT(exact.distanceTo(sample().inverse()), tolerance);
}

TEST(Multisplitting, ATableMayBeSpeltInSeveralWays) {
  DenseMultisplitting m;
  m.sweeps = {{1, 3}, {2, 2}, {3, 1}, {1, 2}};
  for (const char* table :
       {"{{1,3}, {2,2}, {3,1}, {1,2}}", "4x2:{1,3,2,2,3,1,1,2}", "{1,3,2,2,3,1,1,2}"})
    EXPECT_LT(Applied(type, sample(), m.keys().set("multisplitting: sweeps", table))
                  .distanceTo(m.iterate(sample())),
              tolerance);
}

TEST(Multisplitting, ListsOfTheWrongShapeAreRefused) {
  for (const auto& [key, value, cause] :
       {std::tuple("part omegas", "{1, 1}", "for 2 parts, but there are 4"),
        {"part omegas", "{1, 1, 0, 1}", "above 0"},
        {"sweeps", "{{1, 2}, {1, 2}, {1, 2}, {1, 2}}", "2 outer steps"},
        {"sweeps", "{1, 2, 1.5, 1}", "an integer"},
        {"sweeps", "{{1, 2}, {1}}", "table"},
        {"sweeps", "3x2:{1, 2}", "table"},
        {"level of fill", "{}", "list"}}) {
    const auto list =
        DenseMultisplitting().keys().set(std::string("multisplitting: ") + key, value);
    EXPECT_THAT(messageOf<InputError>([&] { return Applied(type, sample(), list); }),
                HasSubstr(cause));
  }
}

/// Rows and columns of a dominant matrix scaled, and the signs of its entries mixed.
Dense hMatrix(unsigned seed) {
  const int n = 60;
  const Dense draws = Dense::random(n, n + 2, seed);
  const Dense dominant = irregular(
      n, [&](int i, int j) { return draws(i, j) > 0.85; }, false, 0.4, seed + 100);
  return {n, n, [&](int i, int j) {
            const double sign = seed % 2 == 0 && draws(j, i) < 0 ? -1 : 1;
            return sign * std::exp(draws(i, n) + draws(j, n + 1)) * dominant(i, j);
          }};
}

nlohmann::json standAlone(const Dense& A, const std::vector<std::string>& settings) {
  const Scratch scratch;
  Words words{scratch.matrixFile("A.mtx", A),
              "--prec",
              type,
              "--solver",
              "fixed-point",
              "--max-iters",
              "20000"};
  return solved(words + keysOf("multisplitting", settings));
}

TEST(Multisplitting, TheIterationConvergesWithinTheBoundsOfTheTheorems) {
  for (unsigned seed = 1; seed <= 8; ++seed) {
    const Dense A = hMatrix(seed);
    const double rho = Dense(A.rows(), A.rows(),
                             [&](int i, int j) { return i == j ? 0 : std::abs(A(i, j) / A(i, i)); })
                           .eigenvalues()
                           .back();
    EXPECT_LT(rho, 1);
    const double large = 0.5 + 1 / (1 + rho);  // half way from 1 to the bound
    const double rhoBar = std::max(large * rho + large - 1, 0.6 * rho + 0.4);
    const Words common{
        "sweeps={1,3,2}",
        std::string("inner=") + std::array{"ILU", "exact", "Gauss-Seidel", "Jacobi"}[seed / 2 % 4]};
    for (const Words& theorem :
         {Words{"method=one-stage", fmt::format("omega={}", 0.5 + 1 / (1 + rhoBar)),
                fmt::format("part omegas={{{0},0.6,{0}}}", large)},
          Words{"method=two-stage", "omega=0.8", "part omegas={1,0.5,0.9}", "weights=average"}}) {
      const auto json = standAlone(A, common + theorem);
      EXPECT_EQ(json["converged"], true) << seed << ' ' << theorem[0];
      EXPECT_LE(json["residual"].get<double>(), 1e-8);
    }
  }
}

TEST(Multisplitting, ADivergingIterationStopsEarlyAndSaysSo) {
  for (const char* omega : {"omega=2.2", "omega=8"}) {
    const auto json = standAlone(hMatrix(1), {omega, "part omegas=1"});
    EXPECT_EQ(json["converged"], false);
    EXPECT_THAT(json["reason"].get<std::string>(), HasSubstr("diverged"));
    EXPECT_LT(json["iterations"].get<double>(), 100);
  }
}

}  // namespace
}  // namespace Bathmos::Testing
