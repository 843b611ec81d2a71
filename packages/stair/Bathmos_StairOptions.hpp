#pragma once

#include <Bathmos_ParameterTable.hpp>

#include <optional>

namespace Bathmos::Details {

/// The approximate inverse G. With A = D + L + E + U, where L, E and U couple a block to earlier,
/// equal and later phases, the stair matrices are S_I = D + L and S_II = D + U.
enum class StairType {
  one,        ///< S_I^{-1}
  two,        ///< S_II^{-1}
  additive,   ///< (S_I^{-1} + lambda S_II^{-1}) / (1 + lambda)
  symmetric,  ///< S_II^{-1} D S_I^{-1}, which is S^{-T} D S^{-1} for a symmetric matrix
  jacobi      ///< D^{-1}
};

/// G = first * S_I^{-1} + (1 - first) * S_II^{-1} for the additive type; the others ignore `first`.
struct StairForm {
  StairType type = StairType::one;
  double first = 0.5;

  /// The form whose G for A^T is the transpose of this one's for A.
  StairForm transposed() const;

  /// Whether G is symmetric for a symmetric matrix.
  bool keepsSymmetry() const;
};

enum class PolynomialKind { neumann, chebyshev };

/// The settings of STAIR. An empty one is left to the method.
struct StairOptions {
  /// Throws an InputError if the settings contradict each other.
  explicit StairOptions(const Settings& settings);

  std::optional<StairType> type;
  int blockSize;
  std::optional<int> steps;
  std::optional<PolynomialKind> polynomial;
  std::optional<double> h;
  double lambda;
  bool explicitInverse;
};

namespace StairKeys {
inline constexpr const char* type = "stair: type";
inline constexpr const char* blockSize = "stair: block size";
inline constexpr const char* steps = "stair: steps";
inline constexpr const char* polynomial = "stair: polynomial";
inline constexpr const char* h = "stair: h";
inline constexpr const char* lambda = "stair: lambda";
inline constexpr const char* explicitInverse = "stair: explicit inverse";
}  // namespace StairKeys

}  // namespace Bathmos::Details
