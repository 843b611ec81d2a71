#pragma once

#include "Bench.hpp"

#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_Stopwatch.hpp>
#include <Bathmos_TpetraBridge.hpp>

#include <algorithm>
#include <array>

namespace Bathmos::Bench {

using Device = Bridge::Types::Device;
using Vector = Array<double, Device>;

/// The median of several runs, all ranks at once.
template <class Work>
double secondsOf(const Comm& comm, const Work& work) {
  std::array<double, 31> seconds{};
  for (double& sample : seconds) {
    comm.barrier();
    const Stopwatch stopwatch;
    work();
    sample = maxOverRanks(comm, stopwatch.seconds());
  }
  std::sort(seconds.begin(), seconds.end());
  return seconds[seconds.size() / 2];
}

inline Vector ones(int length) {
  Vector vector = allocate<double, Device>("bench::ones", length);
  fill(vector, 1.0);
  return vector;
}

/// Bytes a second of a = b + 3 c, counted as STREAM does: two reads and one write.
inline double triadBandwidth(const Comm& comm) {
  constexpr int length = 1 << 23;
  const Vector a = ones(length);
  const Vector b = ones(length);
  const Vector c = ones(length);
  const auto triad = BATHMOS_LAMBDA(int i) { a(i) = b(i) + 3 * c(i); };
  const double seconds = secondsOf(comm, [&] {
    forEach<Device>("bench::triad", {0, length}, triad);
  });
  return 3.0 * sizeof(double) * length * comm.getSize() / seconds;
}

/// The bytes a second of an apply. What the method stores counts once, although some read it
/// several times. Returns the seconds too.
inline std::pair<double, double> bandwidthOfApply(const LifeCycle<RowMatrix>& M,
                                                  const MultiVector& b) {
  const Comm& comm = *b.getMap()->getComm();
  MultiVector y(b, Teuchos::Copy);
  const double seconds = secondsOf(comm, [&] { M.apply(b, y); });
  const auto bytes =
      static_cast<double>(summaryOf(M).localBytes + 2 * sizeof(double) * y.getLocalLength());
  return {sumOverRanks(comm, bytes) / seconds, seconds};
}

}  // namespace Bathmos::Bench
