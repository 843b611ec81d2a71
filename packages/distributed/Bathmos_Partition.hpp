#pragma once

#include <Bathmos_LocalMatrix.hpp>

#include <array>

namespace Bathmos::Details {

/// Sets of a rank's rows and ghosts, which are joined two at a time.
class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(firstIntegers(size)) {}

  /// The least member of the set.
  int rootOf(int member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

  /// It may miss that they are in one set, and is quick.
  bool hangsFrom(int member, int root) const { return parent_[member] == root; }

  /// Returns the root of the union.
  int join(int a, int b) {
    const int rootOfA = rootOf(a);
    const int rootOfB = rootOf(b);
    return parent_[a] = parent_[b] = parent_[rootOfA] = parent_[rootOfB] =
               std::min(rootOfA, rootOfB);
  }

 private:
  std::vector<int> parent_;
};

/// A partition of the rows of all ranks. The parts that lie on several ranks come first, and every
/// rank knows all of those. A rank's other parts follow.
struct Partition {
  /// Joins the sets of all ranks, where a ghost is the row that it stands for. Collective, as is
  /// all that follows.
  Partition(DisjointSets& sets, int numRows, const Distribution& where);

  /// The part of a row or a ghost.
  int at(int column) const {
    return column < sizeOf(of) ? of[column] : ofGhosts[column - sizeOf(of)];
  }

  /// From this rank's share of a number for each part to the number itself.
  void sumOverRanks(std::vector<double>& values) const;
  void maxOverRanks(std::vector<double>& values) const;

  /// The sum of termOf(row) over the rows of each part. Threads call it.
  template <class TermOf>
  std::vector<double> sums(const TermOf& termOf) const {
    std::vector<double> values =
        folded<double>([&](int row, double& sum) { sum += termOf(row); }, std::plus());
    sumOverRanks(values);
    return values;
  }

  /// Several sums in one pass. add(row, sums) adds a row's terms.
  template <std::size_t Count, class Add>
  std::vector<std::array<double, Count>> severalSums(const Add& add) const {
    using Sums = std::array<double, Count>;
    std::vector<Sums> values = folded<Sums>(add, [](Sums a, const Sums& b) {
      std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::plus());
      return a;
    });
    std::vector<double> shared(Count * numShared);
    for (int k = 0; k < sizeOf(shared); ++k) shared[k] = values[k / Count][k % Count];
    Details::sumOverRanks(*comm, shared);
    for (int k = 0; k < sizeOf(shared); ++k) values[k / Count][k % Count] = shared[k];
    return values;
  }

  /// The largest termOf(row) in each part, which must not be negative.
  template <class TermOf>
  std::vector<double> largest(const TermOf& termOf) const {
    std::vector<double> values =
        folded<double>([&](int row, double& most) { most = std::max<double>(most, termOf(row)); },
                       [](double a, double b) { return std::max(a, b); });
    maxOverRanks(values);
    return values;
  }

  /// The sum of termOf(part) over the parts of all ranks.
  template <class TermOf>
  double total(const TermOf& termOf) const {
    double sum = 0;
    for (int part = comm->getRank() == 0 ? 0 : numShared; part < count; ++part) sum += termOf(part);
    return Details::sumOverRanks(*comm, sum);
  }

  Teuchos::RCP<const Comm> comm;
  std::vector<int> of;        ///< each of this rank's rows
  std::vector<int> ofGhosts;  ///< or -1, for a part that this rank does not know
  int numShared = 0;
  int count = 0;

 private:
  /// take(row, value) goes over a thread's rows, and fold(a, b) over the threads.
  template <class T, class Take, class Fold>
  std::vector<T> folded(const Take& take, const Fold& fold) const {
    const auto foldShare = [&](Range share) {
      std::vector<T> values(count);
      for (int row = share.begin; row < share.end;) {
        const int part = of[row];
        T value = values[part];
        for (; row < share.end && of[row] == part; ++row) take(row, value);
        values[part] = value;
      }
      return values;
    };
    auto each = resultsOfShares("Bathmos::fold parts", {0, sizeOf(of)}, foldShare,
                                std::max(numbersForAThread, count));
    for (int k = 1; k < sizeOf(each); ++k)
      std::transform(each[0].begin(), each[0].end(), each[k].begin(), each[0].begin(), fold);
    return std::move(each[0]);
  }
};

/// The parts that stored entries connect. Collective.
Partition connectedParts(const Graph& graph, const Distribution& where);

}  // namespace Bathmos::Details
