#include <Bathmos_ProgressLine.hpp>

#include <Bathmos_Progress.hpp>
#include <Bathmos_Text.hpp>

#include <fmt/format.h>

#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <fstream>

namespace Bathmos::Details {
namespace {

using namespace std::chrono_literals;

constexpr const char* eraseLine = "\r\033[K";

/// mpiexec gives a rank a pipe, and copies from it to its own standard error.
bool launcherHasTerminal() {
  const std::string parent = concat("/proc/", getppid());
  std::string name;
  std::ifstream(parent + "/comm") >> name;
  const bool launcher = name.rfind("mpi", 0) == 0 || name == "orterun" || name == "prterun";
  std::error_code ignored;
  const std::string target = std::filesystem::read_symlink(parent + "/fd/2", ignored);
  return launcher && std::filesystem::is_fifo("/proc/self/fd/2", ignored) &&
         (target.rfind("/dev/pts/", 0) == 0 || target.rfind("/dev/tty", 0) == 0);
}

}  // namespace

bool ProgressLine::hasTerminal() { return isatty(STDERR_FILENO) != 0 || launcherHasTerminal(); }

ProgressLine::ProgressLine() : thread_([this] { drawUntilDone(); }) {
  listenToProgress([this](const std::string& activity) {
    const std::lock_guard lock(mutex_);
    activity_ = activity;
  });
}

ProgressLine::~ProgressLine() {
  listenToProgress(nullptr);
  {
    const std::lock_guard lock(mutex_);
    done_ = true;
  }
  wakeUp_.notify_one();
  thread_.join();
}

void ProgressLine::drawUntilDone() {
  std::unique_lock lock(mutex_);
  bool drawn = false;
  for (auto pause = 300ms; !wakeUp_.wait_for(lock, pause, [this] { return done_; });
       pause = 100ms) {
    std::fputs(fmt::format("{}{:5.1f} s  {}", eraseLine, clock_.seconds(), activity_.substr(0, 70))
                   .c_str(),
               stderr);
    drawn = true;
  }
  if (!drawn) return;
  std::fputs(eraseLine, stderr);
  std::this_thread::sleep_for(20ms);  // or mpiexec may pass on the summary first
}

}  // namespace Bathmos::Details
