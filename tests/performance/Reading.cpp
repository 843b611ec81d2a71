#include "Bench.hpp"

#include <Bathmos_Gallery.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Stopwatch.hpp>

#include <MatrixMarket_Tpetra.hpp>

#include <unistd.h>

#include <filesystem>

namespace Bathmos::Bench {
namespace {

/// Five entries a row, with all 17 digits, and if asked one row that is full.
Problem toBeRead(long long side, bool denseRow) {
  Problem problem = convection2(side);
  if (!denseRow) return problem;
  problem.row = [sparse = problem.row, n = problem.numRows](long long row) {
    ProblemRow entries = sparse(row);
    for (long long column = 0; row == n / 3 && column < n; ++column)
      entries[column] += seededUniform(column);
    return entries;
  };
  return problem;
}

template <class Read>
SolveResult timed(const Comm& comm, const Read& read) {
  return medianOfThree([&] {
    return withPeakMemory(comm, [&] {
      const Stopwatch stopwatch;
      read();
      SolveResult result;
      result.setupSeconds = maxOverRanks(comm, stopwatch.seconds());
      return result;
    });
  });
}

}  // namespace

void measureReading(const Teuchos::RCP<const Comm>& comm) {
  std::string path =
      std::filesystem::temp_directory_path() / concat("bathmos-bench-", getpid(), ".mtx");
  broadcast(*comm, path);
  say(*comm, "\nreading a Matrix Market file on {} ranks", comm->getSize());
  for (const bool denseRow : {false, true}) {
    for (const long long side : {316, 1000}) {
      onRoot(*comm, [&] { writeProblem(toBeRead(side, denseRow), path); });
      const auto entries = readMatrix(comm, path)->getGlobalNumEntries();
      const SolveResult ours = timed(*comm, [&] { readMatrix(comm, path); });
      say(*comm, "  {:>8} entries{}: {:.3f} s, {:.0f} MB", entries,
          denseRow ? ", one dense row" : "", ours.setupSeconds, peakBytes(ours) / 1e6);
      if (denseRow || side < 1000) continue;
      const SolveResult theirs = timed(
          *comm, [&] { Tpetra::MatrixMarket::Reader<CrsMatrix>::readSparseFile(path, comm); });
      say(*comm, "    Tpetra's reader: {:.3f} s, {:.0f} MB; ours is {:.1f} times as fast",
          theirs.setupSeconds, peakBytes(theirs) / 1e6, theirs.setupSeconds / ours.setupSeconds);
    }
  }
  onRoot(*comm, [&] { std::filesystem::remove(path); });
}

}  // namespace Bathmos::Bench
