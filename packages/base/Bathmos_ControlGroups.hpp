#pragma once

#include <optional>
#include <string>

namespace Bathmos::Details {

/// The bytes left under the tightest memory limit of a process's control group and of those above
/// it, in either version of Linux's cgroups. Slurm and container runtimes set such limits.
std::optional<double> roomInControlGroups(const std::string& membership = "/proc/self/cgroup",
                                          const std::string& mount = "/sys/fs/cgroup");

}  // namespace Bathmos::Details
