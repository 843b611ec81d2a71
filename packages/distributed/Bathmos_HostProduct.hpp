#pragma once

#include <Bathmos_LocalMatrix.hpp>

#include <cmath>

namespace Bathmos::Details {

/// A v or A^T v on the host, where A has the entries entryOf(value). Collective.
template <class Scalar, class EntryOf>
std::vector<double> hostProduct(const HostRows<Scalar>& rows, const Halo& halo,
                                std::vector<double> v, bool transpose, const EntryOf& entryOf) {
  auto product = longVector<double>(transpose ? rows.numColumns : rows.numRows);
  if (transpose) {
    for (int row = 0; row < rows.numRows; ++row)
      rows.forEachEntry(
          row, [&](int column, double value) { product[column] += entryOf(value) * v[row]; });
    halo.addToOwners(product);
    product.resize(rows.numRows);
    return product;
  }
  v = halo.withGhosts(std::move(v));
  forEachOnHost("Bathmos::product on the host", {0, rows.numRows}, [&](int row) {
    double sum = 0;
    rows.forEachEntry(row, [&](int column, double value) { sum += entryOf(value) * v[column]; });
    product[row] = sum;
  });
  return product;
}

template <class Scalar>
std::vector<double> hostProduct(const HostRows<Scalar>& rows, const Halo& halo,
                                std::vector<double> v, bool transpose = false) {
  return hostProduct(rows, halo, std::move(v), transpose, [](double value) { return value; });
}

/// The same with |A| and |v|.
template <class Scalar>
std::vector<double> absoluteProduct(const HostRows<Scalar>& rows, const Halo& halo,
                                    std::vector<double> v, bool transpose = false) {
  for (double& entry : v) entry = std::abs(entry);
  return hostProduct(rows, halo, std::move(v), transpose,
                     [](double value) { return std::abs(value); });
}

template <class View>
std::vector<double> vectorOf(const View& host) {
  return {host.data(), host.data() + host.size()};
}

}  // namespace Bathmos::Details
