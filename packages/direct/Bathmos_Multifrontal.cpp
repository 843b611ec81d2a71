#include <Bathmos_Multifrontal.hpp>

#include <Bathmos_FrontEntries.hpp>
#include <Bathmos_FrontFactor.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_TreeMessages.hpp>

#include <array>
#include <deque>
#include <exception>

namespace Bathmos::Details {
namespace {

/// An edge of the tree that leads to another rank.
struct Link {
  int child;
  int rank;
  std::vector<int> rows;  ///< that the child has left
};

template <class Real>
struct OwnFront {
  FrontFactor<Real> factor;
  std::vector<Link> fromChildren;
  std::vector<Link> toParent;  ///< one at most
};

/// The factors of one rank's fronts, in the order in which they were made.
template <class Real>
struct OwnFactors {
  /// Delayed pivots may take more than was foreseen.
  Real* room(std::size_t size, std::size_t foreseen) {
    if (chunks.empty() || used + size > chunks.back().size()) {
      chunks.emplace_back(std::max(size, chunks.empty() ? foreseen : foreseen / 8));
      used = 0;
    }
    stored += size;
    return chunks.back().data() + std::exchange(used, used + size);
  }

  std::vector<OwnFront<Real>> fronts;
  std::vector<AlignedNumbers<Real>> chunks;
  std::size_t used = 0;  ///< of the last chunk
  std::size_t stored = 0;
  long long delays = 0;
};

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

