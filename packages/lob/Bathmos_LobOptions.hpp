#pragma once

#include <Bathmos_BlockSolver.hpp>
#include <Bathmos_DenseMatrix.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_SharedSystem.hpp>

#include <optional>
#include <vector>

namespace Bathmos::Details {

enum class LobForm { direct, bssor };
enum class Approximation { none, lumping, svd, projection, twoSided, patches, original };
enum class BasisKind { coordinates, nodeNumber, trigonometric, user, walk };
enum class PartitionKind { graph, boxes, ranks, user, grid };
enum class LobDistribution { given, gather };
enum class BlockSolverKind { exact, ilu };

/// The settings of LOB. An empty one is left to the method.
struct LobOptions {
  /// Throws an InputError if the settings contradict each other.
  explicit LobOptions(const Settings& settings);

  LobForm form;
  double omega;
  std::optional<double> theta;
  std::optional<Approximation> approximation;
  std::optional<BasisKind> basis;
  std::optional<int> degree;
  std::optional<int> rank;
  bool tensorBasis;
  std::optional<PartitionKind> partition;
  std::optional<int> subdomainSize;
  std::optional<int> boxSide;
  std::optional<std::vector<int>> parts;
  std::optional<int> levelOfFill;  ///< empty for exact blocks
  std::optional<Precision> precision;
  double shift;
  std::optional<Placement> placement;
  std::optional<bool> storedCorrection;
};

namespace LobKeys {
inline constexpr const char* form = "lob: form";
inline constexpr const char* omega = "lob: omega";
inline constexpr const char* theta = "lob: theta";
inline constexpr const char* approximation = "lob: approximation";
inline constexpr const char* basis = "lob: basis";
inline constexpr const char* degree = "lob: degree";
inline constexpr const char* rank = "lob: rank";
inline constexpr const char* tensorBasis = "lob: tensor basis";
inline constexpr const char* partition = "lob: partition";
inline constexpr const char* subdomainSize = "lob: subdomain size";
inline constexpr const char* boxSide = "lob: box side";
inline constexpr const char* parts = "lob: parts";
inline constexpr const char* blockSolver = "lob: block solver";
inline constexpr const char* levelOfFill = "lob: level of fill";
inline constexpr const char* precision = "lob: precision";
inline constexpr const char* shift = "lob: shift";
inline constexpr const char* distribution = "lob: distribution";
inline constexpr const char* capacitance = "lob: capacitance";
inline constexpr const char* storedCorrection = "lob: stored correction";
inline constexpr const char* capacitanceSolver = "lob: capacitance solver";
inline constexpr const char* capacitanceKeys = "lob: capacitance parameters";
}  // namespace LobKeys

/// Such input is tied to the matrix's own distribution.
bool hasInputByRow(const Settings& settings);

/// Whether scattered rows are better brought to one rank, where subdomains can be found.
inline bool mayGatherForLob(long long rows, int ranks) {
  return ranks <= 4 && rows > 10000 && rows <= 4000000;
}

}  // namespace Bathmos::Details
