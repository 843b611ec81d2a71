#include "Bench.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_Stopwatch.hpp>

#include <cstdlib>
#include <sstream>

namespace Bathmos::Bench {

void measureThreads(const Case& system) {
  constexpr int repeats = 21;
  const Comm& comm = *system.A->getComm();
  const char* const earlier = std::getenv("BATHMOS_ONE_THREAD");
  std::istringstream onOneThread(earlier == nullptr ? "" : earlier);
  for (const char* method : {"STAIR", "LOB"}) {
    const auto M = Factory::create<RowMatrix>(method, system.A);
    M->compute();
    MultiVector y(system.b, Teuchos::Copy);
    std::array<double, repeats> times{};
    for (double& time : times) {
      const Stopwatch stopwatch;
      M->apply(system.b, y);
      Kokkos::fence();
      time = stopwatch.seconds();
    }
    std::sort(times.begin(), times.end());
    const double seconds = times[repeats / 2];
    const double norm = y.getVector(0)->norm2();
    double oneSeconds = 0;
    double oneNorm = 0;
    if (onOneThread >> oneSeconds >> oneNorm) {
      say(comm,
          "{} on {}: apply takes {:.1f} ms on one thread and {:.1f} ms on {}, {:.2f} times as "
          "fast; the results' norms differ by {:.1e}",
          method, system.name, 1e3 * oneSeconds, 1e3 * seconds,
          MultiVector::execution_space().concurrency(), oneSeconds / seconds,
          std::abs(norm / oneNorm - 1));
    } else {
      say(comm, "{} {}", seconds, norm);
    }
  }
}

}  // namespace Bathmos::Bench
