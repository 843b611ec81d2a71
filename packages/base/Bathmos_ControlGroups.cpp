#include <Bathmos_ControlGroups.hpp>

#include <algorithm>
#include <fstream>

namespace Bathmos::Details {
namespace {

struct Controller {
  const char* folder;
  const char* limit;
  const char* usage;
  const char* cachePrefix;  ///< of the lines of memory.stat that count the groups below too
};

constexpr Controller version1{"/memory", "/memory.limit_in_bytes", "/memory.usage_in_bytes",
                              "total_"};
constexpr Controller version2{"", "/memory.max", "/memory.current", ""};

/// Cached files count as used, but give way.
double cachedBytes(const std::string& group, const std::string& prefix) {
  std::ifstream statistics(group + "/memory.stat");
  double total = 0;
  double bytes = 0;
  for (std::string name; statistics >> name >> bytes;) {
    if (name == prefix + "active_file" || name == prefix + "inactive_file") total += bytes;
  }
  return total;
}

std::optional<double> roomIn(const std::string& group, const Controller& controller) {
  double limit = 0;
  if (!(std::ifstream(group + controller.limit) >> limit)) return std::nullopt;
  double usage = 0;
  std::ifstream(group + controller.usage) >> usage;
  return limit - std::max(0.0, usage - cachedBytes(group, controller.cachePrefix));
}

}  // namespace

std::optional<double> roomInControlGroups(const std::string& membership, const std::string& mount) {
  std::optional<double> least;
  std::ifstream lines(membership);
  std::string number;
  std::string names;
  for (std::string path;
       getline(lines, number, ':') && getline(lines, names, ':') && getline(lines, path);) {
    if (!names.empty() && (',' + names + ',').find(",memory,") == std::string::npos) continue;
    const Controller& controller = names.empty() ? version2 : version1;
    const std::string top = mount + controller.folder;
    // A container may see its own group at the top, under a path that leads nowhere.
    for (std::size_t end = path.size(); end != std::string::npos; end = path.rfind('/')) {
      path.resize(end);
      if (const auto room = roomIn(top + path, controller))
        least = std::min(least.value_or(*room), *room);
    }
  }
  return least;
}

}  // namespace Bathmos::Details
