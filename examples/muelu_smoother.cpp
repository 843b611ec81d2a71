// Every method as the smoother of a multigrid cycle of MueLu.

#include "Heat.hpp"

#include <Bathmos_MueLuSmoother.hpp>

#include <MueLu_FactoryManager.hpp>
#include <MueLu_Hierarchy.hpp>
#include <MueLu_SmootherFactory.hpp>
#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>

// MueLu's default global ordinal need not be Tpetra's.
template <template <class...> class Class>
using OnOurTypes = Class<double, Map::local_ordinal_type, Index, Map::node_type>;

int main(int argc, char** argv) {
  return run(argc, argv, [] {
    const auto A = laplacian(100);
    const auto b = constant(*A, 1);
    const Teuchos::RCP<OnOurTypes<Xpetra::CrsMatrix>> rows =
        Teuchos::rcp(new OnOurTypes<Xpetra::TpetraCrsMatrix>(A));
    const auto wrapped = Teuchos::rcp(new OnOurTypes<Xpetra::CrsMatrixWrap>(rows));

    bool solved = true;
    for (const char* type : {"AUTO", "STAIR", "LOB", "MIC-SMW", "IULBF", "MULTISPLITTING"}) {
      const auto smoother = Teuchos::rcp(new Bathmos::MueLuSmoother<>(type));

      OnOurTypes<MueLu::FactoryManager> manager;
      const auto factory = Teuchos::rcp(new OnOurTypes<MueLu::SmootherFactory>(smoother));
      factory->SetParameter("keep smoother data", Teuchos::ParameterEntry(true));
      manager.SetFactory("Smoother", factory);
      OnOurTypes<MueLu::Hierarchy> hierarchy(wrapped);
      hierarchy.SetDefaultVerbLevel(MueLu::None);
      hierarchy.SetMaxCoarseSize(200);
      // With its data kept, a second set-up only refreshes the numbers of the finest smoother.
      const auto finest = hierarchy.GetLevel(0);
      finest->Keep("PreSmoother data", factory.get());
      hierarchy.Setup(manager);
      hierarchy.Setup(manager);
      const auto kept = finest->Get<Teuchos::RCP<OnOurTypes<MueLu::SmootherPrototype>>>(
          "PreSmoother data", factory.get());
      const auto M = dynamic_cast<const Bathmos::MueLuSmoother<>&>(*kept).getPreconditioner();
      solved = solved && M->getNumInitialize() == 1 && M->getNumCompute() == 2;

      const auto x = constant(*A, 0);
      hierarchy.Iterate(*Xpetra::toXpetra(b), *Xpetra::toXpetra(x), 20);
      solved = solves(type, *A, *x, *b) && hierarchy.GetNumLevels() > 1 && solved;
    }
    return solved;
  });
}
