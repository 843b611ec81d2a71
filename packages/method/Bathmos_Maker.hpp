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

/// The maker of all types. The package `types` defines it from its table.
template <class Scalar, class Device>
std::unique_ptr<Method<Scalar, Device>> makeMethod(const std::string& type,
                                                   const Teuchos::ParameterList& keys);

/// The type that chooses among the others, and those of the sparse direct solvers.
inline constexpr const char* defaultMethod = "AUTO";
inline constexpr const char* directType = "DIRECT";
inline constexpr const char* mumpsType = "MUMPS";

}  // namespace Bathmos::Details
