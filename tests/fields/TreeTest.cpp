// Matrices with several fields at each node, and the trees that FIELDS finds for them.

#include "Blocks.hpp"
#include "Distributed.hpp"
#include "Operators.hpp"

#include <Bathmos_Errors.hpp>
#include <Bathmos_Gallery.hpp>

namespace Bathmos::Testing {
namespace {

using Teuchos::ParameterList;
using Numbers = Teuchos::Array<int>;

constexpr int side = 6;
constexpr int cells = side * side;

Dense ones(int n) {
  return {n, 1, [](int, int) { return 1.0; }};
}

/// The matrix that picks the rows whose component is in [from, to), of `size` at each node.
Dense picker(int n, int size, int from, int to) {
  const int count = to - from;
  return {n / size * count, n,
          [=](int i, int j) { return j == i / count * size + from + i % count; }};
}

/// From node by node to field by field.
Dense byFields(const Dense& M, int size) {
  const int nodes = M.rows() / size;
  return {M.rows(), M.rows(), [&](int i, int j) {
            return M(i % nodes * size + i / nodes, j % nodes * size + j / nodes);
          }};
}

Dense inUnits(const Dense& A, const std::vector<double>& ofRows,
              const std::vector<double>& ofColumns) {
  return {A.rows(), A.rows(), [&](int i, int j) {
            return ofRows[i % ofRows.size()] * A(i, j) * ofColumns[j % ofColumns.size()];
          }};
}

/// Its rows and its columns sum to `storage`.
Dense diffusion(unsigned seed, double storage) {
  Dense A = irregularGrid(side, side, 1, true, seed);
  for (double& entry : A.values()) entry = -std::abs(entry);
  const Dense sums = A * ones(cells);
  for (int i = 0; i < cells; ++i) A(i, i) += storage - sums(i, 0);
  return A;
}

/// Two saturations that the flow carries towards higher numbers, and a pressure.
Dense reservoir() {
  const Dense storage = Dense::identity(3) + 0.3 * Dense::random(3, 3, 5);
  const Dense carried = Dense::identity(3) + 0.3 * Dense::random(3, 3, 6);
  Dense upwind = diffusion(4, 0).where(std::greater<>());
  const Dense outflow = upwind.transposed() * ones(cells);
  for (int i = 0; i < cells; ++i) upwind(i, i) = -outflow(i, 0);
  const std::array flows{diffusion(1, 1e-3), diffusion(2, 1e-3), diffusion(3, 1e-3)};
  return {3 * cells, 3 * cells, [&](int i, int j) {
            if (j % 3 == 2) return flows[i % 3](i / 3, j / 3);
            return carried(i % 3, j % 3) * upwind(i / 3, j / 3) +
                   (i / 3 == j / 3 ? 2 * storage(i % 3, j % 3) : 0);
          }};
}

/// Three diffusions that drive each other, with opposite signs there and back.
Dense threeFields() {
  const std::array own{diffusion(1, 0.01), diffusion(2, 0.02), diffusion(3, 0.01)};
  const Dense across = diffusion(4, 0);
  return {3 * cells, 3 * cells, [&](int i, int j) {
            return i % 3 == j % 3 ? own[i % 3](i / 3, j / 3)
                                  : 0.2 * (j % 3 - i % 3) * across(i / 3, j / 3);
          }};
}

/// The upper triangle, with the inverse M of the first block and a probed second.
Dense probedTriangle(const Dense& A, const Dense& first, const Dense& second, const Dense& M) {
  const Dense G = first * A * second.transposed();
  const Dense B = second * A * first.transposed();
  const Dense E = -1 * diagonalOf(B * diagonalOf(first * A * first.transposed()).inverse() * G);
  const Dense back = B * M * G * ones(G.columns());
  double multiple = 0;
  for (int i = 0; i < E.rows(); ++i)
    multiple += std::clamp(-back(i, 0) / E(i, i), 0.0, 8.0) / E.rows();
  const Dense kept =
      (second * A * second.transposed() + std::clamp(multiple, 1.0, 3.0) * E).inverse() * second;
  return first.transposed() * M * (first - G * kept) + second.transposed() * kept;
}

TEST(Fields, ATreeOfThreeEqualsItsFormulaInAnyNumbering) {
  const Dense A = inUnits(threeFields(), {1, 3, 0.5}, {2, 1, 0.3});
  const Dense pair = picker(A.rows(), 3, 0, 2);
  const Dense F = pair * A * pair.transposed();
  const Dense one = picker(F.rows(), 2, 0, 1);
  const Dense M =
      probedTriangle(F, one, picker(F.rows(), 2, 1, 2), (one * F * one.transposed()).inverse());
  const Dense expected = probedTriangle(A, pair, picker(A.rows(), 3, 2, 3), M);

  const auto leaves =
      ParameterList().set("fields: schur", "probed").set("fields: second solver", "MULTILEVEL");
  const auto list = ParameterList(leaves)
                        .set("fields: first solver", "FIELDS")
                        .set("fields: first parameters",
                             ParameterList(leaves).set("fields: first solver", "MULTILEVEL"));
  EXPECT_LT(Applied("FIELDS", A, list).distanceTo(expected), 1e-9);
  EXPECT_LT(Applied("FIELDS", byFields(A, 3), list).distanceTo(byFields(expected, 3)), 1e-9);
}

TEST(Fields, AReductionEqualsItsFormulaInAnyNumbering) {
  const Dense A = reservoir();
  const Dense first = picker(A.rows(), 3, 0, 2);
  const Dense second = picker(A.rows(), 3, 2, 3);
  const Dense sums = Dense(3, A.rows(), [](int i, int j) { return j % 3 == i; }) * A;
  const Dense ofColumns(A.rows(), A.rows(),
                        [&](int i, int j) { return i / 3 == j / 3 ? sums(i % 3, j) : 0; });
  const Dense ofNodes = A.where([](int i, int j) { return i / 3 == j / 3; });
  const auto jacobi = ParameterList()
                          .set("multisplitting: inner", "Jacobi")
                          .set("multisplitting: sweeps", 1)
                          .set("multisplitting: part omegas", 1.0);
  for (const auto& [kind, blocks] :
       {std::pair("column sums", ofColumns), {"node blocks", ofNodes}}) {
    const Dense R = second - second * blocks * first.transposed() *
                                 (first * blocks * first.transposed()).inverse() * first;
    const Dense E = second.transposed() * (R * A * second.transposed()).inverse() * R;
    const Dense expected = E + diagonalOf(A).inverse() * (Dense::identity(A.rows()) - A * E);
    const auto list = ParameterList()
                          .set("fields: schur", kind)
                          .set("fields: first solver", "MULTISPLITTING")
                          .set("fields: first parameters", jacobi)
                          .set("fields: second solver", "MULTILEVEL");
    EXPECT_LT(Applied("FIELDS", A, list).distanceTo(expected), 1e-9) << kind;
    EXPECT_LT(Applied("FIELDS", byFields(A, 3), list).distanceTo(byFields(expected, 3)), 1e-9)
        << kind;
  }
}

/// The list in effect must give the same operator again.
ParameterList treeFor(const Dense& A) {
  const Applied found("FIELDS", A, {});
  EXPECT_LT(Applied("FIELDS", A, found.settings).distanceTo(found.M), 1e-9);
  return found.settings;
}

TEST(Fields, ThePressureOfAReservoirIsFoundInAnyUnitsAndPlace) {
  const Dense A = inUnits(reservoir(), {1, 1e3, 1e-2}, {1, 1e-2, 1e-7});
  const ParameterList tree = treeFor(A);
  EXPECT_EQ(tree.get<Numbers>("fields: second"), Numbers(1, 2));
  EXPECT_EQ(tree.get<std::string>("fields: schur"), "column sums");

  const auto turned = [](int i) { return i / 3 * 3 + (i + 2) % 3; };
  const Dense pressureFirst(A.rows(), A.rows(),
                            [&](int i, int j) { return A(turned(i), turned(j)); });
  EXPECT_EQ(treeFor(pressureFirst).get<Numbers>("fields: second"), Numbers(1, 0));

  const Dense unconservative = inUnits(A, {1, 1, 1, 2, 2, 2, 3, 3, 3, 1.5, 1.5, 1.5}, {1});
  EXPECT_EQ(treeFor(unconservative).get<std::string>("fields: schur"), "node blocks");
}

TEST(Fields, ThreeFieldsAreFoundAndSaved) {
  const ParameterList tree = treeFor(threeFields());
  EXPECT_EQ(tree.get<Numbers>("fields: second"), Numbers(1, 2));
  EXPECT_EQ(tree.sublist("fields: first parameters").get<Numbers>("fields: second"), Numbers(1, 1));
}

/// A temperature comes first at each node, and only pushes the body.
TEST(Fields, ASolidStaysOneFieldAndAnEmptyCouplingIsDropped) {
  const Dense K = denseOf(Details::elasticity(4));
  const int n = K.rows() / 3 * 4;
  const Dense A(n, n, [&](int i, int j) {
    const auto of = [&](int a, int b) { return K(i / 4 * 3 + a, j / 4 * 3 + b); };
    if (i % 4 == 0) return j % 4 == 0 ? 10 * (of(0, 0) + of(1, 1) + of(2, 2)) : 0;
    return j % 4 == 0 ? of(i % 4 - 1, 0) : of(i % 4 - 1, j % 4 - 1);
  });
  const Applied upper("FIELDS", A, {});
  EXPECT_EQ(upper.settings.get<Numbers>("fields: second"), Numbers(1, 0));
  EXPECT_LT(upper.distanceTo(A.inverse()), 1e-8);
  const Applied lower("FIELDS", A.transposed(),
                      ParameterList().set("fields: second", Numbers(1, 0)));
  EXPECT_EQ(lower.settings.get<std::string>("fields: form"), "lower");
  EXPECT_LT(lower.distanceTo(A.inverse().transposed()), 1e-8);
}

/// That is what a list says which was saved for a matrix that went to the first solver whole.
TEST(Fields, AComplementForSaddlePointsDividesNothingElse) {
  const Dense A = threeFields();
  const auto list = ParameterList().set("fields: form", "upper").set("fields: schur", "diagonal");
  EXPECT_LT(Applied("FIELDS", A, ParameterList(list).set("fields: first solver", "MULTILEVEL"))
                .distanceTo(A.inverse()),
            1e-9);
}

TEST(Fields, NumbersThatNoRowHasAreNamed) {
  EXPECT_THAT(
      [] {
        Applied("FIELDS", threeFields(), ParameterList().set("fields: second", Numbers(1, 3)));
      },
      testing::ThrowsMessage<InputError>(testing::HasSubstr("has the number of no row")));
}

}  // namespace
}  // namespace Bathmos::Testing
