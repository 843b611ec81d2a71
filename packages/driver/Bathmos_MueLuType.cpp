#include <Bathmos_MueLuType.hpp>

#include <Bathmos_OtherTypes.hpp>
#include <Bathmos_StratimikosList.hpp>

#include <MueLu_CreateTpetraPreconditioner.hpp>

namespace Bathmos::Details {

void registerMueLu() {
  using RowMatrix = Tpetra::RowMatrix<>;
  using Operator = Tpetra::Operator<>;
  otherTypes()[mueLuType] = [](const Teuchos::RCP<const RowMatrix>& A,
                               Teuchos::ParameterList keys) -> Teuchos::RCP<const Operator> {
    if (!keys.isParameter("verbosity") && !keys.isSublist("Hierarchy"))
      keys.set("verbosity", "none");
    return MueLu::CreateTpetraPreconditioner(
        Teuchos::RCP<Operator>(Teuchos::rcp_const_cast<RowMatrix>(A)), keys);
  };
}

}  // namespace Bathmos::Details
