#include <Bathmos_Spectrum.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_VectorKernels.hpp>

#include <Teuchos_DefaultSerialComm.hpp>
#include <Teuchos_LAPACK.hpp>
#include <Teuchos_SerialDenseMatrix.hpp>

#include <algorithm>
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

/// Arnoldi's method on some entries of the basis vectors.
template <class Scalar, class Device>
class Arnoldi {
  using Kernels = VectorKernels<Scalar, Device>;
  using Vector = Array<Scalar, Device>;

 public:
  Arnoldi(const Comm& comm, Range owned, Range held, const Vector& start, int steps)
      : comm_(comm), owned_(owned), held_(held), H_(steps + 1, steps) {
    normalise(start, std::sqrt(dot(start, start)), 0);
  }

  bool goesOn() const { return goesOn_; }

  /// The last vector is the image of the one before.
  void step(const std::vector<Vector>& basis) {
    if (!goesOn_) return;
    const Vector& next = basis.back();
    for (int k = 0; k <= order_; ++k) {
      H_(k, order_) = dot(basis[k], next);
      Kernels::combine(held_, next, {1, next}, {-H_(k, order_), basis[k]});
    }
    const double norm = H_(order_ + 1, order_) = std::sqrt(dot(next, next));
    order_ = std::isfinite(norm) ? order_ + 1 : 0;
    normalise(next, norm, std::sqrt(std::numeric_limits<Scalar>::epsilon()) * (1 + H_.normInf()));
  }

  Spectrum ritzValues() { return eigenvaluesOfCorner(H_, order_); }

 private:
  double dot(const Vector& x, const Vector& y) const {
    return sumOverRanks(comm_, Kernels::dot(owned_, x, y));
  }

  void normalise(const Vector& x, double norm, double negligible) {
    goesOn_ = std::isfinite(norm) && norm > negligible;
    if (goesOn_) Kernels::combine(held_, x, {1 / norm, x});
  }

  const Comm& comm_;
  Range owned_;
  Range held_;
  Hessenberg H_;
  int order_ = 0;
  bool goesOn_ = true;
};

template <class Scalar, class Device, class Apply>
std::vector<Spectrum> iterate(std::vector<Arnoldi<Scalar, Device>> all, const Apply& apply,
                              const Array<Scalar, Device>& start, int steps) {
  std::vector<Array<Scalar, Device>> basis{start};
  const auto goesOn = [](const auto& one) { return one.goesOn(); };
  for (int k = 0; k < steps && std::any_of(all.begin(), all.end(), goesOn); ++k) {
    basis.push_back(allocate<Scalar, Device>("Bathmos::Arnoldi vector", start.size()));
    apply(basis[k], basis.back());
    for (auto& one : all) one.step(basis);
  }
  std::vector<Spectrum> spectra;
  spectra.reserve(all.size());
  for (auto& one : all) spectra.push_back(one.ritzValues());
  return spectra;
}

}  // namespace

template <class Scalar, class Device>
Spectrum ritzValues(const Comm& comm, const LinearMap<Scalar, Device>& map,
                    const Array<Scalar, Device>& start, int steps) {
  return iterate<Scalar, Device>({{comm, map.owned, map.held, start, steps}}, map.apply, start,
                                 steps)[0];
}

template <class Scalar, class Device>
std::vector<Spectrum> ritzValuesOfBlocks(const typename LinearMap<Scalar, Device>::Function& apply,
                                         const std::vector<Range>& blocks,
                                         const Array<Scalar, Device>& start, int steps) {
  const Teuchos::SerialComm<int> alone;
  std::vector<Arnoldi<Scalar, Device>> all;
  all.reserve(blocks.size());
  for (const Range block : blocks) all.emplace_back(alone, block, block, start, steps);
  return iterate(std::move(all), apply, start, steps);
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                   \
  template Spectrum ritzValues(const Comm&, const LinearMap<Scalar, Device>&, \
                               const Array<Scalar, Device>&, int);            \
  template std::vector<Spectrum> ritzValuesOfBlocks<Scalar, Device>(          \
      const LinearMap<Scalar, Device>::Function&, const std::vector<Range>&,  \
      const Array<Scalar, Device>&, int);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
