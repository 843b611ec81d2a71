#include <Bathmos_Spectrum.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_VectorKernels.hpp>

#include <Teuchos_LAPACK.hpp>
#include <Teuchos_SerialDenseMatrix.hpp>

#include <cmath>
#include <limits>

namespace Bathmos::Details {
namespace {

using Hessenberg = Teuchos::SerialDenseMatrix<int, double>;

Spectrum eigenvaluesOfCorner(Hessenberg& H, int order) {
  if (order == 0) return {};
  std::vector<double> real(order);
  std::vector<double> imaginary(order);
  std::vector<double> work(order);
  int failure = 0;
  Teuchos::LAPACK<int, double>().HSEQR('E', 'N', order, 1, order, H.values(), H.stride(),
                                       real.data(), imaginary.data(), nullptr, 1, work.data(),
                                       order, &failure);
  Spectrum values;
  for (int k = 0; failure == 0 && k < order; ++k) values.emplace_back(real[k], imaginary[k]);
  return values;
}

}  // namespace

template <class Scalar, class Device>
Spectrum ritzValues(const Comm& comm, const LinearMap<Scalar, Device>& map,
                    const Array<Scalar, Device>& start, int steps) {
  using Kernels = VectorKernels<Scalar, Device>;
  using Vector = Array<Scalar, Device>;
  const auto dot = [&](const Vector& x, const Vector& y) {
    return sumOverRanks(comm, Kernels::dot(map.owned, x, y));
  };

  Hessenberg H(steps + 1, steps);
  std::vector<Vector> basis{start};
  double norm = std::sqrt(dot(start, start));
  double negligible = 0;
  int order = 0;
  for (; order < steps && std::isfinite(norm) && norm > negligible; ++order) {
    Kernels::combine(map.held, basis.back(), {1 / norm, basis.back()});
    const Vector next = allocate<Scalar, Device>("Bathmos::Arnoldi vector", start.size());
    map.apply(basis.back(), next);
    for (int k = 0; k <= order; ++k) {
      H(k, order) = dot(basis[k], next);
      Kernels::combine(map.held, next, {1, next}, {-H(k, order), basis[k]});
    }
    H(order + 1, order) = norm = std::sqrt(dot(next, next));
    if (!std::isfinite(norm)) return {};
    negligible = std::sqrt(std::numeric_limits<Scalar>::epsilon()) * (1 + H.normInf());
    basis.push_back(next);
  }
  return eigenvaluesOfCorner(H, order);
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                   \
  template Spectrum ritzValues(const Comm&, const LinearMap<Scalar, Device>&, \
                               const Array<Scalar, Device>&, int);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
