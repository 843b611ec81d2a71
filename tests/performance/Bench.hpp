#pragma once

#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_SolveResult.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <string>
#include <vector>

namespace Bathmos::Bench {

using namespace Details;

/// A system of the benchmark: b is all ones.
struct Case {
  /// `source` is a gallery problem or a matrix file.
  Case(const Teuchos::RCP<const Comm>& comm, const std::string& source);

  /// Runs one of Bathmos's methods with its defaults, and with the solver that suits it if none is
  /// named.
  SolveResult solveWith(const std::string& method, int maxIterations = 10000,
                        const std::string& solver = "") const;

  double matrixBytes() const;

  std::string name;
  Teuchos::RCP<const CrsMatrix> A;
  MultiVector b;
  double tolerance;
  Teuchos::ParameterList keys;  ///< of the method
};

inline double totalSeconds(const SolveResult& result) {
  return result.setupSeconds + result.solveSeconds;
}

/// Starts a run on all ranks at once, from a heap that holds no spare pages, and records by how
/// much the resident memory rose at most, summed over the ranks.
SolveResult withPeakMemory(const Comm& comm, const std::function<SolveResult()>& run);

inline double peakBytes(const SolveResult& result) {
  return result.details.get<double>("peak_bytes");
}

/// Of a run and two more, the one of median time.
template <class Run>
SolveResult medianOfThree(const SolveResult& first, const Run& run) {
  std::array<SolveResult, 3> results{first, run(), run()};
  std::sort(results.begin(), results.end(),
            [](const auto& a, const auto& b) { return totalSeconds(a) < totalSeconds(b); });
  return results[1];
}

template <class Run>
SolveResult medianOfThree(const Run& run) {
  return medianOfThree(run(), run);
}

template <class... Arguments>
void say(const Comm& comm, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  if (comm.getRank() != 0) return;
  fmt::print("{}\n", fmt::format(format, std::forward<Arguments>(arguments)...));
  std::fflush(stdout);
}

/// Bathmos's methods beside the best setting of each library: IFPACK2, MUELU, BOOMERAMG or
/// CUSPARSE.
void compare(const Case& system, const std::vector<std::string>& methods,
             const std::vector<std::string>& libraries);

/// Prints a line of JSON for each solve. The words are a folder, a tolerance, a time limit, and the
/// ways to solve.
void measureApplication(const Teuchos::RCP<const Comm>& comm,
                        const std::vector<std::string>& words);

/// Writes a gallery problem and its geometry. The words are NAME:SIZE and a folder.
void exportProblem(const Teuchos::RCP<const Comm>& comm, const std::vector<std::string>& words);

/// New values, many columns and time steps, on the folders of application systems or on gallery
/// problems.
void measureSequences(const Teuchos::RCP<const Comm>& comm,
                      const std::vector<std::string>& sources);

/// Our ILU(k), aggregation, colouring and frontal solver beside those of Kokkos Kernels and Tacho.
void compareWithLibraries(const Teuchos::RCP<const Comm>& comm);

/// Iterations, messages and bytes on 1, 2, 4, ... of the ranks.
void measureTraffic(const Teuchos::RCP<const Comm>& comm, const std::vector<std::string>& methods);

/// Our reader of files beside Tpetra's, and against the size of the file.
void measureReading(const Teuchos::RCP<const Comm>& comm);

/// IULBF and MULTISPLITTING, each beside the kind of Schwarz that it competes with.
void compareWithSchwarz(const Case& system);

/// IULBF beside Ifpack2's factorisations, on every matrix in a folder.
void compareOnCollection(const Teuchos::RCP<const Comm>& comm, const std::string& folder);

/// The stair solve and LOB's apply against the triad, and the former against itself on one lane.
void measureBandwidth(const Teuchos::RCP<const Comm>& comm);

/// Time and memory from n to 10 n rows, and the memory against the matrix's.
void measureScaling(const Teuchos::RCP<const Comm>& comm, const std::vector<std::string>& methods);

}  // namespace Bathmos::Bench
