#pragma once

#include <Bathmos_BelosVectors.hpp>

#include <BelosSolverManager.hpp>

namespace Bathmos::Details {

template <class MatrixType, class Types = TypesOf<MatrixType>>
using CommonSolver =
    Belos::SolverManager<typename Types::Scalar, BelosVectors<typename Types::MultiVector>,
                         typename Types::Operator>;

/// Belos's "CG", "GMRES" or "BICGSTAB", on BelosVectors.
template <class MatrixType>
Teuchos::RCP<CommonSolver<MatrixType>> commonSolver(const std::string& name,
                                                    const Teuchos::ParameterList& parameters);

}  // namespace Bathmos::Details
