#include "Blocks.hpp"
#include "CheckedSolve.hpp"
#include "Distributed.hpp"
#include "Operators.hpp"
#include "Program.hpp"

#include <Bathmos_Fields.hpp>
#include <Bathmos_Gallery.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Solve.hpp>

namespace Bathmos::Testing {
namespace {

using namespace Details;
using Teuchos::ParameterList;

constexpr int nodes = 20;
constexpr int velocities = 2 * nodes;
constexpr int pressures = 9;
constexpr int order = velocities + pressures;

/// [F G; sign G^T, C] with two alike components, numbered by fields, by nodes, or with a stride.
struct Saddle {
  explicit Saddle(bool symmetric, double stabilisation = 0, double sign = 1, int step = 1)
      : F(velocities, velocities,
          [one = irregularGrid(4, 5, 1, symmetric)](int i, int j) {
            return i % 2 == j % 2 ? one(i / 2, j / 2) : 0;
          }),
        G(Dense::random(velocities, pressures, 3).where([](int i, int j) {
          return std::abs(i - 4 * j - 3) < 5;
        })),
        B(sign * G.transposed()),
        C(-sign * stabilisation * irregularGrid(3, 3, 1, true)),
        stride(step) {}

  Dense renumbered(const Dense& M) const {
    return {order, order, [&](int i, int j) { return M(i * stride % order, j * stride % order); }};
  }
  Dense matrix() const { return renumbered(joined(F, G, B, C)); }
  Dense complement(const Dense& inverse) const { return C - B * inverse * G; }

  /// For a Schur complement S whose diagonal has one sign.
  Dense inverseOf(const std::string& form, const Dense& S) const {
    if (form == "diagonal")
      return renumbered(joined(F, 0 * G, 0 * B, std::copysign(1, S(0, 0)) * S).inverse());
    if (form == "full") return renumbered(joined(F, G, B, S + B * F.inverse() * G).inverse());
    return renumbered(
        joined(F, form == "upper" ? G : 0 * G, form == "lower" ? B : 0 * B, S).inverse());
  }

