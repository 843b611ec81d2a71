#pragma once

#include <Bathmos_AssemblyTree.hpp>
#include <Bathmos_FrontWork.hpp>

namespace Bathmos::Details {

/// Which rank factors which fronts, and in what order. Small subtrees stay whole. Of the tasks
/// whose children are done, the one with the longest way to the root goes to the rank that would
/// end it first.
struct Schedule {
  struct Task {
    Range nodes;  ///< some subtrees under one parent, or one front
    int rank;
  };

  Schedule(const AssemblyTree& tree, int numRanks, FrontWork work);

  int rankOf(int node) const { return tasks[taskOf[node]].rank; }

  std::vector<Task> tasks;  ///< each after those below it
  std::vector<int> taskOf;  ///< each node
  Work span = 0;            ///< until the last has ended
};

/// What a factorisation keeps for new values. It is the same on every rank.
struct FrontPlan {
  FrontPlan(AssemblyTree fronts, int numRanks, FrontWork work)
      : tree(std::move(fronts)), schedule(tree, numRanks, work) {}

  // In numbers of one triangle.
  double storedOn(int rank) const;
  double largestFront() const;
  /// A front lives beside its children, and some cousins.
  double workspace() const { return 4 * largestFront(); }

  AssemblyTree tree;
  Schedule schedule;
};

}  // namespace Bathmos::Details
