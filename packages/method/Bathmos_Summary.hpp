#pragma once

#include <Bathmos_ParameterTable.hpp>

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace Bathmos::Details {

struct Cohesion;

/// What the preparing step has found, as far as an iteration can use it.
struct Findings {
  /// Makes room for S and the units, where there are none yet.
  void beginToScale(int numRows) {
    if (!std::exchange(scales, true)) symmetriser = units = std::vector<double>(numRows, 1);
  }

  /// CG converges on S A with the preconditioner M S^{-1}, once `exactRows` have no residual.
  bool suitsCg = false;
  /// M solves some rows exactly, so that one step x + M r leaves no residual in them.
  bool exactRows = false;
  std::vector<double> symmetriser{};  ///< S on this rank's rows, if `scales`; and likewise
  std::vector<double> units{};        ///< the sizes at which the unknowns weigh alike
  bool indefinite = false;            ///< M is, in those rows
  bool scales = false;
  bool hasUnits = false;                        ///< other than 1
  std::shared_ptr<const Cohesion> cohesion{};   ///< under S and the units, if they change free rows
  std::vector<int> emptyRows{};                 ///< on this rank; their columns are empty too
  std::optional<std::vector<double>> fields{};  ///< of this rank's rows, if they were given
};

// Details that are sentences.
inline constexpr const char* foundDetail = "found";
inline constexpr const char* choiceDetail = "choice";
inline constexpr const char* triedDetail = "tried";
inline constexpr const char* guessDetail = "guess";
inline constexpr const char* modesDetail = "modes";
inline constexpr const char* fasterDetail = "faster";

/// What a preconditioner tells about itself.
struct Summary {
  Settings settings;                 ///< with every "auto" resolved, once computed
  std::string method{};              ///< the type, or what AUTO chose
  Teuchos::ParameterList details{};  ///< the method's own figures, the same on every rank
  std::size_t localBytes = 0;
  bool positiveDefinite = false;  ///< matrix and operator are symmetric, and seem to be definite
  bool safeForCg = false;         ///< so they are as the application has them
  bool singular = false;          ///< the matrix is, and the operator gives one of the solutions
  bool direct = false;            ///< the operator is the inverse, but for rounding
  bool factors = false;           ///< it is the inverse of the prepared matrix
  bool roundsVectors = false;     ///< to single precision, which CG and flexible solvers bear
  Findings findings{};
  bool readsOnceForAPanel = false;
  bool complexLinear = false;  ///< on the real form of a complex matrix, the operator is one too

  // What it costs, as far as a solve can use that.
  double passes = 1.5;              ///< an apply takes as long as reading its bytes so many times
  bool refreshGainsLittle = false;  ///< over a set-up from nothing, as with a factorisation
  std::optional<double> likelyIterations{};  ///< if they grow with the matrix
};

}  // namespace Bathmos::Details
