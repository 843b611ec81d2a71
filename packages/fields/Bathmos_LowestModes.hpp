#pragma once

#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Method.hpp>
#include <Bathmos_RowTraffic.hpp>

namespace Bathmos::Details {

/// Roughly those of a graph's Laplacian, by inverse iteration, but for the constant.
template <class Scalar, class Device>
DenseMatrix lowestModes(SparseMatrix<Scalar> L, const Distribution& where, int count,
                        Maker<Scalar, Device> maker) {
  using Kernels = VectorKernels<double, Kokkos::HostSpace>;
  constexpr int steps = 8;
  const Range all{0, L.numRows()};
  const double shift = 0.1 * std::pow(static_cast<double>(where.globalRows), -2.0 / 3);
  L.transform([&](int row, int column, double value) {
    return row == column ? std::max(1.0, (1 + shift) * value) : value;
  });
  ProfiledMatrix<Scalar, Device> shifted(localMatrixOf<Device>(std::move(L), where));
  shifted.hints.blockSize = 1;
  const auto cycle = InnerSolver<Scalar, Device>{maker, "MULTILEVEL"}.factored(shifted);

  DenseMatrix X(all.end, count + 1);
  for (int row = 0; row < all.end; ++row) {
    for (int j = 0; j < count; ++j) X(row, j) = seededUniform(where.globalIndex(row), j) - 0.5;
    X(row, count) = 1 / std::sqrt(where.globalRows);
  }
  const auto column = [&](int j) { return Array<double, Kokkos::HostSpace>(X.column(j), all.end); };
  const auto dot = [&](int i, int j) {
    return sumOverRanks(*where.comm, Kernels::dot(all, column(i), column(j)));
  };
  const auto removeFrom = [&](int j, int i) {
    Kernels::combine(all, column(j), {1, column(j)}, {-dot(i, j), column(i)});
  };
  const auto solved = allocate<Scalar, Device>("Bathmos::smoother mode", all.end);
  for (int step = 0; step < steps; ++step) {
    for (int j = 0; j < count; ++j) {
      cycle->apply(toDeviceAs<Scalar, Device>("Bathmos::mode", vectorOf(column(j))), solved, false);
      std::copy_n(mirrorIn<Kokkos::HostSpace>(solved).data(), all.end, X.column(j));
      removeFrom(j, count);
      for (int i = 0; i < j; ++i) removeFrom(j, i);
      X.scaleColumn(j, 1 / std::sqrt(std::max(dot(j, j), std::numeric_limits<double>::min())));
    }
  }
  X.resizeColumns(count);
  return X;
}

}  // namespace Bathmos::Details
