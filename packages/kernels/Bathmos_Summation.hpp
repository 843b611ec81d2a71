#pragma once

#include <Bathmos_Arrays.hpp>

#include <algorithm>
#include <utility>
#include <vector>

namespace Bathmos::Details {

/// Adds some entries of one vector to entries of another. Several may go to the same entry, and
/// they do so in a fixed order.
template <class Device>
class Summation {
 public:
  Summation() = default;

  /// A term is the index of its target, and then of its source.
  explicit Summation(std::vector<std::pair<int, int>> terms) {
    std::sort(terms.begin(), terms.end());
    std::vector<int> targets;
    std::vector<int> start;
    std::vector<int> sources;
    for (const auto& [target, source] : terms) {
      if (targets.empty() || targets.back() != target) {
        targets.push_back(target);
        start.push_back(sizeOf(sources));
      }
      sources.push_back(source);
    }
    start.push_back(sizeOf(sources));
    targets_ = toDevice<Device>("Bathmos::targets of sums", targets);
    start_ = toDevice<Device>("Bathmos::starts of sums", start);
    sources_ = toDevice<Device>("Bathmos::sources of sums", sources);
  }

  template <class Scalar>
  void add(const Scalar* from, Scalar* to) const {
    const int* const targets = targets_.data();
    const int* const start = start_.data();
    const int* const sources = sources_.data();
    forEach<Device>(
        "Bathmos::add to targets", {0, sizeOf(targets_)}, BATHMOS_LAMBDA(int sum) {
          for (int k = start[sum]; k < start[sum + 1]; ++k) to[targets[sum]] += from[sources[k]];
        });
  }

  std::size_t bytes() const { return bytesOf(targets_, start_, sources_); }

 private:
  Array<const int, Device> targets_;
  Array<const int, Device> start_;
  Array<const int, Device> sources_;
};

}  // namespace Bathmos::Details
