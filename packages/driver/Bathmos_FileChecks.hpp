#pragma once

#include <Bathmos_Arguments.hpp>
#include <Bathmos_Configuration.hpp>

namespace Bathmos::Details {

/// Throws an InputError for an output that cannot be written, or that is also an input or another
/// output.
void requireSafeOutputs(const Arguments& arguments, const Configuration& configuration);

/// Whether a list names a pipe or a device, which can be read only once.
bool readsAPipe(const Teuchos::ParameterList& list);

}  // namespace Bathmos::Details
