// The entry of libFuzzer. scripts/fuzz runs it for each kind of file.

#include "Parsers.hpp"

#include <cstdlib>

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const char* const kind = std::getenv("BATHMOS_FUZZED");
  Bathmos::Testing::parse(kind == nullptr ? "matrix" : kind, {data, size});
  return 0;
}
