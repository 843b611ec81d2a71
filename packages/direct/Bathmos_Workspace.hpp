#pragma once

#include <Bathmos_Lanes.hpp>

#include <map>
#include <memory>

namespace Bathmos::Details {

/// Numbers that are not initialised, and begin on a register's boundary.
template <class Real>
class AlignedNumbers {
 public:
  AlignedNumbers() = default;
  explicit AlignedNumbers(std::size_t size) : size_(size), room_(new Real[size + spare]) {
    void* first = room_.get();
    std::size_t bytes = (size + spare) * sizeof(Real);
    data_ = static_cast<Real*>(std::align(spare * sizeof(Real), size * sizeof(Real), first, bytes));
    preferHugePages(data_, size * sizeof(Real));
  }

  Real* data() const { return data_; }
  std::size_t size() const { return size_; }

 private:
  static constexpr int spare = HostLanes<Real>::width;

  std::size_t size_ = 0;
  std::unique_ptr<Real[]> room_;  // NOLINT(modernize-avoid-c-arrays): a vector would clear it
  Real* data_ = nullptr;
};

/// Lends the lowest free room that is large enough, so that few fresh pages are touched. The heap
/// would return each large front to the system, which clears its pages again for the next.
template <class Real>
class Workspace {
  struct GiveBack {
    void operator()(Real* first) const { from->free({chunk, first}, size); }

    Workspace* from;
    int chunk;
    std::size_t size;
  };

 public:
  /// It must not outlive the workspace.
  class Loan {
   public:
    Real* data() const { return room_.get(); }
    std::size_t size() const { return room_ ? room_.get_deleter().size : 0; }

    void shrinkTo(std::size_t size) {
      GiveBack& whole = room_.get_deleter();
      whole.from->free({whole.chunk, data() + size}, std::exchange(whole.size, size) - size);
    }

   private:
    friend Workspace;
    std::unique_ptr<Real, GiveBack> room_;
  };

  explicit Workspace(std::size_t chunkSize) : chunkSize_(chunkSize) {}

  /// For whole registers.
  Loan lend(std::size_t size) {
    Loan loan;
    if (size == 0) return loan;
    auto gap = std::find_if(gaps_.begin(), gaps_.end(), [&](auto& g) { return g.second >= size; });
    if (gap == gaps_.end()) {
      const AlignedNumbers<Real>& chunk = chunks_.emplace_back(std::max(size, chunkSize_));
      gap = gaps_.emplace(Place{sizeOf(chunks_), chunk.data()}, chunk.size()).first;
    }
    auto rest = gaps_.extract(gap);
    loan.room_ = {rest.key().second, GiveBack{this, rest.key().first, size}};
    rest.key().second += size;
    rest.mapped() -= size;
    if (rest.mapped() > 0) gaps_.insert(std::move(rest));
    return loan;
  }

 private:
  using Place = std::pair<int, Real*>;  ///< in a chunk

  void free(Place place, std::size_t size) {
    if (const auto after = gaps_.extract({place.first, place.second + size}))
      size += after.mapped();
    const auto gap = gaps_.emplace(place, size).first;
    if (gap == gaps_.begin()) return;
    auto& [before, length] = *std::prev(gap);
    if (Place{before.first, before.second + length} != place) return;
    length += size;
    gaps_.erase(gap);
  }

  std::size_t chunkSize_;
  std::vector<AlignedNumbers<Real>> chunks_;
  std::map<Place, std::size_t> gaps_;
};

}  // namespace Bathmos::Details
