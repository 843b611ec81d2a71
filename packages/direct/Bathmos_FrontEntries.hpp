#pragma once

#include <Bathmos_Mail.hpp>
#include <Bathmos_Schedule.hpp>

namespace Bathmos::Details {

/// The entries of S A S, on the ranks of the fronts that first hold them, and in the order in which
/// those are factored.
template <class Real>
class FrontEntries {
 public:
  /// A symmetric matrix gives one of each two mirrored entries. Collective.
  template <class Scalar>
  FrontEntries(const FrontPlan& plan, const HostRows<Scalar>& rows, const Distribution& where,
               const std::vector<int>& ownPlaces, const std::vector<double>& ownScales,
               bool symmetric) {
    const std::vector<int> places = where.halo->withGhosts(ownPlaces);
    const std::vector<double> scales = where.halo->withGhosts(ownScales);
    std::vector<int> nodeAt(plan.tree.placeOfRow.size());
    for (int k = 0; k < sizeOf(plan.tree.nodes); ++k)
      std::fill_n(nodeAt.begin() + plan.tree.nodes[k].pivots.begin,
                  plan.tree.nodes[k].pivots.size(), k);
    std::vector<int> nodes(places.size());
    for (int k = 0; k < sizeOf(places); ++k) nodes[k] = nodeAt[places[k]];
    const auto forEachEntry = [&](const auto& take) {
      for (int row = 0; row < rows.numRows; ++row) {
        for (std::size_t k = rows.start(row); k < rows.start(row + 1); ++k) {
          const int column = rows.column(k);
          if (!symmetric || places[column] >= places[row])
            take(std::min(nodes[row], nodes[column]), row, column, rows.value(k));
        }
      }
    };
    std::vector<std::size_t> counts(plan.tree.nodes.size());
    forEachEntry([&](int node, int, int, Scalar) { ++counts[node]; });
    Mail<Entry> outgoing;
    std::vector<Entry*> next = roomIn(outgoing, plan.schedule, counts);
    forEachEntry([&](int node, int row, int column, Scalar a) {
      *next[node]++ = {places[row], places[column],
                       static_cast<Real>(a * scales[row] * scales[column])};
    });
    std::vector<Entry> own = std::exchange(outgoing[where.comm->getRank()], {});
    entries_ = deliver(where.comm, outgoing);
    entries_[where.comm->getRank()] = std::move(own);
    for (const auto& [rank, part] : entries_)
      unread_.push_back({part.data(), part.data() + part.size()});
  }

  /// Calls add(row, column, value) with the places of each entry of the next front.
  template <class Add>
  void take(Range pivots, const Add& add) {
    for (auto& [next, end] : unread_) {
      for (; next != end && pivots.contains(std::min(next->row, next->column)); ++next)
        add(next->row, next->column, next->value);
    }
  }

 private:
  struct Entry {
    int row;
    int column;
    Real value;
  };

  /// Where the entries of each front begin.
  static std::vector<Entry*> roomIn(Mail<Entry>& mail, const Schedule& schedule,
                                    const std::vector<std::size_t>& counts) {
    std::map<int, std::size_t> sizes;
    for (const auto& [nodes, rank] : schedule.tasks)
      sizes[rank] = std::accumulate(&counts[nodes.begin], counts.data() + nodes.end, sizes[rank]);
    std::map<int, Entry*> next;
    for (const auto& [rank, size] : sizes)
      next[rank] = (mail[rank] = longVector<Entry>(size)).data();
    std::vector<Entry*> first(counts.size());
    for (const auto& [nodes, rank] : schedule.tasks) {
      Entry*& entry = next[rank];
      for (int node = nodes.begin; node < nodes.end; entry += counts[node++]) first[node] = entry;
    }
    return first;
  }

  Mail<Entry> entries_;
  std::vector<std::pair<const Entry*, const Entry*>> unread_;
};

}  // namespace Bathmos::Details
