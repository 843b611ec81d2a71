#include "Peers.hpp"

#include <Bathmos_Errors.hpp>

#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <filesystem>

namespace Bathmos::Bench {
namespace {

using Teuchos::ParameterList;

SolveResult runMueLu(const Peer& peer, const Case& system, int maxIterations) {
  const Teuchos::RCP<Tpetra::Operator<double>> A = Teuchos::rcp_const_cast<CrsMatrix>(system.A);
  return peer.underBelos(system, maxIterations, [&](const SolveRequest& /*request*/) {
    ParameterList keys = peer.parameters;
    try {
      return Teuchos::RCP<const Tpetra::Operator<double>>(
          MueLu::CreateTpetraPreconditioner(A, keys));
    } catch (const std::runtime_error& error) {
      throw SetupError(causeIn(error.what()));
    }
  });
}

}  // namespace

std::vector<Peer> mueLuFor(const Case& system) {
  const bool symmetric = isSymmetric(system);
  std::vector<Peer> peers;
  for (const double drop : {0.0, 0.02}) {
    for (const bool chebyshev : {true, false}) {
      ParameterList keys;
      keys.set("verbosity", "none").set("aggregation: drop tol", drop);
      // On several ranks the direct coarse solver of Trilinos 13.2 makes CG stall.
      keys.set("coarse: max size", 10).set("coarse: type", "RELAXATION");
      if (chebyshev) {
        keys.set("smoother: type", "CHEBYSHEV")
            .sublist("smoother: params")
            .set("chebyshev: degree", 2)
            .set("chebyshev: ratio eigenvalue", 10.0);
      }
      peers.push_back(
          {fmt::format("MueLu, {}, drop {}", chebyshev ? "Chebyshev(2)" : "Gauss-Seidel", drop),
           "NONE", keys, symmetric ? "CG" : "BICGSTAB", false, runMueLu});
    }
  }
  if (!symmetric) {
    peers.push_back(peers[1]);
    peers.back().solver = "GMRES";
  }
  return peers;
}

std::vector<Peer> mueLuWithModesFor(Case& system, const std::string& modesFile) {
  if (!std::filesystem::exists(modesFile)) return mueLuFor(system);
  const auto comm = system.A->getComm();
  const int perNode = readVectors(system.A->getRowMap(), modesFile).getNumVectors() == 3 ? 2 : 3;
  const auto rows = system.A->getGlobalNumRows();
  const auto map =
      Teuchos::rcp(new const Map(rows, perNode * localSize(Map(rows / perNode, 0, comm)), 0, comm));
  MultiVector b(map, 1);
  b.doImport(system.b, Bridge::Types::Import(system.b.getMap(), map), Tpetra::INSERT);
  system.b = b;
  system.A = Bridge::redistribute(*system.A, map);
  const auto modes = Teuchos::rcp(new MultiVector(readVectors(map, modesFile)));
  std::vector<Peer> peers = mueLuFor(system);
  peers.resize(2);  // dropping only harms these matrices
  for (Peer& peer : peers) {
    peer.label += ", modes";
    peer.parameters.set("number of equations", perNode)
        .set("coarse: max size", 600)
        .set("coarse: type", "CHEBYSHEV");
    peer.parameters.set("aggregation: min agg size", 4).set("rap: fix zero diagonals", true);
    peer.parameters.sublist("coarse: params")
        .set("chebyshev: degree", 30)
        .set("chebyshev: ratio eigenvalue", 1000.0)
        .set("chebyshev: boost factor", 1.3);
    peer.parameters.sublist("user data").set("Nullspace", modes);
  }
  return peers;
}

}  // namespace Bathmos::Bench
