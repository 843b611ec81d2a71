#pragma once

#include <Teuchos_ParameterList.hpp>

#include <optional>

namespace Bathmos::Details {

/// The type under which the program runs MueLu.
inline constexpr const char* mueLuType = "MUELU";

/// Our list for the Stratimikos list that `input` is or holds at any depth, if there is one. Throws
/// an InputError if it holds several that differ, or one whose solver Belos has no twin of.
std::optional<Teuchos::ParameterList> fromStratimikos(const Teuchos::ParameterList& input);

/// The solver and the preconditioner of one of our lists, for an application that has called
/// registerWithStratimikos().
Teuchos::ParameterList toStratimikos(const Teuchos::ParameterList& ours);

}  // namespace Bathmos::Details
