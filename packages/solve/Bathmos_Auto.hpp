#pragma once

#include <Bathmos_Preconditioner.hpp>
#include <Bathmos_Types.hpp>

namespace Bathmos::Details {

/// Runs a few iterations on a seeded system, for an application that brings its own solver.
template <class MatrixType, class Types = TypesOf<MatrixType>>
Trial<typename Types::Real, typename Types::Device> trialFor();

/// The type AUTO, which users reach through the factory.
template <class MatrixType>
class Auto final : public Preconditioner<MatrixType> {
 public:
  explicit Auto(const Teuchos::RCP<const MatrixType>& A = Teuchos::null)
      : Preconditioner<MatrixType>(autoParameters(), A, trialFor<MatrixType>()) {}
};

}  // namespace Bathmos::Details
