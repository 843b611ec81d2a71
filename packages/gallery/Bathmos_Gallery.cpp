#include <Bathmos_Gallery.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_OutputFile.hpp>
#include <Bathmos_Text.hpp>

#include <fmt/format.h>

#include <cmath>

namespace Bathmos::Details {
namespace {

constexpr long long largestSize = 1'000'000;  // its cube still fits a global index

const GalleryItem& itemNamed(const std::string& name) {
  std::vector<std::string> names;
  for (const GalleryItem& item : gallery()) {
    if (sameIgnoringCase(item.name, name)) return item;
    names.push_back(item.name);
  }
  throw InputError(unknownName("problem", name, names));
}

}  // namespace

const std::vector<GalleryItem>& gallery() {
  static const std::vector<GalleryItem> items{
      {"poisson2d", poisson2d, 1, "the 5-point Laplacian on n x n nodes"},
      {"poisson3d", poisson3d, 1, "the 7-point Laplacian on n x n x n nodes"},
      {"rough3d", rough3d, 1,
       "diffusion in 3D, with a random coefficient from 1 to 10000 in 16^3 cells"},
      {"anisotropic", anisotropic, 1, "-u_xx - 0.001 u_yy"},
      {"biharmonic", biharmonic, 1, "the 13-point stencil of the squared Laplacian"},
      {"convection1", convection1, 1, "convection-diffusion with velocity -10 (x + y, x - y)"},
      {"convection2", convection2, 1, "convection-diffusion with velocity 10 (e^xy, e^-xy)"},
      {"helmholtz-drift", helmholtzDrift, 1,
       "indefinite, in 3D: -(Laplace u - 1000 x^2 u_x + 1000 u)"},
      {"periodic1", periodic1, 2, "diffusion, periodic in x, with a jump from 1000 to 1"},
      {"periodic2", periodic2, 2, "the Laplacian, periodic in x"},
      {"periodic3", periodic3, 2, "diffusion, periodic in x, with a jump from 10000 to 0.1"},
      {"periodic4", periodic4, 2, "diffusion, periodic in x, with a smooth coefficient"},
      {"mesh2d", mesh2d, 1, "linear elements on an irregular mesh, coefficient from 1 to 1000"},
      {"tetrahedra", tetrahedra, 1, "linear elements on n^3 displaced nodes, with jumps of 1000"},
      {"trilinear", trilinear, 1, "the 27-point Laplacian of trilinear elements"},
      {"elasticity", elasticity, 2,
       "a cube of tetrahedra with n^3 nodes of 3 unknowns, clamped at x = 0"},
      {"oseen", oseen, 1, "stabilised flow on n^3 nodes, each with a velocity and a pressure"},
      {"sheet", sheet, 1, "a sliding sheet of ice, on n x n x 8 nodes and flat cells"},
      {"stokes", stokes, 2, "Stokes flow in a closed cube of n^3 staggered cells"},
      {"darcy", darcy, 1, "mixed elements for porous flow in n^3 cells, with jumps of 1000"},
      {"eddy-currents", eddyCurrents, 1,
       "edge elements for curl curl + sigma in n^3 cells, with jumps of 100"}};
  return items;
}

Problem galleryProblem(const std::string& nameAndSize) {
  const std::size_t colon = nameAndSize.find(':');
  const GalleryItem item = itemNamed(nameAndSize.substr(0, colon));
  const double size =
      colon == std::string::npos ? 0 : numberIn(nameAndSize.substr(colon + 1)).value_or(0);
  if (size < item.smallestSize || size > largestSize || size != std::trunc(size)) {
    throw InputError(fmt::format("the problem {} needs a whole size from {} to {}, as in {}:100",
                                 inQuotes(nameAndSize), item.smallestSize, largestSize, item.name));
  }
  return item.make(static_cast<long long>(size));
}

void writeProblem(const Problem& problem, const std::string& path) {
  if (problem.numRows > std::numeric_limits<int>::max()) {
    throw InputError(
        fmt::format("{} rows are too many: the limit of a file is 2^31 - 1", problem.numRows));
  }
  OutputFile file(path);
  std::size_t entries = 0;
  for (long long row = 0; row < problem.numRows; ++row) entries += problem.row(row).size();
  file.write(fmt::format("%%MatrixMarket matrix coordinate real general\n{0} {0} {1}\n",
                         problem.numRows, entries));
  for (long long row = 0; row < problem.numRows; ++row) {
    for (const auto& [column, value] : problem.row(row)) {
      file.write(fmt::format("{} {} {}\n", row + 1, column + 1, value));
    }
  }
  file.commit();
}

}  // namespace Bathmos::Details
