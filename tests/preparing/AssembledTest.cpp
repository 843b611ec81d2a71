// Systems as applications assemble them.

#include "CheckedSolve.hpp"
#include "Distributed.hpp"
#include "Forms.hpp"
#include "Operators.hpp"
#include "Program.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_Seeded.hpp>

namespace Bathmos::Testing {
namespace {

using Details::seededUniform;
using Teuchos::ParameterList;

const std::vector<const char*> types{"AUTO",  "STAIR",          "LOB",       "MIC-SMW",
                                     "IULBF", "MULTISPLITTING", "MULTILEVEL"};

const Form& formNamed(std::string_view name) {
  return *std::find_if(forms().begin(), forms().end(),
                       [&](const Form& form) { return form.name == name; });
}

TEST(Assembled, EveryFormIsSolvedLikeItsCleanTwin) {
  const Form& clean = forms().front();
  const int iterations = checkedSolve(clean.A, clean.A * clean.x, listFor("AUTO")).iterations;
  for (const Form& form : forms()) {
    SCOPED_TRACE(form.name);
    Dense x = 0 * form.x;
    SolveResult result = checkedSolve(form.A, form.A * form.x, listFor("AUTO"), &x);
    EXPECT_TRUE(result.converged) << result.reason;
    EXPECT_LT(errorByField(x, form.x), 1e-6);
    EXPECT_LE(result.scaledResidual, 1e-7);
    EXPECT_EQ(result.solver, "CG");
    EXPECT_LE(result.iterations, iterations + 4);
    EXPECT_THAT(result.details.get("found", ""), HasSubstr(form.found));
  }
}

TEST(Assembled, EveryMethodSolvesEveryForm) {
  for (const Form& form : forms()) {
    for (const char* type : types) {
      SCOPED_TRACE(form.name + " with " + type);
      Dense x = 0 * form.x;
      const SolveResult result = checkedSolve(form.A, form.A * form.x, listFor(type), &x);
      EXPECT_TRUE(result.converged) << result.reason;
      EXPECT_LT(errorByField(x, form.x), 1e-5);
    }
  }
}

TEST(Assembled, APreconditionerOfIfpack2GetsTheSameVerdict) {
  for (const char* name : {"penalty-1e30", "unit-rows-tiny-coefficient", "mixed-units"}) {
    const Form& form = formNamed(name);
    for (const char* type : {"RILUK", "RELAXATION"}) {
      Dense x = 0 * form.x;
      EXPECT_TRUE(checkedSolve(form.A, form.A * form.x, listFor(type), &x).converged)
          << name << " with " << type;
      EXPECT_LT(errorByField(x, form.x), 1e-5) << name << " with " << type;
    }
  }
}

TEST(Assembled, AGuessThatOnlyFitsThePenaltyIsNotConverged) {
  const Form& form = formNamed("penalty-1e30");
  Dense x = form.x.where([&](int i, int) { return form.A(i, i) > 10; });
  const SolveResult result = checkedSolve(form.A, form.A * form.x,
                                          withBelos(listFor("AUTO"), "Maximum Iterations", 0), &x);
  EXPECT_LT(result.residual, 1e-15);
  EXPECT_GT(result.scaledResidual, 0.01);
  EXPECT_FALSE(result.converged);
}

// With an exact method behind it, an application's own solver gets the inverse.
TEST(Assembled, ThePreparedOperatorAndItsTransposeAreTheInverse) {
  const auto exact =
      ParameterList().set("iulbf: drop tolerance", 0.0).set("iulbf: distribution", "gather");
  for (const char* name : {"penalty-1e9", "negative-with-unit-rows", "flipped-field", "well"}) {
    Dense A = formNamed(name).A;
    A(A.rows() - 1, 100) *= 2;
    const Dense inverse = A.inverse();
    for (const auto& [what, layout] : awkwardLayouts()) {
      const auto M = Factory::create<RowMatrix>("IULBF", layout.matrix(A));
      M->setParameters(exact);
      M->compute();
      const Dense X = Dense::random(A.rows(), 2, 1);
      for (const auto mode : {Teuchos::NO_TRANS, Teuchos::TRANS}) {
        MultiVector y = layout.vectors(X);
        M->apply(y, y, mode);
        EXPECT_LT(distance(layout.gathered(y),
                           (mode == Teuchos::TRANS ? inverse.transposed() : inverse) * X),
                  1e-8)
            << name << ", " << what;
      }
    }
  }
}

TEST(Assembled, NoiseLeavesASymmetricOperator) {
  const Dense& A = formNamed("nearly-symmetric").A;
  const Applied applied("STAIR", A, {});
  EXPECT_LT(applied.distanceTo(Applied("STAIR", 0.5 * (A + A.transposed()), {}).M), 1e-12);
}

TEST(Assembled, UnknownsOfEmptyRowsKeepTheirInitialValue) {
  const Form& form = formNamed("empty-rows");
  for (const double size : {1.0, 0.0}) {
    Dense x(form.x.rows(), 1, [](int i, int) { return 7.0 + i; });
    EXPECT_TRUE(checkedSolve(form.A, size * (form.A * form.x), listFor("AUTO"), &x).converged);
    EXPECT_EQ(x(3, 0), 10);
    EXPECT_NEAR(x(300, 0), size * form.x(300, 0), 1e-5);
  }
}

TEST(Assembled, TheProgramSaysWhatItFoundAndWhatBecameOfTheGuess) {
  const Scratch scratch;
  const Form& form = formNamed("unit-rows");
  const std::string matrix = scratch.matrixFile("A", form.A);
  EXPECT_THAT(bathmos({"solve", matrix}).out, HasSubstr("found     52 constrained rows"));
  EXPECT_LE(solved({matrix})["scaled_residual"].get<double>(), 1e-8);
  const Outcome zero = bathmos({"solve", matrix, "--rhs", scratch.file("b", 0 * form.x), "--guess",
                                scratch.file("x", form.x)});
  EXPECT_EQ(zero.status, 0);
  EXPECT_THAT(zero.out, HasSubstr("guess     replaced by zero"));
}

/// A well-conditioned system whose rows, columns or both are scaled, by entry or by field.
struct ScaledSystem {
  explicit ScaledSystem(int seed) {
    const auto draw = [&](int index, int stream) {
      return seededUniform(index, 10 * seed + stream);
    };
    const int n = 12 * 13;
    const int run = std::array{1, 1, n / 2, n / 5}[seed / 6 % 4];
    const double decades = std::array{30, 30, 12, 4}[static_cast<int>(4 * draw(0, 0))];
    const auto weight = [&](int i, int stream) {
      return std::pow(10, std::round(decades * (2 * draw(i / run, stream) - 1))) *
             (draw(i / run, stream + 2) < 0.3 ? -1 : 1);
    };
    const auto ofRow = [&](int i) { return seed % 3 == 1 ? 1 : weight(i, 1); };
    units = Dense(n, 1, [&](int j, int) { return seed % 3 == 0 ? 1 : weight(j, 2); });
    const Dense plain = irregularGrid(12, 13, 1, seed % 2 == 0, seed + 1);
    A = Dense(n, n, [&](int i, int j) {
      return plain(i, j) == 0 ? 0 : ofRow(i) * plain(i, j) * units(j, 0);
    });
    solution = Dense::random(n, 1, seed + 100);
    const Dense load = plain * solution;
    b = Dense(n, 1, [&](int i, int) { return ofRow(i) * load(i, 0); });
  }