  static Link linkOf(const Front<Real>& front, int child, int rank) {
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

/// Each rank has whole vectors, in the order of elimination. On the way up, what a front adds to
/// the rows of its ancestors gathers there, and travels with the links.
template <class Real>
class Substitution final : public Multifrontal {
 public:
  Substitution(OwnFactors<Real> factors, Teuchos::RCP<const Comm> comm, std::size_t order,
               std::vector<int> places, std::vector<double> scales)
      : factors_(std::move(factors)),
        comm_(std::move(comm)),
        messages_(*comm_),
        order_(order),
        places_(std::move(places)),
        scales_(std::move(scales)),
        delays_(sumOverRanks(*comm_, factors_.delays)) {
    std::size_t longest = 0;
    for (const OwnFront<Real>& front : factors_.fronts) {
      longest = std::max(longest, front.factor.rows.size());
      isPositive_ = isPositive_ && front.factor.isPositive();
      bytes_ += sizeof front + front.factor.bytesBesideRoom();
    }
    isPositive_ = onEveryRank(*comm_, isPositive_);
    local_ = AlignedNumbers<Real>(longest + width);
    scratch_ = AlignedNumbers<Real>(longest * width);
  }

  void solve(double* columns, int numColumns, bool transpose) const override {
    constexpr int mostAtOnce = 8;
    for (int j = 0; j < numColumns; j += mostAtOnce)
      solveTogether(columns + j * places_.size(), std::min(mostAtOnce, numColumns - j), transpose);
  }

  bool hasPositivePivots() const override { return isPositive_; }
  long long numDelays() const override { return delays_; }
  std::size_t bytes() const override {
    return bytes_ + sizeof(Real) * factors_.stored + bytesOf(places_, scales_, whole_, x_);
  }

 private:
  static constexpr int width = Front<Real>::width;

  void solveTogether(double* columns, int numColumns, bool transpose) const {
    const std::size_t n = places_.size();
    std::vector<double> units(numColumns, std::numeric_limits<double>::min());
    for (int j = 0; j < numColumns; ++j) {
      for (std::size_t k = 0; k < n; ++k)
        units[j] = std::max(units[j], std::abs(columns[j * n + k] *= scales_[k]));
    }
    maxOverRanks(*comm_, units);
    for (double& unit : units) unit = std::isfinite(unit) ? std::exp2(std::logb(unit)) : 1;
    numColumns_ = numColumns;
    whole_.assign(order_ * numColumns, 0);
    for (int j = 0; j < numColumns; ++j) {
      for (std::size_t k = 0; k < n; ++k)
        whole_[j * order_ + places_[k]] = static_cast<Real>(columns[j * n + k] / units[j]);
    }
    messages_.sum(whole_);
    x_.assign(whole_.size(), 0);
    for (const OwnFront<Real>& front : factors_.fronts) forward(front, transpose);
    whole_.assign(x_.size(), 0);
    for (auto front = factors_.fronts.rbegin(); front != factors_.fronts.rend(); ++front)
      backward(*front, transpose);
    messages_.finish();
    sent_.clear();
    messages_.sum(whole_);
    for (int j = 0; j < numColumns; ++j) {
      for (std::size_t k = 0; k < n; ++k)
        columns[j * n + k] = whole_[j * order_ + places_[k]] * units[j] * scales_[k];
    }
  }

  void forward(const OwnFront<Real>& front, bool transpose) const {
    const std::vector<int>& rows = front.factor.rows;
    for (const Link& link : front.fromChildren)
      receive(link, [](Real& x, Real part) { x += part; });
    for (std::size_t first = 0; first < x_.size(); first += order_) {
      Real* const local = gathered(rows, first);
      for (int k = 0; k < front.factor.numPivots(); ++k) local[k] += whole_[first + rows[k]];
      front.factor.forward(local, transpose);
      for (int k = 0; k < sizeOf(rows); ++k) x_[first + rows[k]] = local[k];
    }
    for (const Link& link : front.toParent) send(link, [](Real& x) { return std::exchange(x, 0); });
  }

  void backward(const OwnFront<Real>& front, bool transpose) const {
    const std::vector<int>& rows = front.factor.rows;
    for (const Link& link : front.toParent) receive(link, [](Real& x, Real value) { x = value; });
    for (std::size_t first = 0; first < x_.size(); first += order_) {
      Real* const local = gathered(rows, first);
      front.factor.backward(local, transpose, scratch_.data());
      for (int k = 0; k < front.factor.numPivots(); ++k)
        whole_[first + rows[k]] = x_[first + rows[k]] = local[k];
    }
    for (const Link& link : front.fromChildren) send(link, [](Real x) { return x; });
  }

  Real* gathered(const std::vector<int>& rows, std::size_t first) const {
    Real* local = local_.data();
    for (const int row : rows) *local++ = x_[first + row];
    std::fill_n(local, width, Real(0));
    return local_.data();
  }

  template <class Take>
  void send(const Link& link, const Take& take) const {
    std::vector<Real>& message = sent_.emplace_back();
    for (std::size_t first = 0; first < x_.size(); first += order_) {
      for (const int row : link.rows) message.push_back(take(x_[first + row]));
    }
    messages_.send(message, link.child, link.rank);
  }

  template <class Put>
  void receive(const Link& link, const Put& put) const {
    std::vector<Real> message(link.rows.size() * numColumns_);
    messages_.receive(message, link.child, link.rank);
    const Real* next = message.data();
    for (std::size_t first = 0; first < x_.size(); first += order_) {
      for (const int row : link.rows) put(x_[first + row], *next++);
    }
  }

  OwnFactors<Real> factors_;
  Teuchos::RCP<const Comm> comm_;
  mutable TreeMessages messages_;
  std::size_t order_;
  std::vector<int> places_;  ///< of the rank's rows
  std::vector<double> scales_;
  long long delays_;
  bool isPositive_ = true;
  std::size_t bytes_ = 0;

  mutable int numColumns_ = 0;
  mutable std::vector<Real> whole_;  ///< the right-hand sides, and then the solutions
  mutable std::vector<Real> x_;
  mutable std::deque<std::vector<Real>> sent_;
  AlignedNumbers<Real> local_;
  AlignedNumbers<Real> scratch_;
};

template <class Real, class Scalar>
std::unique_ptr<Multifrontal> factorIn(const FrontPlan& plan, const HostRows<Scalar>& rows,
                                       const Distribution& where, std::vector<double> scales,
                                       int triangles) {
  const auto first = plan.tree.placeOfRow.begin() + sumOverLowerRanks(*where.comm, rows.numRows);
  std::vector<int> places(first, first + rows.numRows);
  std::optional<OwnFactors<Real>> factors =
      Factorisation<Real>(plan, *where.comm, {plan, rows, where, places, scales, triangles == 1},
                          triangles)
          .run();
  if (!factors) return nullptr;
  return std::make_unique<Substitution<Real>>(std::move(*factors), where.comm, where.globalRows,
                                              std::move(places), std::move(scales));
}

}  // namespace

template <class Scalar>
std::unique_ptr<Multifrontal> Multifrontal::factor(const FrontPlan& plan,
                                                   const HostRows<Scalar>& rows,
                                                   const Distribution& where,
                                                   std::vector<double> scales, FrontWork kind) {
  const auto make =
      kind.bytes == sizeof(float) ? factorIn<float, Scalar> : factorIn<double, Scalar>;
  return make(plan, rows, where, std::move(scales), kind.triangles);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                        \
  template std::unique_ptr<Multifrontal> Multifrontal::factor(                             \
      const FrontPlan&, const HostRows<Scalar>&, const Distribution&, std::vector<double>, \
      FrontWork);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
