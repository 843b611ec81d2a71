#pragma once

#include <Bathmos_Criteria.hpp>

#include <Teuchos_ParameterList.hpp>

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace Bathmos::Details {

/// The keys of a solve's parameter list. Most are those of Ifpack2's Belos test driver.
namespace ListKeys {
inline constexpr const char* matrixMarketFile = "mm_file";
inline constexpr const char* harwellBoeingFile = "hb_file";
inline constexpr const char* rhsFile = "rhs_mm_file";
inline constexpr const char* guessFile = "guess_mm_file";
inline constexpr const char* modesFile = "near_null_space_mm_file";
inline constexpr const char* ifpack2ModesFile = "nullMvec_mm_file";
inline constexpr const char* fieldsFile = "fields_mm_file";
inline constexpr const char* gradientFile = "gradient_mm_file";
inline constexpr const char* verticesFile = "vertices_mm_file";
inline constexpr const char* schurFile = "schur_mm_file";
inline constexpr const char* blockSize = "block_size";
inline constexpr const char* coordinatesFile = "coordinates_mm_file";
inline constexpr const char* problem = "problem";
inline constexpr const char* rhs = "rhs";
inline constexpr const char* triangle = "triangle";
inline constexpr const char* solver = "solver_type";
inline constexpr const char* belos = "Belos";
inline constexpr const char* preconditioner = "Ifpack2::Preconditioner";
inline constexpr const char* ifpack2 = "Ifpack2";
inline constexpr const char* side = "Preconditioner Side";
inline constexpr const char* expectedIterations = "expectNumIters";
inline constexpr const char* reuse = "reuse";
inline constexpr const char* earlierSolutions = "earlier_solutions";
inline constexpr const char* absoluteTolerance = "absolute_tolerance";
inline constexpr const char* relativeTo = "relative_to";
inline constexpr const char* tolerance = "Convergence Tolerance";
inline constexpr const char* maxIterations = "Maximum Iterations";
inline constexpr const char* restart = "Num Blocks";

inline constexpr std::array files{matrixMarketFile, harwellBoeingFile, rhsFile,    guessFile,
                                  coordinatesFile,  modesFile,         fieldsFile, gradientFile,
                                  verticesFile,     schurFile};
}  // namespace ListKeys

/// Throws an InputError for a key, outside the sublists, that is unknown or of the wrong type.
void requireKnownKeys(const Teuchos::ParameterList& list);

/// The keys that may stand outside the sublists.
std::vector<std::string> topKeys();

/// Throws the InputErrors of a solve that do not depend on the matrix.
void requireValidList(const Teuchos::ParameterList& list);

/// What becomes of a preconditioner when the values of its matrix change.
enum class Reuse { keep, refresh, rebuild };
inline constexpr std::array namesOfReuse{"keep", "refresh", "rebuild"};

/// What a parameter list asks of a solve.
struct SolveRequest {
  /// Throws an InputError for an unknown key or type, or a value that does not fit its key.
  explicit SolveRequest(const Teuchos::ParameterList& list);

  /// Throws an InputError for criteria that no solve can meet.
  void take(const Criteria& criteria);

  std::string preconditioner;  ///< in upper case
  Teuchos::ParameterList preconditionerParameters;
  std::optional<std::string> solver;  ///< in upper case
  Teuchos::ParameterList solverParameters;
  std::optional<bool> leftSide;
  double tolerance = 1e-8;
  double absoluteTolerance = 0;
  RelativeTo relativeTo = RelativeTo::rhs;
  int maxIterations = 10000;
  std::optional<int> expectedIterations;
  std::optional<Reuse> reuse;
  std::optional<int> earlierSolutions;  ///< on which a guess is improved

  /// The products with the matrix after which a run that stagnates is given up, if something else
  /// could follow.
  std::optional<int> patience;

  /// Is shown this rank's part of each iterate.
  std::function<void(std::vector<double>)> onIterate;
};

/// `given` with the type of `model`, where that loses nothing: 2 for 2.0, or the reverse.
Teuchos::ParameterEntry withTypeOf(const Teuchos::ParameterEntry& model,
                                   const Teuchos::ParameterEntry& given);

/// The value with the type that its spelling suggests.
Teuchos::ParameterEntry entrySpelt(const std::string& text);

}  // namespace Bathmos::Details
