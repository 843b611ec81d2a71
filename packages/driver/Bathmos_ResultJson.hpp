#pragma once

#include <Bathmos_SolveResult.hpp>

#include <nlohmann/json.hpp>

namespace Bathmos::Details {

using Json = nlohmann::ordered_json;

/// What a solve ran on.
struct Circumstances {
  /// A may be the real form of a complex matrix.
  template <class Matrix>
  static Circumstances of(const Matrix& A, bool isComplex) {
    using Space = typename Matrix::node_type::execution_space;
    const std::size_t parts = isComplex ? 2 : 1;
    return {A.getGlobalNumRows() / parts, A.getGlobalNumEntries() / (parts * parts),
            A.getComm()->getSize(), Space().concurrency(), Space::name()};
  }

  std::size_t rows = 0;
  std::size_t nonzeros = 0;
  int ranks = 0;
  int threads = 0;
  std::string executionSpace;
};

/// The fields of docs/program.md.
Json toJson(const Circumstances& on, const SolveResult& result);

std::string textOfJson(const Json& object);

}  // namespace Bathmos::Details
