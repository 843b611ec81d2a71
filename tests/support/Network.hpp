#pragma once

#include "Distributed.hpp"

#include <Bathmos_SolveResult.hpp>

#include <array>
#include <map>

namespace Bathmos::Testing {

/// A large sparse matrix that is put together from conductors, whole on every rank. With small
/// multiples of powers of two, its sums have no rounding, so the exact solutions are known.
class Network {
 public:
  using Conductance = std::function<double(int i, int j)>;

  explicit Network(int size) : rows_(size) {}

  /// Each cell of a box is linked to its neighbours. A conductance of zero is no link.
  static Network box(std::array<int, 3> sides, const Conductance& between);

  int size() const { return static_cast<int>(rows_.size()); }
  void add(int i, int j, double value) { rows_[i][j] += value; }
  void link(int i, int j, double conductance);

  /// Between two nodes of a truss, whose unknowns are their shifts along each axis.
  void addBar(int a, int b, const std::vector<int>& direction, double stiffness = 1);

  /// With the entries change(i, j, value).
  Network changed(const std::function<double(int, int, double)>& change) const;

  Dense operator*(const Dense& x) const;
  Teuchos::RCP<CrsMatrix> matrix() const;

  /// From zero. A verdict of convergence is checked here.
  std::pair<Dense, SolveResult> solve(const Dense& b,
                                      const Teuchos::ParameterList& list = {}) const;

 private:
  std::vector<std::map<int, double>> rows_;
};

}  // namespace Bathmos::Testing
