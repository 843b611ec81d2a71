#include "Census.hpp"

#include <Bathmos_Launch.hpp>
#include <Bathmos_Memory.hpp>

#include <algorithm>
#include <fstream>
#include <optional>
#include <string_view>
#include <utility>

namespace Bathmos::Testing {
namespace {

namespace Tools = Kokkos::Tools::Experimental;

/// The second request flushes the TLB, through which a page could be touched unseen.
void forgetTouchedPages() {
  for (const int request : {1, 4}) std::ofstream("/proc/self/clear_refs") << request;
}

double touchedBytes() {
  return Details::sizeIn("/proc/self/smaps_rollup", "Referenced:").value_or(0);
}

/// Kokkos takes plain functions, which find the census here.
struct Recorder {
  Census census;
  std::optional<int> announced;
  std::optional<double> bytesOfNothing;  ///< what the weighing itself touches
} recorder;

void seeEvent(const char* name) {
  const std::string_view prefix = Details::widthEvent;
  if (std::string_view(name) == "Bathmos::fence") ++recorder.census.fences;
  if (std::string_view(name).substr(0, prefix.size()) == prefix)
    recorder.announced = std::stoi(name + prefix.size());
}

void beginLaunch(const char* label, std::uint32_t /*device*/, std::uint64_t* isOurs) {
  *isOurs = recorder.announced ? 1 : 0;
  if (!recorder.announced) return;
  recorder.census.launches.push_back({label, *std::exchange(recorder.announced, std::nullopt), 0});
  if (recorder.bytesOfNothing) forgetTouchedPages();
}

void endLaunch(std::uint64_t isOurs) {
  if (isOurs != 0 && recorder.bytesOfNothing)
    recorder.census.launches.back().bytes =
        std::max(0.0, touchedBytes() - *recorder.bytesOfNothing);
}

void endReduction(std::uint64_t isOurs) {
  endLaunch(isOurs);
  ++recorder.census.fences;
}

void seeCopy(Kokkos::Tools::SpaceHandle to, const char* /*label*/, const void* /*address*/,
             Kokkos::Tools::SpaceHandle from, const char* /*label*/, const void* /*address*/,
             std::uint64_t count) {
  const auto isHost = [](const Kokkos::Tools::SpaceHandle& space) {
    return std::string_view(space.name) == "Host";
  };
  const auto bytes = static_cast<double>(count);
  Census& census = recorder.census;
  if (!isHost(to) || !isHost(from)) ++census.fences;
  if (isHost(to) == isHost(from)) return;
  (isHost(to) ? census.bytesToHost : census.bytesToDevice) += bytes;
  if (isHost(to)) census.longestToHost = std::max(census.longestToHost, bytes);
}

struct Listening {
  Listening() {
    Tools::set_profile_event_callback(seeEvent);
    Tools::set_begin_parallel_for_callback(beginLaunch);
    Tools::set_begin_parallel_reduce_callback(beginLaunch);
    Tools::set_end_parallel_for_callback(endLaunch);
    Tools::set_end_parallel_reduce_callback(endReduction);

    Tools::set_begin_deep_copy_callback(seeCopy);
  }
  Listening(const Listening&) = delete;
  Listening& operator=(const Listening&) = delete;
  ~Listening() { Tools::set_callbacks(earlier); }

  Tools::EventSet earlier = Tools::get_callbacks();
};

}  // namespace

Census Census::of(const std::function<void()>& work, bool weigh) {
  recorder = {};
  if (weigh) {
    forgetTouchedPages();
    recorder.bytesOfNothing = touchedBytes();
  }
  const Listening listening;
  work();
  return recorder.census;
}

int Census::widthOfShare(double share) const {
  std::vector<Launch> sorted = launches;
  std::sort(sorted.begin(), sorted.end(),
            [](const Launch& a, const Launch& b) { return a.width > b.width; });
  const bool weighed = std::any_of(sorted.begin(), sorted.end(),
                                   [](const Launch& launch) { return launch.bytes > 0; });
  const auto weightOf = [&](const Launch& launch) { return weighed ? launch.bytes : launch.width; };
  double left = 0;
  for (const Launch& launch : sorted) left += share * weightOf(launch);
  for (const Launch& launch : sorted) {
    left -= weightOf(launch);
    if (left <= 0) return launch.width;
  }
  return 0;
}

}  // namespace Bathmos::Testing
