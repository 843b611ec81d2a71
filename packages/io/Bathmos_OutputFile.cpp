#include <Bathmos_OutputFile.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Text.hpp>

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <utility>

namespace Bathmos::Details {
namespace {

namespace fs = std::filesystem;

std::atomic<const char*> unfinished = nullptr;

void removeUnfinishedAndDie(int signal) {
  if (const char* const path = unfinished) unlink(path);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void removeOnSignal(const fs::path& path) {
  unfinished = path.c_str();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const auto before = std::signal(signal, removeUnfinishedAndDie);
    if (before != SIG_DFL) std::signal(signal, before);
  }
}

std::string linkTo(int descriptor) { return concat("/proc/self/fd/", descriptor); }

/// Such a file vanishes even when mpiexec answers Ctrl-C with SIGKILL. -1 where there are none.
int openWithoutAName([[maybe_unused]] const fs::path& folder) {
#ifdef O_TMPFILE
  if (access("/proc/self/fd", F_OK) == 0) return open(folder.c_str(), O_TMPFILE | O_WRONLY, 0666);
#endif
  return -1;
}

}  // namespace

OutputFile::OutputFile(std::string path) : path_(std::move(path)), target_(path_) {
  std::error_code error;
  const fs::file_status status = fs::status(target_, error);
  if (fs::is_directory(status) || !target_.has_filename()) fail("it is a folder");
  if (fs::is_regular_file(status)) {
    if (access(path_.c_str(), W_OK) != 0) fail(std::strerror(errno));
    target_ = fs::canonical(target_);
  }
  if (!fs::is_other(status)) {
    temporary_ = fs::absolute(target_).parent_path() / concat(".bathmos-", getpid(), ".part");
    nameless_ = openWithoutAName(temporary_.parent_path());
  }
  const char* const mode = fs::path(path_).extension() == ".gz" ? "wb" : "wbT";
  file_ = nameless_ >= 0 ? gzdopen(dup(nameless_), mode)
                         : gzopen((temporary_.empty() ? target_ : temporary_).c_str(), mode);
  if (file_ == nullptr) fail(std::strerror(errno));
  if (!temporary_.empty()) removeOnSignal(temporary_);
  if (fs::is_regular_file(status))
    fs::permissions(nameless_ >= 0 ? linkTo(nameless_) : temporary_.string(), status.permissions(),
                    error);
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) gzclose(file_);
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
  if (nameless_ >= 0) close(nameless_);
  unfinished = nullptr;
}

void OutputFile::write(std::string_view text) {
  if (gzfwrite(text.data(), 1, text.size(), file_) != text.size()) fail(std::strerror(errno));
}

void OutputFile::commit() {
  if (gzclose(std::exchange(file_, nullptr)) != Z_OK) fail(std::strerror(errno));
  if (temporary_.empty()) return;
  if (nameless_ >= 0) {
    unlink(temporary_.c_str());
    if (linkat(AT_FDCWD, linkTo(nameless_).c_str(), AT_FDCWD, temporary_.c_str(),
               AT_SYMLINK_FOLLOW) != 0)
      fail(std::strerror(errno));
  }
  std::error_code error;
  fs::rename(temporary_, target_, error);
  if (error) fail(error.message());
}

void OutputFile::fail(const std::string& cause) const {
  throw InputError(concat(path_, ": cannot write the file: ", cause));
}

}  // namespace Bathmos::Details
