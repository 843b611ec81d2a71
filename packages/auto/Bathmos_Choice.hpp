#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_ParameterTable.hpp>

#include <optional>
#include <string>

namespace Bathmos::Details {

template <class Scalar>
class MatrixProfile;
template <class Scalar, class Device>
struct ProfiledMatrix;

/// Below so many rows, a direct factor is worth much work.
inline constexpr long long smallSystem = 50000;

inline constexpr const char* autoMethodKey = "auto: method";
inline constexpr const char* choiceDetail = "choice";

const ParameterTable& autoParameters();

struct Choice {
  std::string type;
  std::string cause;  ///< completes "..., because"
  Teuchos::ParameterList keys{};
  std::string second{};  ///< the type to take if its set-up fails, where that is not IULBF
};

/// The method that AUTO's settings name, or that their other keys belong to. Throws an InputError
/// if those are two.
std::optional<Choice> choiceOfKeys(const Settings& settings);

/// The choice's own keys, and those of AUTO's settings that its method takes.
Teuchos::ParameterList keysFor(const Choice& choice, const Settings& settings);

/// The rules of docs/choosing.md. Collective.
template <class Scalar, class Device>
Choice choiceFor(const ProfiledMatrix<Scalar, Device>& matrix);

/// Whether it is factored with no look at its structure. Collective.
template <class Scalar, class Device>
bool isTiny(const ProfiledMatrix<Scalar, Device>& A);

/// Whether its couplings have the signs of edges that point either way. Collective.
template <class Scalar>
bool mayHaveEdgeElements(const MatrixProfile<Scalar>& A);

/// Whether a direct factor should follow at once if the first attempt fails. Collective.
template <class Scalar>
bool factorsNext(const MatrixProfile<Scalar>& A);

/// Whether a matrix is large, and like a scalar differential operator. Collective.
template <class Scalar>
bool mayCoarsen(const MatrixProfile<Scalar>& A);

/// For a small system with a bearable factor, the iterations that take half as long as that does.
/// Collective.
template <class Scalar>
std::optional<int> iterationsBeforeDirect(const MatrixProfile<Scalar>& A);

/// What to try when the set-up of a choice has failed, if anything.
std::optional<Choice> choiceAfter(const Choice& failed, const SetupError& error);

}  // namespace Bathmos::Details
