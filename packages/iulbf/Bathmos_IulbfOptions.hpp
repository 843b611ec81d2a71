#pragma once

#include <Bathmos_ParameterTable.hpp>

namespace Bathmos::Details {

namespace IulbfKeys {
inline constexpr const char* dropTolerance = "iulbf: drop tolerance";
inline constexpr const char* toleranceL = "iulbf: drop tolerance l";
inline constexpr const char* toleranceU = "iulbf: drop tolerance u";
inline constexpr const char* toleranceZ = "iulbf: drop tolerance z";
inline constexpr const char* toleranceW = "iulbf: drop tolerance w";
inline constexpr const char* dropping = "iulbf: dropping";
inline constexpr const char* pivoting = "iulbf: pivoting";
inline constexpr const char* pivotThreshold = "iulbf: pivot threshold";
inline constexpr const char* scaling = "iulbf: scaling";
inline constexpr const char* matching = "iulbf: matching";
inline constexpr const char* ordering = "iulbf: ordering";
inline constexpr const char* maxFill = "iulbf: max fill";
inline constexpr const char* apply = "iulbf: apply";
inline constexpr const char* distribution = "iulbf: distribution";
inline constexpr const char* overlap = "iulbf: overlap";
}  // namespace IulbfKeys

enum class Dropping { published, early };
enum class Pivoting { none, rook, complete };
enum class Ordering { none, amd, rcm };
enum class Application { factors, inverse };
enum class IulbfDistribution { gather, schwarz };

/// The tolerances of Algorithm 1 for one side: U and W, or L and Z.
struct Tolerances {
  double multiplier;
  double inverse;
};

struct IulbfOptions {
  explicit IulbfOptions(const Settings& settings);

  bool dropsByTolerance() const {
    return rows.multiplier + rows.inverse + columns.multiplier + columns.inverse > 0;
  }

  /// Writes what has followed from the other keys.
  void resolve(Settings& settings) const;

  Tolerances rows;
  Tolerances columns;
  Dropping dropping;
  Pivoting pivoting;
  double pivotThreshold;
  bool scaling;
  bool matching;
  std::optional<Ordering> ordering;
  double maxFill;  ///< 0 for no bound
  Application application;
  std::optional<IulbfDistribution> distribution;
  int overlap;
};

}  // namespace Bathmos::Details
