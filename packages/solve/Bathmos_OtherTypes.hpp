#pragma once

#include <Tpetra_Operator.hpp>
#include <Tpetra_RowMatrix.hpp>

#include <functional>
#include <map>

namespace Bathmos::Details {

/// Preconditioners of libraries that only the program links, by their types in capitals. A solve
/// takes them, but the factory does not.
inline auto& otherTypes() {
  using Make = std::function<Teuchos::RCP<const Tpetra::Operator<>>(
      const Teuchos::RCP<const Tpetra::RowMatrix<>>&, const Teuchos::ParameterList&)>;
  static std::map<std::string, Make> types;
  return types;
}

}  // namespace Bathmos::Details
