#pragma once

#include <Bathmos_Blocks.hpp>
#include <Bathmos_Operator.hpp>

namespace Bathmos::Details {

/// An approximate inverse M of the first field, between two projections onto the constraints. With
/// the diagonal D of F and Q = (C - B D^{-1} G)^{-1}, it takes [f; g] to
///
///     p = Q (g - B D^{-1} f),    u = M (f - G p),    q = Q (g - B u - C p),
///
/// and returns [u - D^{-1} G q; p + q]. That meets the constraints, whatever M is.
template <class Scalar, class Device>
class Projection final : public Operator<Scalar, Device> {
  using Base = Operator<Scalar, Device>;
  using Kernels = VectorKernels<Scalar, Device>;
  using Sparse = SparseOperator<Scalar, Device>;

 public:
  /// Q is `blocks.sign` times `complement`. That and M must outlive it.
  Projection(const Blocks<Scalar, Device>& blocks, const Base& M, const Base& complement)
      : M_(M),
        complement_(complement),
        sign_(static_cast<Scalar>(blocks.sign)),
        first_(toDevice<Device>("Bathmos::rows of a field", blocks.first.rows)),
        second_(toDevice<Device>("Bathmos::rows of a field", blocks.second.rows)),
        G_(blocks.G, blocks.second.where.halo, blocks.second.size()),
        B_(blocks.B, blocks.first.where.halo, blocks.first.size()),
        C_(blocks.C, blocks.second.where.halo),
        inverseD_(Kokkos::subview(
            toDeviceAs<Scalar, Device>("Bathmos::inverse diagonal", blocks.inverseDiagonal),
            std::pair(0, blocks.first.size()))) {}

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    const Sparse& G = transpose ? B_ : G_;
    const Sparse& B = transpose ? G_ : B_;
    const auto onFirst = ofFirst_(sizeOf(first_), 2);
    const auto onSecond = ofSecond_(sizeOf(second_), 4);
    const auto [f, u] = std::pair(onFirst[0], onFirst[1]);
    const auto [g, rest, p, q] = std::tuple(onSecond[0], onSecond[1], onSecond[2], onSecond[3]);
    for (int j = 0; j < X.numColumns; ++j) {
      Kernels::gather(first_, X[j], f);
      Kernels::gather(second_, X[j], g);
      Kernels::scale(inverseD_, f, u);
      B.multiply(-sign_, u, rest, {sign_, g}, transpose);
      complement_.apply(rest, p, transpose);

      G.multiply(-1, p, f, {1, f}, transpose);
      M_.apply(f, u, transpose);

      B.multiply(-sign_, u, rest, {sign_, g}, transpose);
      C_.multiply(-sign_, p, rest, {1, rest}, transpose);
      complement_.apply(rest, q, transpose);
      G.multiply(-1, q, f, {}, transpose);
      Kernels::scale(inverseD_, f, u, {1, u});
      Kernels::combine({0, sizeOf(p)}, p, {1, p}, {1, q});
      Kernels::scatter(first_, u, Y[j]);
      Kernels::scatter(second_, p, Y[j]);
    }
  }

  std::size_t bytes() const override {
    return G_.bytes() + B_.bytes() + C_.bytes() + ofFirst_.bytes() + ofSecond_.bytes() +
           bytesOf(first_, second_, inverseD_);
  }

 private:
  const Base& M_;
  const Base& complement_;
  Scalar sign_;
  Array<const int, Device> first_;
  Array<const int, Device> second_;
  Sparse G_;
  Sparse B_;
  Sparse C_;
  Array<Scalar, Device> inverseD_;
  PanelRoom<Scalar, Device> ofFirst_;
  PanelRoom<Scalar, Device> ofSecond_;
};

}  // namespace Bathmos::Details
