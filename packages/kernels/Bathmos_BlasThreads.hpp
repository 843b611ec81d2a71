#pragma once

namespace Bathmos::Details {

/// The threads of OpenBLAS's own pool. Any other BLAS, and OpenBLAS for OpenMP, counts as one.
int numBlasThreads();
void setBlasThreads(int count);

/// While it lives, BLAS works on the thread that calls it. Callers on several threads would queue
/// for OpenBLAS's pool, and its idle threads would take their cores.
class BlasOnItsCaller {
 public:
  BlasOnItsCaller() {
    if (before_ > 1) setBlasThreads(1);
  }
  ~BlasOnItsCaller() {
    if (before_ > 1) setBlasThreads(before_);
  }
  BlasOnItsCaller(const BlasOnItsCaller&) = delete;
  BlasOnItsCaller& operator=(const BlasOnItsCaller&) = delete;

 private:
  int before_ = numBlasThreads();
};

}  // namespace Bathmos::Details
