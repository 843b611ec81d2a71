#include <Bathmos_Schedule.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

struct Job {
  Range nodes;
  Work own;
  Work toTheEnd;  ///< with all above it
};

/// Those with the longest way first, so that each comes before its parent.
std::vector<Job> jobsIn(const AssemblyTree& tree, int numRanks, FrontWork work) {
  constexpr Work ofAnyFront = 2000;
  constexpr int jobsForARank = 8;
  const auto workOf = [&](const AssemblyTree::Node& node) {
    return ofAnyFront + work.ofOperations(node.operations()) + work.ofAssembly(node.entries()) +
           work.ofStorage(node.stored());
  };
  std::vector<Work> before{0};
  for (const AssemblyTree::Node& node : tree.nodes) before.push_back(before.back() + workOf(node));
  const Work grain = numRanks == 1 ? HUGE_VAL : before.back() / (jobsForARank * numRanks);
  std::vector<Work> toTheEnd(tree.nodes.size());
  std::vector<Job> jobs;
  for (int last = sizeOf(tree.nodes) - 1; last >= 0;) {
    const auto fits = [&](int first) { return before[last + 1] - before[first] <= grain; };
    const int parent = tree.nodes[last].parent;
    int first = last;
    for (int root = last; root >= 0 && tree.nodes[root].parent == parent; root = first - 1) {
      if (!fits(tree.nodes[root].firstDescendant)) break;
      first = tree.nodes[root].firstDescendant;
    }
    const Work own = before[last + 1] - before[first];
    toTheEnd[last] = own + (parent == AssemblyTree::none ? 0 : toTheEnd[parent]);
    jobs.push_back({{first, last + 1}, own, toTheEnd[last]});
    last = first - 1;
  }
  std::stable_sort(jobs.begin(), jobs.end(),
                   [](const Job& a, const Job& b) { return a.toTheEnd > b.toTheEnd; });
  return jobs;
}

}  // namespace

Schedule::Schedule(const AssemblyTree& tree, int numRanks, FrontWork work)
    : taskOf(tree.nodes.size()) {
  std::vector<Work> freeAt(numRanks);
  std::vector<Work> endOfTask;
  for (const Job& job : jobsIn(tree, numRanks, work)) {
    std::vector<Work> ends = freeAt;
    std::vector<Work> fetching(numRanks);
    tree.forEachChild(job.nodes.end - 1, [&](int child) {
      if (job.nodes.contains(child)) return;
      for (int rank = 0; rank < numRanks; ++rank) {
        ends[rank] = std::max(ends[rank], endOfTask[taskOf[child]]);
        if (rank != rankOf(child)) fetching[rank] += work.ofStorage(tree.nodes[child].entries());
      }
    });
    for (int rank = 0; rank < numRanks; ++rank) ends[rank] += fetching[rank] + job.own;
    const auto best = static_cast<int>(std::min_element(ends.begin(), ends.end()) - ends.begin());
    std::fill(taskOf.begin() + job.nodes.begin, taskOf.begin() + job.nodes.end, sizeOf(tasks));
    tasks.push_back({job.nodes, best});
    endOfTask.push_back(freeAt[best] = ends[best]);
    span = std::max(span, ends[best]);
  }
}

double FrontPlan::storedOn(int rank) const {
  double stored = 0;
  for (int k = 0; k < sizeOf(tree.nodes); ++k)
    stored += schedule.rankOf(k) == rank ? tree.nodes[k].stored() : 0;
  return stored;
}

double FrontPlan::largestFront() const {
  double largest = 0;
  for (const AssemblyTree::Node& node : tree.nodes) largest = std::max(largest, node.entries());
  return largest;
}

}  // namespace Bathmos::Details
