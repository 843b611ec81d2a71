#pragma once

#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_Stack.hpp>

namespace Bathmos::Details {

/// The matrix R of zeros and ones that copies rows to their places in a stack, as far as those
/// have a role up to the given one. Its products are collective.
template <class Scalar, class Device>
class Restriction {
 public:
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  Restriction(const Stack& stack, Role farthest, const GhostedVector<Scalar, Device>& rows)
      : rows_(rows), copies_(farthest != Role::own) {
    std::vector<int> rowOfPlace = stack.rowOfPlace;
    auto placeOfRow = longVector<int>(rows.owned.size());
    std::vector<std::pair<int, int>> others;
    for (int place = 0; place < stack.numPlaces(); ++place) {
      if (stack.role[place] == Role::own) {
        placeOfRow[rowOfPlace[place]] = place;
      } else if (stack.role[place] <= farthest && rowOfPlace[place] >= 0) {
        others.emplace_back(rowOfPlace[place], place);
      } else {
        rowOfPlace[place] = -1;
      }
    }
    rowOfPlace_ = toDevice<Device>("Bathmos::row of place", rowOfPlace);
    placeOfRow_ = toDevice<Device>("Bathmos::place of row", placeOfRow);
    others_ = Summation<Device>(std::move(others));
  }

  /// places = R x
  void spread(const ConstVector& x, const Vector& places) const {
    if (copies_) rows_.takeWithGhosts(x);
    Kernels::gather(rowOfPlace_, copies_ ? ConstVector(rows_.values) : x, places);
  }

  /// y = R^T places
  void collect(const ConstVector& places, const Vector& y) const {
    Kernels::gather(placeOfRow_, places, copies_ ? rows_.values : y);
    if (!copies_) return;
    rows_.clearGhosts();
    others_.add(places.data(), rows_.values.data());
    rows_.exchange.addToOwners(rows_.values);
    Kernels::combine(rows_.owned, y, {1, rows_.values});
  }

  std::size_t bytes() const { return bytesOf(rowOfPlace_, placeOfRow_) + others_.bytes(); }

 private:
  using Kernels = VectorKernels<Scalar, Device>;

  GhostedVector<Scalar, Device> rows_;  ///< scratch, shared with others
  bool copies_;
  Array<const int, Device> rowOfPlace_;
  Array<const int, Device> placeOfRow_;
  Summation<Device> others_;
};

}  // namespace Bathmos::Details
