#pragma once

#include <Bathmos_Multifrontal.hpp>
#include <Bathmos_OwnFactors.hpp>
#include <Bathmos_TreeMessages.hpp>

#include <deque>

namespace Bathmos::Details {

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
    local_ = AlignedNumbers<Real>((longest + width) * mostColumns);
    scratch_ = AlignedNumbers<Real>(longest * width * mostColumns);
  }

  void solve(double* columns, int numColumns, bool transpose) const override {
    for (int j = 0; j < numColumns; j += mostColumns) {
      double* const first = columns + j * places_.size();
      const int count = std::min(mostColumns, numColumns - j);
      count == 1 ? solveTogether<1>(first, 1, transpose)
                 : solveTogether<mostColumns>(first, count, transpose);
    }
  }

  bool hasPositivePivots() const override { return isPositive_; }
  long long numDelays() const override { return delays_; }
  std::size_t bytes() const override {
    return bytes_ + sizeof(Real) * factors_.stored + bytesOf(places_, scales_, whole_, x_);
  }

 private:
  static constexpr int width = Front<Real>::width;
  static constexpr int mostColumns = FrontFactor<Real>::mostColumns;

  /// Columns that are wanting are zero.
  template <int Columns>
  void solveTogether(double* columns, int numColumns, bool transpose) const {
    const std::size_t n = places_.size();
    std::vector<double> units(numColumns, std::numeric_limits<double>::min());
    for (int j = 0; j < numColumns; ++j) {
      for (std::size_t k = 0; k < n; ++k)
        units[j] = std::max(units[j], std::abs(columns[j * n + k] *= scales_[k]));
    }
    maxOverRanks(*comm_, units);
    for (double& unit : units) unit = std::isfinite(unit) ? std::exp2(std::logb(unit)) : 1;
    whole_.assign(order_ * Columns, 0);
    for (int j = 0; j < numColumns; ++j) {
      for (std::size_t k = 0; k < n; ++k)
        whole_[j * order_ + places_[k]] = static_cast<Real>(columns[j * n + k] / units[j]);
    }
    messages_.sum(whole_);
    x_.assign(whole_.size(), 0);
    for (const OwnFront<Real>& front : factors_.fronts) forward<Columns>(front, transpose);
    whole_.assign(x_.size(), 0);
    for (auto front = factors_.fronts.rbegin(); front != factors_.fronts.rend(); ++front)
      backward<Columns>(*front, transpose);
    messages_.finish();
    sent_.clear();
    messages_.sum(whole_);
    for (int j = 0; j < numColumns; ++j) {
      for (std::size_t k = 0; k < n; ++k)
        columns[j * n + k] = whole_[j * order_ + places_[k]] * units[j] * scales_[k];
    }
  }

  template <int Columns>
  void forward(const OwnFront<Real>& front, bool transpose) const {
    const FrontFactor<Real>& factor = front.factor;
    for (const TreeLink& link : front.fromChildren)
      receive(link, [](Real& x, Real part) { x += part; });
    gather(factor);
    forEachRow(factor, factor.numPivots(), [&](Real& local, std::size_t k) { local += whole_[k]; });
    factor.template forward<Columns>(local_.data(), transpose);
    forEachRow(factor, sizeOf(factor.rows), [&](Real local, std::size_t k) { x_[k] = local; });
    for (const TreeLink& link : front.toParent)
      send(link, [](Real& x) { return std::exchange(x, 0); });
  }

  template <int Columns>
  void backward(const OwnFront<Real>& front, bool transpose) const {
    const FrontFactor<Real>& factor = front.factor;
    for (const TreeLink& link : front.toParent)
      receive(link, [](Real& x, Real value) { x = value; });
    gather(factor);
    factor.template backward<Columns>(local_.data(), transpose, scratch_.data());
    forEachRow(factor, factor.numPivots(),
               [&](Real local, std::size_t k) { whole_[k] = x_[k] = local; });
    for (const TreeLink& link : front.fromChildren) send(link, [](Real x) { return x; });
  }

  /// Calls visit(entry of the front's columns, its place in the whole ones) for the first rows.
  template <class Visit>
  void forEachRow(const FrontFactor<Real>& factor, int count, const Visit& visit) const {
    Real* local = local_.data();
    for (std::size_t first = 0; first < x_.size();
         first += order_, local += factor.columnLength()) {
      for (int k = 0; k < count; ++k) visit(local[k], first + factor.rows[k]);
    }
  }

  void gather(const FrontFactor<Real>& factor) const {
    std::fill_n(local_.data(), x_.size() / order_ * factor.columnLength(), Real(0));
    forEachRow(factor, sizeOf(factor.rows), [&](Real& local, std::size_t k) { local = x_[k]; });
  }

  template <class Take>
  void send(const TreeLink& link, const Take& take) const {
    std::vector<Real>& message = sent_.emplace_back();
    for (std::size_t first = 0; first < x_.size(); first += order_) {
      for (const int row : link.rows) message.push_back(take(x_[first + row]));
    }
    messages_.send(message, link.child, link.rank);
  }

  template <class Put>
  void receive(const TreeLink& link, const Put& put) const {
    std::vector<Real> message(link.rows.size() * (x_.size() / order_));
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

  mutable std::vector<Real> whole_;  ///< the right-hand sides, and then the solutions
  mutable std::vector<Real> x_;
  mutable std::deque<std::vector<Real>> sent_;
  AlignedNumbers<Real> local_;
  AlignedNumbers<Real> scratch_;
};

}  // namespace Bathmos::Details
