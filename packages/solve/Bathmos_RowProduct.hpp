#pragma once

#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_Panel.hpp>
#include <Bathmos_Several.hpp>
#include <Bathmos_TwinRows.hpp>

namespace Bathmos::Details {

/// The product with a rank's rows where they lie. Several columns are put side by side first, so
/// that an entry meets them all in one load.
template <class Scalar, class Device>
class RowProduct {
 public:
  explicit RowProduct(const LocalMatrix<Scalar, Device>& A)
      : A_(A.rows),
        nodes_(A.rows),
        isOneRank_(A.comm->getSize() == 1),
        single_{GhostExchange<Scalar, Device>(A.halo, A.numRows()), {}} {}

  /// Collective. X and Y must not overlap.
  void multiply(Panel<const Scalar, Device> X, Panel<Scalar, Device> Y) {
    for (int j = 0; j < X.numColumns; j += Many::count) {
      if (X.numColumns - j == 1) {
        const auto x = X.columns(j, 1);
        const Scalar* const entries = isOneRank_ ? x.data : withGhosts(single_, x);
        if (!nodes_.multiply(entries, Y.columns(j, 1).data)) multiplyBy(entries, Y.columns(j, 1));
      } else if (X.numColumns - j <= Few::count) {
        multiplyBy(withGhosts(made(few_), X.columns(j, Few::count)), Y.columns(j, Few::count));
      } else {
        multiplyBy(withGhosts(made(many_), X.columns(j, Many::count)), Y.columns(j, Many::count));
      }
    }
  }

  // The rest is public for nvcc's sake.
  template <class Value>
  struct Work {
    GhostExchange<Value, Device> ghosts;
    Array<Value, Device> x;
  };

  template <class Value>
  const Value* withGhosts(Work<Value>& work, Panel<const Scalar, Device> X) const {
    constexpr int width = columnsIn<Value>;
    if (sizeOf(work.x) < A_.numColumns)
      work.x = allocate<Value, Device>("Bathmos::ghosted columns", A_.numColumns);
    Value* const x = work.x.data();
    forEach<Device>(
        "Bathmos::columns side by side", {0, A_.numRows}, BATHMOS_LAMBDA(int row) {
          for (int j = 0; j < width; ++j)
            numberIn(x[row], j) = width == 1 || j < X.numColumns ? X.data[j * X.stride + row] : 0;
        });
    work.ghosts.refresh(work.x);
    return x;
  }

  template <class Value>
  void multiplyBy(const Value* x, Panel<Scalar, Device> Y) const {
    constexpr int width = columnsIn<Value>;
    constexpr int ahead = 128;
    const std::size_t* const start = A_.start.data();
    const int* const column = A_.column.data();
    const Scalar* const value = A_.value.data();
    forEach<Device>(
        "Bathmos::product with the matrix", {0, A_.numRows}, BATHMOS_LAMBDA(int row) {
          Value even(0);
          Value odd(0);
          std::size_t k = start[row];
          for (; k + 1 < start[row + 1]; k += 2) {
            prefetchOnHost(value + k + ahead);
            even += Value(value[k]) * x[column[k]];
            odd += Value(value[k + 1]) * x[column[k + 1]];
          }
          if (k < start[row + 1]) even += Value(value[k]) * x[column[k]];
          Value sum = even;
          sum += odd;
          for (int j = 0; j < (width == 1 ? 1 : Y.numColumns); ++j)
            Y.data[j * Y.stride + row] = numberIn(sum, j);
        });
  }

 private:
  using Few = Several<Scalar, 4>;
  using Many = Several<Scalar, 8>;

  template <class Value>
  KOKKOS_FORCEINLINE_FUNCTION static Scalar& numberIn(Value& value, int j) {
    return static_cast<Scalar*>(static_cast<void*>(&value))[j];
  }

  template <class Value>
  Work<Value>& made(std::optional<Work<Value>>& work) const {
    if (!work) work = Work<Value>{GhostExchange<Value, Device>(single_.ghosts), {}};
    return *work;
  }

  SparseRows<Scalar, Device> A_;
  TwinRows<Scalar, Device> nodes_;
  bool isOneRank_;
  Work<Scalar> single_;
  std::optional<Work<Few>> few_;
  std::optional<Work<Many>> many_;
};

}  // namespace Bathmos::Details