  Dense F;
  Dense G;
  Dense B;
  Dense C;
  int stride;
};

ParameterList exactly(const char* form, const char* schur = "auto") {
  return ParameterList()
      .set("fields: form", form)
      .set("fields: schur", schur)
      .set("fields: first solver", "MULTILEVEL")
      .set("fields: second solver", "MULTILEVEL");
}

TEST(Fields, EachFormEqualsItsFormula) {
  for (const Saddle& system : {Saddle(true), Saddle(false, 0, -1, 5), Saddle(true, 0.1, 1, 11),
                               Saddle(false, 0.1, -1, 3), Saddle(true, -1e-9)}) {
    const Dense inverseD = diagonalOf(system.F).inverse();
    const Dense P = system.complement(inverseD);
    const Dense commutator = P * system.complement(inverseD * system.F * inverseD).inverse() * P;
    const Dense flow = system.F.inverse() * diagonalOf(system.F) *
                       Dense(velocities, 1, [](int, int) { return 1.0; });
    const Dense mobility(velocities, velocities, [&](int i, int j) {
      return std::max(1.0, flow(i, 0)) * inverseD(i, j) / 2;
    });
    const Dense sum =
        (0.5 * diagonalOf(P).inverse() + system.complement(mobility).inverse()).inverse();
    for (const char* form : {"diagonal", "lower", "upper", "full"}) {
      for (const auto& [schur, S] : {std::pair("diagonal", diagonalOf(P)),
                                     {"SIMPLE", P},
                                     {"commutator", commutator},
                                     {"sum", sum}}) {
        const Applied applied("FIELDS", system.matrix(), exactly(form, schur));
        EXPECT_LT(applied.distanceTo(system.inverseOf(form, S)), 1e-9)
            << form << ' ' << schur << ' ' << system.stride;
        EXPECT_EQ(applied.details.get<long long>("second_field_rows"), pressures);
      }
    }
  }
}

TEST(Fields, AnAugmentedFormEqualsItsFormula) {
  for (const double sign : {1, -1}) {
    const Saddle system(false, 0, sign, 5);
    const Dense S = 0.1 * diagonalOf(system.complement(diagonalOf(system.F).inverse()));
    Saddle augmented = system;
    augmented.F = system.F - system.G * S.inverse() * system.B;
    const Dense first =
        system.renumbered(joined(Dense::identity(velocities), -1 * system.G * S.inverse(),
                                 0 * system.B, Dense::identity(pressures)));
    for (const char* form : {"lower", "upper", "full"})
      EXPECT_LT(Applied("FIELDS", system.matrix(), exactly(form, "augmented"))
                    .distanceTo(augmented.inverseOf(form, S) * first),
                1e-9)
          << form;
  }
}

TEST(Fields, AProjectedFormEqualsItsFormula) {
  for (const Saddle& system : {Saddle(true), Saddle(false, 0, -1, 5), Saddle(false, 0.1, 1, 3)}) {
    const Dense inverseD = diagonalOf(system.F).inverse();
    const Dense P = system.complement(inverseD);
    const Dense M = (system.F - 0.1 * system.G * diagonalOf(P).inverse() * system.B).inverse();
    const Dense I = Dense::identity(order);
    const Dense f(velocities, order, [&](int i, int j) { return I(i, j); });
    const Dense g(pressures, order, [&](int i, int j) { return I(velocities + i, j); });
    const Dense p = P.inverse() * (g - system.B * inverseD * f);
    const Dense u = M * (f - system.G * p);
    const Dense q = P.inverse() * (g - system.B * u - system.C * p);
    const Dense expected =
        f.transposed() * (u - inverseD * system.G * q) + g.transposed() * (p + q);
    EXPECT_LT(distance(g * joined(system.F, system.G, system.B, system.C) * expected, g), 1e-10);
    EXPECT_LT(Applied("FIELDS", system.matrix(), exactly("auto", "projected"))
                  .distanceTo(system.renumbered(expected)),
              1e-8);
  }
}

/// Two bodies, one of which floats, under weighted means of their gaps. A mean may stand twice.
TEST(Fields, MortarJoinsBodiesAlsoWithARedundantRow) {
  constexpr int side = 12;
  constexpr int body = side * side;
  Dense K(2 * body, 2 * body, [one = irregularGrid(side, side, 1, true)](int i, int j) {
    return i / body == j / body ? one(i % body, j % body) : 0;
  });
  const Dense sums = K * Dense(2 * body, 1, [](int, int) { return 1.0; });
  for (int i = side; i < 2 * body; ++i) K(i, i) -= sums(i, 0);
  for (const int count : {side, side + 1}) {
    const Dense B(count, 2 * body, [](int i, int j) {
      const int along = j < body ? j - (body - side) : j - body;
      const int away = std::abs(along - i % side);
      return along < 0 || along >= side || away > 1 ? 0 : (j < body ? 1.0 : -1.0) * (4 - 3 * away);
    });
    const Dense A = joined(K, B.transposed(), B, Dense(count, count));
    const Dense x = Dense::random(A.rows(), 1, 2);
    const Applied applied("FIELDS", A, {});
    EXPECT_EQ(applied.settings.get<std::string>("fields: schur"),
              builtWithMumps() ? "projected" : "augmented");
    Dense iterate(A.rows(), 1);
    for (int step = 0; step < 400; ++step)
      iterate = iterate + 0.3 * applied.M * (A * (x - iterate));
    const auto ofBodies = [](int i, int /*j*/) { return i < 2 * body; };
    EXPECT_LT(distance(iterate.where(ofBodies), x.where(ofBodies)), 1e-6) << count;
  }
}

TEST(Fields, TheExactSchurComplementGivesTwoIterations) {
  const Saddle system(false, 0, 1);
  const Dense b = Dense::random(order, 1, 1);
  for (const auto& [form, iterations] :
       {std::pair("upper", 2), {"lower", 2}, {"full", 1}, {"diagonal", 3}}) {
    for (const double sign : {1, -1}) {
      ParameterList list = listFor("FIELDS");
      list.set("Ifpack2",
               exactly(form).set("schur matrix",
                                 Layout().matrix(sign * system.complement(system.F.inverse()))));
      const SolveResult result = checkedSolve(system.matrix(), b, list);
      EXPECT_TRUE(result.converged);
      EXPECT_EQ(result.iterations, iterations) << form;
    }
  }
}

TEST(Fields, AlikeComponentsShareASolverAndOthersDoNot) {
  Saddle system(true);
  EXPECT_EQ(Applied("FIELDS", system.matrix(), {}).details.get<int>("components"), 2);
  const Dense before = system.matrix();
  system.F(7, 7) *= 1.01;
  const Applied applied("FIELDS", system.matrix(), exactly("upper", "SIMPLE"), &before);
  EXPECT_EQ(applied.details.get<int>("components"), 1);
  EXPECT_LT(applied.distanceTo(
                system.inverseOf("upper", system.complement(diagonalOf(system.F).inverse()))),
            1e-9);
}

TEST(Fields, StepsOfTheFirstSolverEqualTheirFormula) {
  Saddle system(false);
  system.F(7, 7) *= 2;
  const Dense A = system.matrix();
  const Dense S = system.complement(diagonalOf(system.F).inverse());
  const auto keys =
      ParameterList().set("iulbf: drop tolerance", 0.3).set("iulbf: distribution", "gather");
  const Dense M = Applied("IULBF", system.F, keys).M;
  system.F = (2 * M - M * system.F * M).inverse();
  const auto list = exactly("full", "SIMPLE")
                        .set("fields: first solver", "IULBF")
                        .set("fields: first parameters", keys);
  EXPECT_LT(Applied("FIELDS", A, ParameterList(list).set("fields: steps", 2))
                .distanceTo(system.inverseOf("full", S)),
            1e-9);
}

TEST(Fields, GivenFieldsSplitADefiniteMatrix) {
  const Saddle system(true, -30, 1, 3);
  const Dense numbers(order, 1, [](int i, int) { return i * 3 % order < velocities ? i % 2 : 7; });
  const auto list = exactly("lower", "SIMPLE")
                        .set("fields", Teuchos::rcp(new MultiVector(Layout().vectors(numbers))));
  EXPECT_LT(
      Applied("FIELDS", system.matrix(), list)
          .distanceTo(system.inverseOf("lower", system.complement(diagonalOf(system.F).inverse()))),
      1e-9);
}

TEST(Fields, AnyLayoutWorks) {
  const Saddle system(true, 0, 1, 5);
  const Dense expected =
      system.inverseOf("upper", system.complement(diagonalOf(system.F).inverse()));
  for (const auto& [name, where] : awkwardLayouts()) {
    Fields<RowMatrix> M(where.matrix(system.matrix()));
    M.setParameters(exactly("upper", "SIMPLE"));
    M.compute();
    EXPECT_LT(distance(where.dense(M), expected), 1e-9) << name;
    EXPECT_LT(distance(where.dense(M, Teuchos::TRANS), expected.transposed()), 1e-9) << name;
  }
}

TEST(Fields, TheAuxiliarySpacesEqualTheirFormula) {
  const Problem problem = eddyCurrents(3);
  const Dense A = denseOf(problem);
  const EdgeMesh& mesh = *problem.edges;
  ParameterList list = exactly("upper").set("fields: first solver", "STAIR");
  Dense expected = Applied("STAIR", A, {}).M;
  for (int axis = -1; axis < 3; ++axis) {
    const Dense T(A.rows(), mesh.numVertices, [&](int edge, int vertex) {
      const auto [tail, head] = mesh.ends(edge);
      if (vertex != tail && vertex != head) return 0.0;
      if (axis < 0) return vertex == head ? 1.0 : -1.0;
      return (mesh.position(head)[axis] - mesh.position(tail)[axis]) / 2;
    });
    Dense coarse = T.transposed() * A * T;
    for (int i = 0; i < coarse.rows(); ++i)
      coarse(i, i) = coarse(i, i) == 0 ? 1 : (1 + 1e-7) * coarse(i, i);
    expected = expected + T * coarse.inverse() * T.transposed();
  }
  list.setParameters(edgeHintsOf(mesh, Layout().map(A.rows())));
  EXPECT_LT(Applied("FIELDS", A, list).distanceTo(expected), 1e-7);
}

TEST(Fields, BadHintsAreNamed) {
  const Dense A = Saddle(true).matrix();
  const auto vectors = [](const Dense& X) {
    return Teuchos::rcp(new MultiVector(Layout().vectors(X)));
  };
  const auto fault = [&](const ParameterList& list) {
    return messageOf<InputError>([&] { Applied("FIELDS", A, list); });
  };
  EXPECT_THAT(fault(ParameterList().set("fields", vectors(Dense::random(order, 1, 1)))),
              HasSubstr("whole numbers"));
  EXPECT_THAT(fault(ParameterList().set("schur matrix", Layout().matrix(Dense::identity(8)))),
              HasSubstr("has 8 rows, but the second field has 9"));
  EXPECT_THAT(fault(ParameterList().set("fields: schur", "given")),
              HasSubstr("no \"schur matrix\""));
  ParameterList list = ParameterList().set("gradient", Layout().matrix(A));
  EXPECT_THAT(fault(list), HasSubstr("together"));
  EXPECT_THAT(fault(list.set("vertices", vectors(Dense(order, 3)))),
              HasSubstr("row 1 (global index 0) is not the difference"));
  EXPECT_THAT(fault(ParameterList().set("fields: first solver", "MULTILEVE")),
              HasSubstr("did you mean"));
}

TEST(Fields, TheProgramReadsItsHints) {
  const Scratch scratch;
  const Problem problem = eddyCurrents(6);
  const EdgeMesh& mesh = *problem.edges;
  const Dense G(problem.numRows, mesh.numVertices, [&](int edge, int vertex) {
    return (mesh.ends(edge)[1] == vertex ? 1 : 0) - (mesh.ends(edge)[0] == vertex ? 1 : 0);
  });
  const Words system{scratch.matrixFile("A.mtx", denseOf(problem)), "--gradient",
                     scratch.matrixFile("G.mtx", G)};
  const auto vertices = scratch.file(
      "X.mtx", Dense(G.columns(), 3, [&](int i, int j) { return mesh.position(i)[j]; }));
  EXPECT_EQ(solved(system + Words{"--vertices", vertices, "--prec", "FIELDS"})["history"],
            solved({"--problem", "eddy-currents:6", "--prec", "FIELDS"})["history"]);
  EXPECT_THAT(bathmos(Words{"solve"} + system).err, HasSubstr("together"));

  const Saddle saddle(false);
  const auto json = solved(
      Words{scratch.matrixFile("K.mtx", saddle.matrix()), "--prec", "FIELDS", "--fields",
            scratch.file("f.mtx", Dense(order, 1, [](int i, int) { return i / velocities; })),
            "--schur-matrix", scratch.matrixFile("S.mtx", saddle.complement(saddle.F.inverse()))});
  EXPECT_EQ(json["parameters"]["fields: schur"], "given");
  EXPECT_LE(json["iterations"], 25);
}

TEST(FieldsCounts, IterationsHardlyGrowWithTheMesh) {
  for (const std::string name : {"stokes", "darcy", "eddy-currents"}) {
    const auto iterationsOn = [&](const char* size) {
      const auto json = solved({"--problem", name + size});
      EXPECT_EQ(json["converged"], true) << name;
      EXPECT_EQ(json["method"], "FIELDS") << name;
      return json["iterations"].get<int>();
    };
    const int iterations = iterationsOn(":39");
    EXPECT_LE(iterations, 60) << name;
    EXPECT_LE(iterations, 1.5 * iterationsOn(":18")) << name;
  }
}

SolveResult solvedBy(const char* type, const Problem& problem) {
  const auto A = matrixOf(problem, world());
  MultiVector x =
      vectorsOf(A->getRowMap(), 1, [](long long row, int) { return seededUniform(row); });
  MultiVector b(x.getMap(), 1);
  A->apply(x, b);
  x.putScalar(0);
  ParameterList list = listFor(type);
  if (problem.edges) list.set("Ifpack2", edgeHintsOf(*problem.edges, x.getMap()));
  SolveResult result = solve(A, x, b, list);
  EXPECT_TRUE(result.converged) << result.reason;
  return result;
}

TEST(FieldsCounts, EdgesInAirConverge) {
  Problem problem = eddyCurrents(16);
  problem.row = [row = problem.row](long long edge) {
    ProblemRow entries = row(edge);
    if (const double sigma = entries[edge] - std::floor(entries[edge]); sigma < 0.1)
      entries[edge] -= sigma;
    return entries;
  };
  const SolveResult result = solvedBy("FIELDS", problem);
  EXPECT_EQ(result.attempts.size(), 1);
  EXPECT_LE(result.iterations, 60);
  EXPECT_LE(solvedBy("AUTO", problem).iterations, 60);
}

TEST(FieldsCounts, AMultiplierFixesTheMeanPressure) {
  Problem problem = stokes(18);
  const long long last = problem.numRows++;
  problem.row = [row = problem.row, last](long long index) {
    ProblemRow entries = index < last ? row(index) : ProblemRow();
    if (index % 4 == 3) entries[last] = 1;
    for (long long column = 3; index == last && column < last; column += 4) entries[column] = 1;
    return entries;
  };
  const SolveResult result = solvedBy("AUTO", problem);
  EXPECT_EQ(result.method, "FIELDS");
  EXPECT_LE(result.iterations, 70);
}

TEST(FieldsCounts, MultipliersHoldAFreeBody) {
  Problem problem = elasticBody(20, false);
  const long long free = problem.numRows;
  problem.numRows += free / 20;
  problem.row = [row = problem.row, free](long long index) {
    if (index >= free) return ProblemRow{{(index - free) / 3 * 60 + index % 3, 1}};
    ProblemRow entries = row(index);
    if (index % 60 < 3) entries[free + index / 60 * 3 + index % 3] = 1;
    return entries;
  };
  const SolveResult result = solvedBy("FIELDS", problem);
  EXPECT_EQ(result.parameters.get<std::string>("fields: schur"),
            builtWithMumps() ? "projected" : "augmented");
  EXPECT_LE(result.iterations, 45);
  EXPECT_LE(solvedBy("AUTO", problem).iterations, result.iterations);  // it eliminates them
}

}  // namespace

}  // namespace Bathmos::Testing
