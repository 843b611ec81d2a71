#include <Bathmos_BlasThreads.hpp>

#include <vector>

// These are null unless the program has OpenBLAS.
#ifdef __ELF__
extern "C" {
__attribute__((weak)) int openblas_get_parallel();
__attribute__((weak)) int openblas_get_num_threads();
__attribute__((weak)) void openblas_set_num_threads(int);
__attribute__((weak)) void* blas_memory_alloc(int);
__attribute__((weak)) void blas_memory_free(void*);
}
#else
constexpr int (*openblas_get_parallel)() = nullptr;
constexpr int (*openblas_get_num_threads)() = nullptr;
constexpr void (*openblas_set_num_threads)(int) = nullptr;
constexpr void* (*blas_memory_alloc)(int) = nullptr;
constexpr void (*blas_memory_free)(void*) = nullptr;
#endif

namespace Bathmos::Details {
namespace {

bool hasPool() {
  constexpr int posixThreads = 1;
  return openblas_get_parallel != nullptr && openblas_get_parallel() == posixThreads;
}

}  // namespace

int numBlasThreads() { return hasPool() ? openblas_get_num_threads() : 1; }

void setBlasThreads(int count) {
  if (hasPool()) openblas_set_num_threads(count);
}

bool hasBlasBuffers() { return blas_memory_alloc != nullptr; }

void mapBlasBuffers(int count) {
  std::vector<void*> buffers(hasBlasBuffers() ? count : 0);
  for (void*& buffer : buffers) buffer = blas_memory_alloc(0);
  for (void* buffer : buffers) blas_memory_free(buffer);
}

}  // namespace Bathmos::Details
