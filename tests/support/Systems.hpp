#pragma once

// Systems for the search, some of which mislead its first choice.

#include "Network.hpp"

#include <Bathmos_Seeded.hpp>

namespace Bathmos::Testing {

/// The Laplacian of a path, with no boundary condition.
inline Dense neumann(int n) {
  return {n, n, [=](int i, int j) {
            if (i == j) return i == 0 || i == n - 1 ? 1.0 : 2.0;
            return std::abs(i - j) == 1 ? -1.0 : 0.0;
          }};
}

/// Diffusion in a cube, with one face held.
inline Network diffusion(int side) {
  Network A = Network::box({side, side, side}, [](int, int) { return 1.0; });
  for (int i = 0; i < side * side; ++i) A.add(i, i, 1);
  return A;
}

/// The same with some diagonal entries lowered, which no sum of a row or sign gives away as
/// indefinite.
inline Network secretlyIndefinite(int side) {
  return diffusion(side).changed([](int i, int j, double a) {
    return i == j && Details::seededUniform(i) < 0.05 ? a / 16 : a;
  });
}

/// Definite, with stiff springs between far cells that keep their sum. The coarse levels miss
/// those.
inline Network tiedBySprings(int side) {
  Network A = diffusion(side);
  for (int i = 0; i < A.size(); i += 6) {
    const auto j = static_cast<int>(Details::seededUniform(i) * side) + i / side * side;
    for (const int row : {i, j}) {
      for (const int column : {i, j}) A.add(row, column, 4096);
    }
  }
  return A;
}

}  // namespace Bathmos::Testing
