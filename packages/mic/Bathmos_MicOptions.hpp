#pragma once

#include <Bathmos_ParameterTable.hpp>

namespace Bathmos::Details {

namespace MicKeys {
inline constexpr const char* levelOfFill = "mic: level of fill";
inline constexpr const char* psi = "mic: psi";
inline constexpr const char* delta = "mic: delta";
inline constexpr const char* relax = "mic: relax";
inline constexpr const char* update = "mic: update";
inline constexpr const char* lineLength = "mic: line length";
inline constexpr const char* parts = "mic: parts";
inline constexpr const char* edgesPerColumn = "mic: edges per column";
}  // namespace MicKeys

enum class MicUpdate { smw, rsm, none };

struct MicOptions {
  explicit MicOptions(const Settings& settings);

  int levelOfFill;
  double psi;
  std::optional<double> delta;
  double relax;
  MicUpdate update;
  int lineLength;  ///< 0 if it is to be found
  std::optional<int> parts;
  std::optional<int> edgesPerColumn;
};

}  // namespace Bathmos::Details
