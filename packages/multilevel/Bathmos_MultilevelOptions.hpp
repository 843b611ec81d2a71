#pragma once

#include <Bathmos_Launch.hpp>
#include <Bathmos_ParameterTable.hpp>

namespace Bathmos::Details {

/// A level that keeps more of the rows than this is not worth its cost.
inline constexpr double mostRowsKept = 0.75;

/// On a device, a visit of a small level costs its launches, however few its rows.
template <class Device>
inline constexpr int deepestVisitedTwice = runsOnHost<Device> ? 3 : 1;

namespace MultilevelKeys {
inline constexpr const char* coarsening = "multilevel: coarsening";
inline constexpr const char* coarseSize = "multilevel: coarse size";
inline constexpr const char* mostLevels = "multilevel: max levels";
inline constexpr const char* threshold = "multilevel: threshold";
inline constexpr const char* damping = "multilevel: damping";
inline constexpr const char* cycle = "multilevel: cycle";
inline constexpr const char* precision = "multilevel: precision";
inline constexpr const char* rowsPerRank = "multilevel: rows per rank";
inline constexpr const char* smoother = "multilevel: smoother";
inline constexpr const char* smootherKeys = "multilevel: smoother parameters";
inline constexpr const char* coarseSolver = "multilevel: coarse solver";
inline constexpr const char* coarseKeys = "multilevel: coarse parameters";
}  // namespace MultilevelKeys

enum class CoarseningKind { smoothed, coupled, lines };
enum class CycleKind { v, w };
enum class Storage { single, mixed, full };

/// The settings of MULTILEVEL. An empty one is left to the method.
struct MultilevelOptions {
  /// Throws an InputError if the settings contradict each other.
  explicit MultilevelOptions(const Settings& settings);

  std::optional<CoarseningKind> coarsening;
  int coarseSize;
  int mostLevels;
  std::optional<double> threshold;
  double damping;
  CycleKind cycle;
  std::optional<Storage> precision;
  int rowsPerRank;
  std::optional<std::string> smoother;
  std::optional<std::string> coarseSolver;
};

}  // namespace Bathmos::Details
