#include <Bathmos_Remainder.hpp>

#include <Bathmos_Instantiation.hpp>

#include <numeric>

namespace Bathmos::Details {
namespace {

template <class Scalar, class Device>
CutEntries<Scalar, Device> seatBySeat(const Cut& cut, const BlockLayout& layout, double factor) {
  const auto seatOf = [&](const BlockEntry& entry) {
    return layout.seatOfBlock[cut.blockOf[entry.row]];
  };
  std::vector<std::size_t> first(layout.batches.size() * layout.lanes + 1);
  for (const BlockEntry& entry : cut.entries) ++first[seatOf(entry) + 1];
  std::partial_sum(first.begin(), first.end(), first.begin());

  const auto row = allocate<int, Kokkos::HostSpace>("Bathmos::cut rows", first.back());
  const auto column = allocate<int, Kokkos::HostSpace>("Bathmos::cut columns", first.back());
  const auto value = allocate<Scalar, Kokkos::HostSpace>("Bathmos::cut values", first.back());
  std::vector<std::size_t> next = first;
  for (const BlockEntry& entry : cut.entries) {
    const std::size_t k = next[seatOf(entry)]++;
    row(k) = layout.slotOfColumn[entry.row];
    column(k) = layout.slotOfColumn[entry.column];
    value(k) = static_cast<Scalar>(factor * entry.value);
  }
  return {toDevice<Device>("Bathmos::first cut entry", first), mirrorIn<Device>(row),
          mirrorIn<Device>(column), mirrorIn<Device>(value)};
}

}  // namespace

template <class Scalar, class Device>
Remainder<Scalar, Device>::Remainder(const Distribution& distribution, const BlockLayout& layout,
                                     const Cut& cut, const std::vector<int>& variableOfColumn,
                                     const CapacitanceVariables& variables, double theta)
    : theta_(theta),
      numSlots_(layout.numSlots()),
      B_(seatBySeat<Scalar, Device>(cut, layout, theta)),
      ghosts_(distribution.halo, layout.slotOfColumn) {
  std::vector<int> firstColumn(variables.sharedNumber.size(), -1);
  for (int column = 0; column < sizeOf(variableOfColumn); ++column) {
    const int earlier = std::exchange(firstColumn[variableOfColumn[column]], column);
    if (earlier >= 0) pairs_.emplace_back(earlier, column);
  }
  std::vector<int> ranks;
  for (const SharedVariable& variable : faceByFace(*variables.shared)) {
    shared_.push_back(firstColumn[variable.local]);
    ranks.push_back(variable.otherRank);
  }
  exchange_.emplace(distribution.comm, ranks);
  sent_ = received_ = std::vector<double>(shared_.size());
}

template <class Scalar, class Device>
void Remainder<Scalar, Device>::subtractCut(const Vector& x, const Vector& y,
                                            bool transpose) const {
  if (transpose) {
    VectorKernels<Scalar, Device>::combine({numSlots_, sizeOf(y)}, y, {});
    B_.subtractTransposed(x, y);
    ghosts_.addToOwners(y);
  } else {
    ghosts_.refresh(x);
    B_.subtract(x, y);
  }
}

template <class Scalar, class Device>
void Remainder<Scalar, Device>::addOtherSides(const Array<const Scalar, Kokkos::HostSpace>& t,
                                              std::vector<double>& c) const {
  for (const auto& [one, other] : pairs_) {
    c[one] += theta_ * t(other);
    c[other] += theta_ * t(one);
  }
  for (int k = 0; k < sizeOf(shared_); ++k) sent_[k] = t(shared_[k]);
  exchange_->trade(sent_, received_);
  for (int k = 0; k < sizeOf(shared_); ++k) c[shared_[k]] += theta_ * received_[k];
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class Remainder<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
