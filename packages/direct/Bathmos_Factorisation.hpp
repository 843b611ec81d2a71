#pragma once

#include <Bathmos_FrontEntries.hpp>
#include <Bathmos_OwnFactors.hpp>
#include <Bathmos_TreeMessages.hpp>

#include <array>
#include <deque>
#include <exception>

namespace Bathmos::Details {

/// One rank's part in a factorisation. After a failure it still takes its messages, and sends empty
/// fronts, so that every rank comes to an end.
template <class Real>
class Factorisation {
 public:
  Factorisation(const FrontPlan& plan, const Comm& comm, FrontEntries<Real> entries, int triangles)
      : plan_(plan),
        comm_(comm),
        messages_(comm),
        entries_(std::move(entries)),
        triangles_(triangles),
        foreseen_(static_cast<std::size_t>(triangles * plan.storedOn(comm.getRank()))),
        placeInFront_(plan.tree.placeOfRow.size()),
        workspace_(static_cast<std::size_t>(triangles * plan.workspace())) {}

  /// Nothing if pivots are wanting. Collective.
  std::optional<OwnFactors<Real>> run() {
    for (const auto& [nodes, rank] : plan_.schedule.tasks) {
      for (int node = nodes.begin; node < nodes.end && rank == comm_.getRank(); ++node) visit(node);
    }
    messages_.finish();
    failTogether(comm_, [&] {
      if (error_) std::rethrow_exception(error_);
    });
    return onAnyRank(comm_, hasFailed_) ? std::nullopt : std::optional(std::move(factors_));
  }

 private:
  struct Sent {
    std::array<int, 3> sizes;
    Front<Real> front;
  };

  void visit(int node) {
    OwnFront<Real> own;
    std::vector<Front<Real>> children;
    plan_.tree.forEachChild(node, [&](int child) {
      const int rank = plan_.schedule.rankOf(child);
      if (rank == comm_.getRank())
        return void(children.push_back(std::move(waiting_.extract(child).mapped())));
      own.fromChildren.push_back(linkOf(children.emplace_back(received(child, rank)), child, rank));
    });
    Front<Real> front;
    try {
      if (!hasFailed_) front = factored(node, std::move(children));
      if (!hasFailed_)
        own.factor = {front, factors_.room(FrontFactor<Real>::roomFor(front), foreseen_)};
    } catch (...) {
      error_ = std::current_exception();
      hasFailed_ = true;
    }
    if (hasFailed_) {
      front = {};
      factors_ = {};
    }
    front.dropPivots();
    const int parent = plan_.tree.nodes[node].parent;
    const int rank = plan_.schedule.rankOf(parent == AssemblyTree::none ? node : parent);
    if (rank != comm_.getRank()) {
      own.toParent.push_back(linkOf(front, node, rank));
      send(std::move(front), node, rank);
    } else if (parent != AssemblyTree::none) {
      waiting_.emplace(node, std::move(front));
    }
    factors_.fronts.push_back(std::move(own));
  }

  /// It gives up once bad pivots have cost a good part of the whole, or some are mere rounding.
  Front<Real> factored(int node, std::vector<Front<Real>> children) {
    constexpr int fewNoisy = 8;
    const AssemblyTree::Node& planned = plan_.tree.nodes[node];
    std::vector<int> rows;
    rows.reserve(planned.order);
    for (const Front<Real>& child : children) {
      const auto delayed = child.rows.begin() + child.numPivots;
      rows.insert(rows.end(), delayed, delayed + child.numDelayed);
    }
    const int numDelayed = sizeOf(rows);
    plan_.tree.appendRowsOf(node, rows);
    for (int k = 0; k < sizeOf(rows); ++k) placeInFront_[rows[k]] = k;
    Front<Real> front(std::move(rows), triangles_, workspace_);
    front.clear();
    entries_.take(planned.pivots, [&](int row, int column, Real value) {
      front.add(placeInFront_[row], placeInFront_[column], value);
    });
    for (Front<Real>& child : children) front.addRestOf(std::exchange(child, {}), placeInFront_);
    const int refusals =
        front.eliminate(numDelayed + planned.pivots.size(), mostGrowth(), workspace_);
    wasted_ += FrontWork{triangles_, sizeof(Real)}.ofRefusals(refusals, front.order());
    factors_.delays += front.numDelayed;
    noisyPivots_ += std::count_if(front.pivots.begin(), front.pivots.end(), [](Real pivot) {
      return std::abs(pivot) < 30 * std::numeric_limits<Real>::epsilon();
    });
    hasFailed_ = noisyPivots_ > fewNoisy || wasted_ > plan_.schedule.span / 2 + unnoticed ||
                 (front.numDelayed > 0 && planned.parent == AssemblyTree::none);
    return front;
  }

  /// Where good pivots are scarce, half the digits may be lost, and refinement recovers them.
  Real mostGrowth() const {
    constexpr Real usual = 100;
    const bool areScarce = wasted_ > plan_.schedule.span / 20 + unnoticed / 10;
    return areScarce ? 1 / std::sqrt(std::numeric_limits<Real>::epsilon()) : usual;
  }

  static TreeLink linkOf(const Front<Real>& front, int child, int rank) {
    return {child, rank, {front.rows.begin() + front.numPivots, front.rows.end()}};
  }

  void send(Front<Real> front, int node, int rank) {
    const Sent& sent = sent_.emplace_back(
        Sent{{front.order(), front.numPivots, front.numDelayed}, std::move(front)});
    messages_.send(sent.sizes, node, rank);
    messages_.send(sent.front.rows, node, rank);
    messages_.send(sent.front.values, node, rank);
  }

  Front<Real> received(int child, int rank) {
    std::array<int, 3> sizes{};
    messages_.receive(sizes, child, rank);
    Front<Real> front(std::vector<int>(sizes.front()), triangles_, workspace_);
    messages_.receive(front.rows, child, rank);
    messages_.receive(front.values, child, rank);
    front.numPivots = sizes[1];
    front.numDelayed = sizes[2];
    hasFailed_ = hasFailed_ || front.rows.empty();
    return front;
  }

  const FrontPlan& plan_;
  const Comm& comm_;
  TreeMessages messages_;
  FrontEntries<Real> entries_;
  int triangles_;
  std::size_t foreseen_;
  std::vector<int> placeInFront_;
  Workspace<Real> workspace_;
  std::map<int, Front<Real>> waiting_;  ///< for their parents on this rank
  std::deque<Sent> sent_;
  OwnFactors<Real> factors_;
  Work wasted_ = 0;
  long long noisyPivots_ = 0;
  bool hasFailed_ = false;
  std::exception_ptr error_;
};

}  // namespace Bathmos::Details
