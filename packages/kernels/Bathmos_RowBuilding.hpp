#pragma once

#include <Bathmos_SparseMatrix.hpp>

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>

namespace Bathmos::Details {

/// The rows that fall to one thread, for a single pass of a range-based loop. They ascend.
class RowSupply {
 public:
  struct End {};

  class Iterator {
   public:
    explicit Iterator(const std::function<Range()>& next) : next_(&next), left_(next()) {}

    int operator*() const { return left_.begin; }
    bool operator!=(End /*end*/) const { return left_.size() > 0; }
    void operator++() {
      if (++left_.begin == left_.end) left_ = (*next_)();
    }

   private:
    const std::function<Range()>* next_;
    Range left_;
  };

  /// next() returns one run of rows after another, and at last an empty one.
  explicit RowSupply(std::function<Range()> next) : next_(std::move(next)) {}

  Iterator begin() const { return Iterator(next_); }
  static End end() { return {}; }

 private:
  std::function<Range()> next_;
};

/// Appends chunks of rows to a matrix in order, whichever threads finish them and whenever. The
/// thread that fills a gap does the appending, so none waits.
template <class Scalar>
class ChunkJoiner {
 public:
  using Matrix = SparseMatrix<Scalar>;

  ChunkJoiner(Matrix& whole, int numChunks) : whole_(whole), finished_(numChunks + 1) {}

  /// Returns an empty matrix for the thread's next chunk, if it can with the room of an earlier
  /// one.
  Matrix trade(int chunk, Matrix rows) {
    std::unique_lock lock(mutex_);
    finished_[chunk] = std::move(rows);
    for (; finished_[joined_]; ++joined_) {
      Matrix next = *std::exchange(finished_[joined_], std::nullopt);
      lock.unlock();
      whole_.append(next);
      next.clear();
      lock.lock();
      spare_.push_back(std::move(next));
    }
    if (spare_.empty()) return Matrix(whole_.numColumns);
    Matrix empty = std::move(spare_.back());
    spare_.pop_back();
    return empty;
  }

 private:
  Matrix& whole_;
  std::mutex mutex_;
  std::vector<std::optional<Matrix>> finished_;  ///< and not yet taken; the last stays empty
  std::vector<Matrix> spare_;
  int joined_ = 0;
};

/// A matrix whose rows the host's threads build, in chunks short enough to stay in cache. Each
/// thread calls build(rows, part) once, which appends and closes each of its rows in `part`.
/// `entries` is a guess, which had better be too high.
template <class Scalar, class Build>
SparseMatrix<Scalar> rowsOnThreads(const char* label, int numRows, int numColumns,
                                   std::size_t entries, const Build& build,
                                   int fewest = rowsForAThread) {
  constexpr int chunksForAThread = 64;
  const int threads = numShares(numRows, fewest);
  const int numChunks = std::min(numRows, threads * chunksForAThread);
  SparseMatrix<Scalar> whole(numColumns);
  whole.reserve(numRows, entries + numRows);
  ChunkJoiner<Scalar> joiner(whole, numChunks);
  std::atomic<int> unclaimed = 0;
  runShares(label, threads, [&](int /*thread*/) {
    SparseMatrix<Scalar> part(numColumns);
    int chunk = -1;
    const RowSupply rows([&] {
      if (threads > 1 && chunk >= 0) part = joiner.trade(chunk, std::move(part));
      chunk = unclaimed++;
      return chunk < numChunks ? shareOf({0, numRows}, chunk, numChunks) : Range{};
    });
    build(rows, threads > 1 ? part : whole);
  });
  return whole;
}

/// A diagonal entry stays, whatever it is.
template <class Scalar>
SparseMatrix<Scalar> withoutZeros(const HostRows<Scalar>& A) {
  const auto select = [&](const RowSupply& rows, SparseMatrix<Scalar>& kept) {
    for (const int row : rows) {
      A.forEachEntry(row, [&](int column, Scalar value) {
        if (value != 0 || column == row) kept.add(column, value);
      });
      kept.closeRow();
    }
  };
  return rowsOnThreads<Scalar>("Bathmos::entries without zeros", A.numRows, A.numColumns,
                               A.start(A.numRows), select);
}

}  // namespace Bathmos::Details
