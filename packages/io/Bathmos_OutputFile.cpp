#include <Bathmos_OutputFile.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Text.hpp>

#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <utility>

namespace Bathmos::Details {

namespace fs = std::filesystem;

OutputFile::OutputFile(std::string path) : path_(std::move(path)), target_(path_) {
  std::error_code error;
  const fs::file_status status = fs::status(target_, error);
  if (fs::is_directory(status) || !target_.has_filename()) fail("it is a folder");
  if (fs::is_regular_file(status)) {
    if (access(path_.c_str(), W_OK) != 0) fail(std::strerror(errno));
    target_ = fs::canonical(target_);
  }
  if (!fs::is_other(status)) {
    temporary_ = target_.parent_path() / concat(".bathmos-", getpid(), ".part");
  }
  const bool compressed = fs::path(path_).extension() == ".gz";
  file_ = gzopen((temporary_.empty() ? target_ : temporary_).c_str(), compressed ? "wb" : "wbT");
  if (file_ == nullptr) fail(std::strerror(errno));
  if (fs::is_regular_file(status)) fs::permissions(temporary_, status.permissions(), error);
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) gzclose(file_);
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
}

void OutputFile::write(std::string_view text) {
  if (gzfwrite(text.data(), 1, text.size(), file_) != text.size()) fail(std::strerror(errno));
}

void OutputFile::commit() {
  if (gzclose(std::exchange(file_, nullptr)) != Z_OK) fail(std::strerror(errno));
  if (temporary_.empty()) return;
  std::error_code error;
  fs::rename(temporary_, target_, error);
  if (error) fail(error.message());
}

void OutputFile::requireWritable(const std::string& path) {
  // Opening and closing a pipe would end it for its reader.
  std::error_code ignored;
  if (!fs::is_other(path, ignored)) const OutputFile trial(path);
}

void OutputFile::fail(const std::string& cause) const {
  throw InputError(concat(path_, ": cannot write the file: ", cause));
}

}  // namespace Bathmos::Details
