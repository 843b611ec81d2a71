#include <Bathmos_RecursiveUpdate.hpp>

#include <Bathmos_DeviceMemory.hpp>
#include <Bathmos_Instantiation.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

/// This rank's borders of each column of all the ranks.
std::vector<std::vector<const Border*>> byGlobalColumn(const Comm& comm, const Correction& V) {
  std::vector<int> number = V.variables.sharedNumber;
  const long long own = std::count(number.begin(), number.end(), CapacitanceVariables::unshared);
  auto next = static_cast<int>(V.variables.numShared + sumOverLowerRanks(comm, own));
  for (int& variable : number) {
    if (variable == CapacitanceVariables::unshared) variable = next++;
  }
  std::vector<std::vector<const Border*>> columns(V.variables.numShared + sumOverRanks(comm, own));
  for (const Border& border : V.borders) columns[number[border.firstVariable]].push_back(&border);
  return columns;
}

std::vector<double> inSlots(const std::vector<const Border*>& column, const BlockLayout& layout) {
  std::vector<double> dense(layout.numSlots());
  for (const Border* border : column) {
    for (int k = 0; k < sizeOf(border->rows); ++k)
      dense[layout.slotOfColumn[border->rows[k]]] += border->Z(k, 0);
  }
  return dense;
}

}  // namespace

template <class Scalar, class Device>
RecursiveUpdate<Scalar, Device>::RecursiveUpdate(const Teuchos::RCP<const Comm>& comm,
                                                 const BlockSolver<Scalar, Device>& M,
                                                 const Correction& V)
    : comm_(comm), M_(M) {
  using Kernels = VectorKernels<Scalar, Device>;
  const Range all{0, M.layout().numSlots()};
  const auto columns = byGlobalColumn(*comm, V);
  failTogether(*comm, [&] {
    requireMemoryOn<Device>(1.0 * sizeof(Scalar) * all.size() * sizeOf(columns),
                            "the vectors of the recursive update",
                            "SMW gives the same operator without them");
  });
  for (const auto& column : columns) {
    const Vector v =
        toDeviceAs<Scalar, Device>("Bathmos::column of V", inSlots(column, M.hostLayout()));
    const Vector u = allocate<Scalar, Device>("Bathmos::recursive update", all.size());
    solve(v, u);
    const double denominator = 1 - sumOverRanks(*comm, Kernels::dot(all, v, u));
    positiveDefinite_ = denominator > 0;
    if (!positiveDefinite_) return;
    Kernels::combine(all, u, {1 / std::sqrt(denominator), u});
    u_.push_back(u);
    products_.push_back(0);
  }
}

template <class Scalar, class Device>
void RecursiveUpdate<Scalar, Device>::solve(const Vector& y, const Vector& x) const {
  using Kernels = VectorKernels<Scalar, Device>;
  const Range all{0, sizeOf(x)};
  M_.solve(M_.layout().allBatches(), y, x, false);
  for (int k = 0; k < sizeOf(u_); ++k) products_[k] = Kernels::dot(all, u_[k], y);
  sumOverRanks(*comm_, products_);
  for (int k = 0; k < sizeOf(u_); ++k) Kernels::combine(all, x, {1, x}, {products_[k], u_[k]});
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class RecursiveUpdate<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
