#include <Bathmos_MueLuType.hpp>
#include <Bathmos_Program.hpp>
#include <Bathmos_Text.hpp>

#include <Tpetra_Core.hpp>

#include <mpi.h>

#include <iostream>

int main(int argc, char** argv) {
  using namespace Bathmos::Details;
  const std::vector<std::string> words(argv + 1, argv + argc);
  int nameOnly = 1;  // Kokkos would answer --help itself
  const Tpetra::ScopeGuard trilinos(&nameOnly, &argv);

#ifdef BATHMOS_HAS_MUELU
  registerMueLu();
#endif

  // Some of Trilinos prints to std::cout, and standard output may be carrying JSON.
  std::ostream out(std::cout.rdbuf(std::cerr.rdbuf()));
  try {
    const ExitStatus status = runProgram(Tpetra::getDefaultComm(), words, out, std::cerr);
    out.flush();
    return status;
  } catch (const std::exception& error) {
    // The other ranks may not know of this one, and would wait for ever.
    std::cerr << "bathmos: " << causeIn(error.what()) << '\n';
    if (Tpetra::getDefaultComm()->getSize() > 1) MPI_Abort(MPI_COMM_WORLD, notConverged);
    return notConverged;
  }
}
