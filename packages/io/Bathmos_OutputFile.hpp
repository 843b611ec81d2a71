#pragma once

#include <filesystem>
#include <string>
#include <string_view>

struct gzFile_s;

namespace Bathmos::Details {

/// A file that appears whole or not at all: it is written without a name, or else under a
/// temporary one that a signal removes, and commit() renames it. A name that ends in .gz is
/// compressed. Faults throw an InputError.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view text);
  void commit();

 private:
  [[noreturn]] void fail(const std::string& cause) const;

  std::string path_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;  ///< empty for a device or a pipe, which is written in place
  int nameless_ = -1;                ///< the descriptor that keeps such a file alive
  gzFile_s* file_ = nullptr;
};

}  // namespace Bathmos::Details
