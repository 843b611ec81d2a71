#pragma once

#include <Bathmos_Choice.hpp>
#include <Bathmos_Preconditioner.hpp>

namespace Bathmos::Details {

/// The type AUTO, which users reach through the factory.
template <class MatrixType>
class Auto final : public Preconditioner<MatrixType> {
 public:
  explicit Auto(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Preconditioner<MatrixType>(autoParameters(), A) {}
};

}  // namespace Bathmos::Details
