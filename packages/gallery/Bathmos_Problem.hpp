#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>

namespace Bathmos::Details {

using Point = std::array<double, 3>;

/// The entries of a row by column.
using ProblemRow = std::map<long long, double>;

/// The mesh of edge elements.
struct EdgeMesh {
  long long numVertices;
  std::function<std::array<long long, 2>(long long edge)> ends;  ///< tail and head
  std::function<Point(long long vertex)> position;
};

/// A model problem. Any row can be had alone, so each rank builds only its own.
struct Problem {
  long long numRows = 0;
  int dimension = 0;
  std::function<ProblemRow(long long row)> row;
  std::function<Point(long long row)> position;
  std::optional<EdgeMesh> edges{};
};

Problem poisson2d(long long n);
Problem poisson3d(long long n);
Problem rough3d(long long n);
Problem anisotropic(long long n);
Problem biharmonic(long long n);
Problem convection1(long long n);
Problem convection2(long long n);
Problem helmholtzDrift(long long n);
Problem periodic1(long long m);
Problem periodic2(long long m);
Problem periodic3(long long m);
Problem periodic4(long long m);
Problem mesh2d(long long n);
Problem tetrahedra(long long n);
Problem trilinear(long long n);
Problem elasticity(long long n);
Problem oseen(long long n);
Problem sheet(long long n);
Problem stokes(long long n);
Problem darcy(long long n);
Problem eddyCurrents(long long n);
/// The same, or with no support.
Problem elasticBody(long long n, bool clamped);

}  // namespace Bathmos::Details
