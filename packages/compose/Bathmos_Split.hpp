#pragma once

#include <Bathmos_Layout.hpp>
#include <Bathmos_Operator.hpp>
#include <Bathmos_SparseOperator.hpp>

namespace Bathmos::Details {

/// Block Gauss-Seidel over the fields of a layout. A visit of field i sets
///
///     y_i = w_i M_i x_i,    x_j = x_j - A_ji y_i,
///
/// for the coupled fields j that are visited before i is again. So the order {1, 0} is the upper
/// block triangle, and {0, 1, 0} a full block factorisation.
template <class Scalar, class Device>
class Split final : public Operator<Scalar, Device> {
  using Base = Operator<Scalar, Device>;

 public:
  Split(const Layout& layout, std::vector<int> order);

  /// M must outlive it.
  void setInverse(int field, const Base& M, Scalar weight = 1);

  /// A_ji, for j = `to` and i = `from`. It is kept only if the order has a use for it.
  void couple(int to, int from, const SparseMatrix<Scalar>& block, const Layout& layout);

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override;
  std::size_t bytes() const override;

 private:
  using Vector = Array<Scalar, Device>;

  struct Block {
    Array<const int, Device> rows;
    Vector x;
    Vector y;
    const Base* inverse = nullptr;
    Scalar weight = 1;
  };

  struct Coupling {
    int to;
    int from;
    SparseOperator<Scalar, Device> matrix;
  };

  int nextVisit(int field, int after) const;
  bool reaches(int visit, int field) const;
  void sweep() const;
  void sweepTransposed() const;

  std::vector<int> order_;
  std::vector<Block> blocks_;
  std::vector<Coupling> couplings_;
  PanelRoom<Scalar, Device> step_;
};

}  // namespace Bathmos::Details
