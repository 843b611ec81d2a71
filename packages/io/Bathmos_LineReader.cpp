#include <Bathmos_LineReader.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_Progress.hpp>
#include <Bathmos_Text.hpp>

#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <limits>
#include <utility>

namespace Bathmos::Details {
namespace {

constexpr unsigned longChunk = 1U << 18U;
constexpr std::size_t longestLine = 1U << 20U;
constexpr double highestDeflateRatio = 1032;

}  // namespace

void appendUtf8(char32_t code, std::string& text) {
  const unsigned trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  const unsigned lead = trailing == 0 ? 0 : 0xFF80U >> trailing;
  text += static_cast<char>(lead | (code >> (6 * trailing)));
  for (unsigned k = trailing; k > 0; --k) {
    text += static_cast<char>(0x80U | ((code >> (6 * (k - 1))) & 0x3FU));
  }
}

void LineReader::Close::operator()(gzFile_s* file) const { gzclose(file); }

LineReader::LineReader(std::string path)
    : path_(std::move(path)), mostBytes_(std::numeric_limits<double>::infinity()) {
  std::error_code error;
  if (std::filesystem::is_directory(path_, error)) fail("this is a folder, not a file");
  announce("reading " + inQuotes(path_));
  file_.reset(gzopen(path_.c_str(), "rb"));
  if (!file_) fail(concat("cannot open the file: ", std::strerror(errno)));
  const auto size = std::filesystem::file_size(path_, error);
  constexpr unsigned smallChunk = 1U << 14U;
  chunkBytes_ = !error && size < smallChunk ? smallChunk : longChunk;
  gzbuffer(file_.get(), chunkBytes_);
  if (!error) {
    mostBytes_ = static_cast<double>(size) * (gzdirect(file_.get()) != 0 ? 1 : highestDeflateRatio);
  }
}

std::string_view LineReader::opening() {
  if (!firstChunk_) firstChunk_ = readChunk();
  return *firstChunk_;
}

void LineReader::requireRoomFor(double bytes) const {
  constexpr double alwaysFits = 1e6;
  if (bytes > alwaysFits && 4 * bytes > freeMemory(MemoryUsers::thisRank))
    fail("the file is too large for the memory");
}

std::string LineReader::allBytes() {
  std::string bytes;
  for (std::string chunk = readChunk(); !chunk.empty(); chunk = readChunk()) {
    if (bytes.size() + chunk.size() > bytes.capacity())
      requireRoomFor(static_cast<double>(bytes.size()));
    bytes += chunk;
  }
  return bytes;
}

std::optional<std::string_view> LineReader::next() {
  std::size_t end = text_.find('\n', position_);
  while (end == std::string::npos && text_.size() - position_ <= longestLine && refill()) {
    end = text_.find('\n', position_);
  }
  if (end == std::string::npos && position_ == text_.size()) return std::nullopt;
  end = std::min(end, text_.size());
  ++lineNumber_;
  if (end - position_ > longestLine) fail("the line is longer than the limit of 1 MiB");
  lineStart_ = std::exchange(position_, std::min(end + 1, text_.size()));
  return std::string_view(text_).substr(lineStart_, end - lineStart_);
}

std::optional<std::string_view> LineReader::nextFilled() {
  while (const auto line = next()) {
    if (const std::string_view filled = trim(*line); !filled.empty()) return filled;
  }
  return std::nullopt;
}

void LineReader::putBack() {
  position_ = lineStart_;
  --lineNumber_;
}

void LineReader::failAt(long long line, const std::string& cause) const {
  throw InputError(concat(path_, line > 0 ? concat(", line ", line) : "", ": ", cause));
}

bool LineReader::refill() {
  std::string chunk = readChunk();
  if (chunk.empty()) return false;
  announce(concat("reading ", inQuotes(path_), ", line ", lineNumber_));
  text_.erase(0, std::exchange(position_, 0));
  if (encoding_ == Encoding::unknown) detectEncoding(chunk);
  if (encoding_ != Encoding::bytes) chunk = fromUtf16(chunk);
  appendWithPlainLineEnds(chunk);
  return true;
}

std::string LineReader::readChunk() {
  if (firstChunk_) return *std::exchange(firstChunk_, std::nullopt);
  std::string chunk(chunkBytes_, '\0');
  const int count = gzread(file_.get(), chunk.data(), chunkBytes_);
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status == Z_ERRNO) fail(concat("cannot read the file: ", std::strerror(errno)));
  if (status == Z_BUF_ERROR) fail("the gzip data is truncated");
  if (status != Z_OK || count < 0) fail("the gzip data is damaged");
  chunk.resize(count);
  return chunk;
}

void LineReader::detectEncoding(std::string& chunk) {
  const auto drop = [&](std::string_view mark) {
    const bool present = chunk.rfind(mark, 0) == 0;
    if (present) chunk.erase(0, mark.size());
    return present;
  };
  // Without a mark, UTF-16 shows in the zero half of its first character, which is ASCII.
  const bool halfZero = chunk.size() >= 2 && (chunk[0] == 0) != (chunk[1] == 0);
  if (drop("\xFF\xFE") || (halfZero && chunk[1] == 0)) {
    encoding_ = Encoding::utf16Little;
  } else if (drop("\xFE\xFF") || halfZero) {
    encoding_ = Encoding::utf16Big;
  } else {
    drop("\xEF\xBB\xBF");
    encoding_ = Encoding::bytes;
  }
}

std::string LineReader::fromUtf16(const std::string& chunk) {
  if (chunk.size() % 2 != 0) fail("the UTF-16 text is truncated");
  const std::size_t high = encoding_ == Encoding::utf16Little ? 1 : 0;
  std::string text;
  for (std::size_t k = 0; k < chunk.size(); k += 2) {
    const char32_t unit = static_cast<unsigned char>(chunk[k + high]) * 256U +
                          static_cast<unsigned char>(chunk[k + 1 - high]);
    if (unit >= 0xD800 && unit < 0xDC00) {
      highSurrogate_ = unit;
    } else if (unit >= 0xDC00 && unit < 0xE000) {
      appendUtf8(0x10000 + (highSurrogate_ & 0x3FFU) * 0x400 + (unit & 0x3FFU), text);
    } else {
      appendUtf8(unit, text);
    }
  }
  return text;
}

void LineReader::appendWithPlainLineEnds(const std::string& text) {
  if (!afterCarriageReturn_ && text.find('\r') == std::string::npos) {
    text_ += text;
    return;
  }
  for (const char c : text) {
    if (c != '\n' || !afterCarriageReturn_) text_ += c == '\r' ? '\n' : c;
    afterCarriageReturn_ = c == '\r';
  }
}

}  // namespace Bathmos::Details
