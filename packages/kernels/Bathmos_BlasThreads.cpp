#include <Bathmos_BlasThreads.hpp>

// These are null unless the program has OpenBLAS.
#ifdef __ELF__
extern "C" {
__attribute__((weak)) int openblas_get_parallel();
__attribute__((weak)) int openblas_get_num_threads();
__attribute__((weak)) void openblas_set_num_threads(int);
}
#else
constexpr int (*openblas_get_parallel)() = nullptr;
constexpr int (*openblas_get_num_threads)() = nullptr;
constexpr void (*openblas_set_num_threads)(int) = nullptr;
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

}  // namespace Bathmos::Details
