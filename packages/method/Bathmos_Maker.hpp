#pragma once

#include <Teuchos_ParameterList.hpp>

#include <memory>
#include <string>

namespace Bathmos::Details {

template <class Scalar, class Device>
class Method;

template <class Scalar, class Device>
struct ProfiledMatrix;

/// Makes a method from its type and its keys. Throws an InputError for any fault in them.
template <class Scalar, class Device>
using Maker = std::unique_ptr<Method<Scalar, Device>> (*)(const std::string& type,
                                                          const Teuchos::ParameterList& keys);

/// The maker of all types. The package `auto` defines it from its table.
template <class Scalar, class Device>
std::unique_ptr<Method<Scalar, Device>> makeMethod(const std::string& type,
                                                   const Teuchos::ParameterList& keys);

/// The types of the sparse direct solver, and of the two levels for waves.
inline constexpr const char* directType = "MUMPS";
inline constexpr const char* wavesType = "WAVES";

}  // namespace Bathmos::Details
