#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct gzFile_s;

namespace Bathmos::Details {

/// The lines of a text file, however it was saved: gzipped or not, in UTF-16 or a superset of
/// ASCII, with or without a byte-order mark, and with any kind of line end. Every reader of files
/// uses it, also for the bytes of a binary one.
class LineReader {
 public:
  explicit LineReader(std::string path);

  /// Fails unless there is memory to unpack so many bytes of a binary file, and to read them.
  void requireRoomFor(double bytes) const;

  /// The first bytes, before any line has been read.
  std::string_view opening();

  /// The same as text, with plain line ends.
  std::string_view openingText();

  /// All the lines of a parameter list.
  std::string allText(const char* format);

  /// All the bytes, in place of any line.
  std::string allBytes();

  const std::string& path() const { return path_; }

  /// The next line without its end, valid until the next call; nothing at the end of the file.
  std::optional<std::string_view> next();

  /// The next line that is not blank, trimmed.
  std::optional<std::string_view> nextFilled();

  /// Makes the line just read the next one again.
  void putBack();

  /// From now on a fault is one of the whole file.
  void forgetLine() { lineNumber_ = 0; }

  long long lineNumber() const { return lineNumber_; }

  /// No more text than this can come out of the file.
  double mostBytes() const { return mostBytes_; }

  /// Throws an InputError that names the file and the line: the current one, or none for 0.
  [[noreturn]] void fail(const std::string& cause) const { failAt(lineNumber_, cause); }
  [[noreturn]] void failAt(long long line, const std::string& cause) const;

 private:
  struct Close {
    void operator()(gzFile_s* file) const;
  };

  bool refill();
  std::string readChunk();
  std::string firstText();
  void appendWithPlainLineEnds(const std::string& text);

  std::string path_;
  std::unique_ptr<gzFile_s, Close> file_;
  double mostBytes_;
  unsigned chunkBytes_ = 0;
  bool isAtStart_ = true;
  bool afterCarriageReturn_ = false;
  std::optional<std::string> firstChunk_;
  std::string text_;
  std::size_t position_ = 0;
  std::size_t lineStart_ = 0;
  long long lineNumber_ = 0;
};

}  // namespace Bathmos::Details
