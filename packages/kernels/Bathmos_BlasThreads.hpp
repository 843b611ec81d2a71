#pragma once

namespace Bathmos::Details {

/// The threads of OpenBLAS's own pool. Any other BLAS, and OpenBLAS for OpenMP, counts as one.
int numBlasThreads();
void setBlasThreads(int count);

/// Has OpenBLAS map the buffers for so many callers now. It keeps them.
void mapBlasBuffers(int count);
bool hasBlasBuffers();

/// While it lives, BLAS has at most so many threads. Callers on several threads would queue for
/// OpenBLAS's pool, and its idle threads would take the cores of other threads and ranks.
class BlasThreadLimit {
 public:
  explicit BlasThreadLimit(int most) : most_(most) {
    if (before_ > most_) setBlasThreads(most_);
  }
  ~BlasThreadLimit() {
    if (before_ > most_) setBlasThreads(before_);
  }
  BlasThreadLimit(const BlasThreadLimit&) = delete;
  BlasThreadLimit& operator=(const BlasThreadLimit&) = delete;

 private:
  int most_;
  int before_ = numBlasThreads();
};

}  // namespace Bathmos::Details
