#include "Network.hpp"

#include <Bathmos_Solve.hpp>

namespace Bathmos::Testing {

Network Network::box(std::array<int, 3> sides, const Conductance& between) {
  Network network(sides[0] * sides[1] * sides[2]);
  int stride = 1;
  for (const int side : sides) {
    for (int i = 0; i < network.size(); ++i) {
      if (i / stride % side + 1 < side) network.link(i, i + stride, between(i, i + stride));
    }
    stride *= side;
  }
  return network;
}

void Network::link(int i, int j, double conductance) {
  if (i == j || conductance == 0) return;
  add(i, i, conductance);
  add(j, j, conductance);
  add(i, j, -conductance);
  add(j, i, -conductance);
}

void Network::addBar(int a, int b, const std::vector<int>& direction, double stiffness) {
  const int axes = Details::sizeOf(direction);
  for (int k = 0; k < axes * axes; ++k) {
    const double entry = stiffness * direction[k / axes] * direction[k % axes];
    for (const auto& [from, to] : {std::pair(a, a), {b, b}, {a, b}, {b, a}})
      add(axes * from + k / axes, axes * to + k % axes, from == to ? entry : -entry);
  }
}

Network Network::changed(const std::function<double(int, int, double)>& change) const {
  Network other = *this;
  for (int i = 0; i < size(); ++i) {
    for (auto& [j, value] : other.rows_[i]) value = change(i, j, value);
  }
  return other;
}

Dense Network::operator*(const Dense& x) const {
  return {size(), x.columns(), [&](int i, int k) {
            long double sum = 0;
            for (const auto& [j, value] : rows_[i])
              sum += static_cast<long double>(value) * x(j, k);
            return static_cast<double>(sum);
          }};
}

Teuchos::RCP<CrsMatrix> Network::matrix() const {
  const auto map = Layout().map(size());
  Details::Bridge::Rows own;
  for (int row = 0; row < Details::localSize(*map); ++row) {
    for (const auto& [j, value] : rows_[map->getGlobalElement(row)]) own.add(j, value);
    own.closeRow();
  }
  return Details::Bridge::assemble(map, own);
}

std::pair<Dense, SolveResult> Network::solve(const Dense& b,
                                             const Teuchos::ParameterList& list) const {
  const Layout layout;
  MultiVector x = layout.vectors(0 * b);
  const SolveResult result = Bathmos::solve(matrix(), x, layout.vectors(b), list);
  const Dense solution = layout.gathered(x);
  if (result.converged) {
    EXPECT_LE(distance(*this * solution, b), 1.1e-8);
  }
  return {solution, result};
}

}  // namespace Bathmos::Testing
