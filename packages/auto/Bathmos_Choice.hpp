#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_ParameterTable.hpp>

#include <optional>
#include <string>

namespace Bathmos::Details {

template <class Scalar>
class MatrixProfile;
struct Hints;

inline constexpr const char* autoMethodKey = "auto: method";
inline constexpr const char* choiceDetail = "choice";

const ParameterTable& autoParameters();

struct Choice {
  std::string type;
  std::string cause;  ///< completes "..., because"
  Teuchos::ParameterList keys{};
};

/// The method that AUTO's settings name, or that their other keys belong to. Throws an InputError
/// if those are two.
std::optional<Choice> choiceOfKeys(const Settings& settings);

/// The choice's own keys, and those of AUTO's settings that its method takes.
Teuchos::ParameterList keysFor(const Choice& choice, const Settings& settings);

/// The rules of docs/choosing.md. Collective.
template <class Scalar>
Choice choiceFor(const MatrixProfile<Scalar>& A, const Hints& hints);

/// What to try when the set-up of a choice has failed, if anything.
std::optional<Choice> choiceAfter(const Choice& failed, const SetupError& error);

}  // namespace Bathmos::Details