  double errorOf(const Dense& x) const {
    return distance(Dense(x.rows(), 1, [&](int i, int) { return x(i, 0) * units(i, 0); }),
                    solution);
  }

  Dense A;
  Dense b;
  Dense units;
  Dense solution;  ///< before the scaling
};

/// Dividing its rows by their diagonals would make it look like a convection.
TEST(Assembled, ANearlySymmetricMatrixKeepsItsWideCoefficients) {
  const Dense grid = irregularGrid(12, 12, 1, true);
  const Dense draws = Dense::random(144, 144, 4);
  Dense A(144, 144, [&](int i, int j) {
    return i == j || grid(i, j) == 0
               ? 0
               : -std::pow(10, 0.1 * std::min(i, j)) * (1 + 0.02 * draws(i, j));
  });
  const Dense sums = A * Dense(144, 1, [](int, int) { return 1.0; });
  for (int i = 0; i < 144; ++i) A(i, i) = -1.01 * sums(i, 0);
  const Applied applied("MULTILEVEL", A, {});
  EXPECT_FALSE(applied.details.isParameter("found")) << applied.details;
  EXPECT_LT(applied.distanceTo(A.inverse()), 1e-8);
}

TEST(Assembled, NoScalingFoolsTheVerdict) {
  std::vector<const char*> all = types;
  all.insert(all.end(), {"RILUK", "RELAXATION", "NONE"});
  for (int seed = 0; seed < 72; ++seed) {
    const ScaledSystem system(seed);
    for (const std::string type : all) {
      SCOPED_TRACE(Details::concat("seed ", seed, " with ", type));
      Dense x = 0 * system.b;
      const SolveResult result =
          checkedSolve(system.A, system.b, withBelos(listFor(type), "Maximum Iterations", 300), &x);
      EXPECT_TRUE(result.converged || type != "AUTO") << result.reason << result.details;
      EXPECT_TRUE(!result.converged || system.errorOf(x) < 1e-5) << system.errorOf(x);
    }
  }
}

}  // namespace
}  // namespace Bathmos::Testing
