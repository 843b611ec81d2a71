#include <Bathmos_CommonSolvers.hpp>

#include <Bathmos_Instantiation.hpp>

#include <BelosBiCGStabSolMgr.hpp>
#include <BelosPseudoBlockCGSolMgr.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>

namespace Bathmos::Details {

template <class MatrixType>
Teuchos::RCP<CommonSolver<MatrixType>> commonSolver(const std::string& name,
                                                    const Teuchos::ParameterList& parameters) {
  using Scalar = typename MatrixType::scalar_type;
  using Vectors = BelosVectors<typename TypesOf<MatrixType>::MultiVector>;
  using Operator = typename TypesOf<MatrixType>::Operator;
  Teuchos::RCP<CommonSolver<MatrixType>> solver;
  if (name == "CG") {
    solver = Teuchos::rcp(new Belos::PseudoBlockCGSolMgr<Scalar, Vectors, Operator>);
  } else if (name == "GMRES") {
    solver = Teuchos::rcp(new Belos::PseudoBlockGmresSolMgr<Scalar, Vectors, Operator>);
  } else {
    solver = Teuchos::rcp(new Belos::BiCGStabSolMgr<Scalar, Vectors, Operator>);
  }
  solver->setParameters(Teuchos::parameterList(parameters));
  return solver;
}

#define BATHMOS_INSTANTIATE(MatrixType)                                     \
  template Teuchos::RCP<CommonSolver<MatrixType>> commonSolver<MatrixType>( \
      const std::string&, const Teuchos::ParameterList&);
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
