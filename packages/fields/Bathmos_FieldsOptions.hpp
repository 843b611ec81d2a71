#pragma once

#include <Bathmos_ParameterTable.hpp>

namespace Bathmos::Details {
namespace FieldsKeys {
inline constexpr const char* form = "fields: form";
inline constexpr const char* schur = "fields: schur";
inline constexpr const char* second = "fields: second";
inline constexpr const char* steps = "fields: steps";
inline constexpr const char* augmentation = "fields: augmentation";
inline constexpr const char* firstSolver = "fields: first solver";
inline constexpr const char* firstKeys = "fields: first parameters";
inline constexpr const char* secondSolver = "fields: second solver";
inline constexpr const char* secondKeys = "fields: second parameters";
}  // namespace FieldsKeys

enum class BlockForm { diagonal, lower, upper, full };
/// Those before `probed` are made for saddle points.
enum class SchurKind {
  diagonal,
  simple,
  sum,
  commutator,
  augmented,
  given,
  probed,
  projected,
  nodeBlocks,
  columnSums
};

/// The settings of FIELDS. An empty one is left to the method.
struct FieldsOptions {
  explicit FieldsOptions(const Settings& settings);

  std::optional<BlockForm> form;
  std::optional<SchurKind> schur;
  std::optional<std::vector<int>> second;
  int steps;
  double augmentation;
};

}  // namespace Bathmos::Details
