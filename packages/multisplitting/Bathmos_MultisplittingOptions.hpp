#pragma once

#include <Bathmos_ParameterTable.hpp>

namespace Bathmos::Details {

namespace MultisplittingKeys {
inline constexpr const char* method = "multisplitting: method";
inline constexpr const char* extent = "multisplitting: extent";
inline constexpr const char* parts = "multisplitting: parts";
inline constexpr const char* omega = "multisplitting: omega";
inline constexpr const char* partOmegas = "multisplitting: part omegas";
inline constexpr const char* sweeps = "multisplitting: sweeps";
inline constexpr const char* outerSteps = "multisplitting: outer steps";
inline constexpr const char* inner = "multisplitting: inner";
inline constexpr const char* levelOfFill = "multisplitting: level of fill";
inline constexpr const char* overlap = "multisplitting: overlap";
inline constexpr const char* weights = "multisplitting: weights";
inline constexpr const char* exchange = "multisplitting: exchange";
inline constexpr const char* precision = "multisplitting: precision";
}  // namespace MultisplittingKeys

enum class Stages { one, two };
enum class Extent { block, whole };
enum class InnerSplitting { ilu, exact, gaussSeidel, jacobi, blockIlu };
enum class BlockPrecision { single, full };
enum class PartWeights { owner, average };

struct MultisplittingOptions {
  explicit MultisplittingOptions(const Settings& settings);

  /// The most sweeps of any part, in one outer step or in all.
  int mostSweeps(int step) const;
  int mostSweeps() const;

  /// The layers of rows beyond its overlap that a part must follow through so many sweeps.
  int fringe(int numSweeps) const;

  /// The layers of other ranks' rows that any part needs.
  int depth() const;

  Stages stages;
  Extent extent;
  std::optional<int> parts;  ///< given, or implied by a list
  double omega;
  std::optional<Numbers> partOmegas;
  Numbers sweeps;  ///< s(k, i)
  int outerSteps;
  InnerSplitting inner;
  Numbers levelsOfFill;
  int overlap;
  PartWeights weights;
  bool exchange;
  std::optional<BlockPrecision> precision;
};

}  // namespace Bathmos::Details
