#include "Distributed.hpp"

#include <Bathmos_Method.hpp>
#include <Bathmos_Split.hpp>

namespace Bathmos::Testing {
namespace {

using Device = Details::Bridge::Types::Device;
using Matrix = Details::ProfiledMatrix<double, Device>;

int fieldOf(int row) { return row * row % 5 % 3 + (row % 7 == 0 ? 1 : 0); }

/// A Split over three fields, with the exact inverse of each one's block.
std::pair<Dense, Dense> splitAndTranspose(const Dense& dense, const std::vector<int>& order) {
  const Layout where;
  const auto matrix = where.matrix(dense);
  const Matrix A(Details::Bridge::localMatrix(*matrix));
  Details::FieldLabels labels(A.numRows());
  for (int row = 0; row < A.numRows(); ++row)
    labels[row] = static_cast<char>(fieldOf(static_cast<int>(A.globalIndex(row))));
  const Details::Layout layout(A, labels, 3);
  const Details::InnerSolver<double, Device> exact{Details::makeMethod<double, Device>, "IULBF",
                                                   Teuchos::ParameterList()
                                                       .set("iulbf: drop tolerance", 0.0)
                                                       .set("iulbf: distribution", "gather")};
  Details::Split<double, Device> split(layout, order);
  std::vector<Details::OwnedOperator<double, Device>> inverses;
  for (int i = 0; i < 3; ++i) {
    split.setInverse(i, *inverses.emplace_back(exact.factored(A.blockOf(layout.fields[i], {}))));
    for (int j = 0; j < 3; ++j) {
      if (j != i)
        split.couple(i, j, layout.fields[i].blockOf(A.hostRows, layout.fields[j]), layout);
    }
  }
  const auto applied = [&](bool transpose) {
    const MultiVector X = where.vectors(Dense::identity(dense.rows()));
    MultiVector Y(X, Teuchos::Copy);
    split.apply(Details::panelOf<Device>(X.getLocalViewDevice(Tpetra::Access::ReadOnly)),
                Details::panelOf<Device>(Y.getLocalViewDevice(Tpetra::Access::ReadWrite)),
                transpose);
    return where.gathered(Y);
  };
  Dense M = applied(false);
  return {M, applied(true)};
}

TEST(Compose, ASplitOverThreeFieldsEqualsItsBlockFormula) {
  const Dense A = irregularGrid(8, 9, 2, false);
  const Dense lower = A.where([](int i, int j) { return fieldOf(i) >= fieldOf(j); });
  const Dense upper = A.where([](int i, int j) { return fieldOf(i) <= fieldOf(j); });
  const Dense diagonal = lower + upper - A;
  const std::vector<std::pair<std::vector<int>, Dense>> forms{
      {{0, 1, 2}, lower.inverse()},
      {{2, 1, 0}, upper.inverse()},
      {{0, 1, 2, 1, 0}, upper.inverse() * diagonal * lower.inverse()}};
  for (const auto& [order, expected] : forms) {
    const auto [M, transposed] = splitAndTranspose(A, order);
    EXPECT_LT(distance(M, expected), 1e-12) << order.size();
    EXPECT_LT(distance(transposed, expected.transposed()), 1e-12) << order.size();
  }
}

}  // namespace
}  // namespace Bathmos::Testing
