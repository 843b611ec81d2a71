#include <Bathmos_MueLuType.hpp>
#include <Bathmos_Program.hpp>
#include <Bathmos_Text.hpp>

#include <Tpetra_Core.hpp>

#include <mpi.h>
#include <unistd.h>

#include <cstdio>
#include <iostream>

using namespace Bathmos::Details;

namespace {

/// Kokkos prints its warnings to standard output as it starts, where they would spoil the JSON.
/// Returns null if it cannot start, as in a build for a GPU on a machine without one.
std::unique_ptr<Tpetra::ScopeGuard> startTrilinos(char** argv) {
  const int output = dup(STDOUT_FILENO);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  int nameOnly = 1;  // Kokkos would answer --help itself
  std::unique_ptr<Tpetra::ScopeGuard> trilinos;
  try {
    trilinos = std::make_unique<Tpetra::ScopeGuard>(&nameOnly, &argv);
  } catch (const std::exception& error) {
    std::cerr << concat("bathmos: Kokkos cannot start on ", Kokkos::DefaultExecutionSpace::name(),
                        ": ", causeIn(error.what()), '\n');
  }
  std::fflush(stdout);
  dup2(output, STDOUT_FILENO);
  close(output);
  return trilinos;
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto trilinos = startTrilinos(argv);
  if (!trilinos) return badInput;

#ifdef BATHMOS_HAS_MUELU
  registerMueLu();
#endif

  // Some of Trilinos prints to std::cout, and standard output may be carrying JSON.
  std::ostream out(std::cout.rdbuf(std::cerr.rdbuf()));
  try {
    return runProgram(Tpetra::getDefaultComm(), words, out, std::cerr);
  } catch (const std::exception& error) {
    // The other ranks may not know of this one, and would wait for ever.
    const bool isFull = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    std::cerr << "bathmos: " << (isFull ? "the memory has run out" : causeIn(error.what())) << '\n';
    if (Tpetra::getDefaultComm()->getSize() > 1) MPI_Abort(MPI_COMM_WORLD, notConverged);
    return notConverged;
  }
}
