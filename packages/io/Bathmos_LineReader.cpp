#include <Bathmos_LineReader.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_Progress.hpp>
#include <Bathmos_Text.hpp>

#include <unicode/ucsdet.h>
#include <unicode/unistr.h>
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

/// The name of UTF-16 or UTF-32, if a text begins so. Any other encoding holds ASCII as it is.
std::optional<std::string> wideEncodingOf(std::string_view opening) {
  constexpr int betterThanAGuess = 20;
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  opening = opening.substr(0, 64);
  if (opening.find_first_not_of('\0') == std::string_view::npos) return std::nullopt;
  ucsdet_setText(detector.getAlias(), opening.data(), static_cast<int>(opening.size()), &status);
  const UCharsetMatch* const match = ucsdet_detect(detector.getAlias(), &status);
  if (match == nullptr || ucsdet_getConfidence(match, &status) < betterThanAGuess)
    return std::nullopt;
  const std::string name = ucsdet_getName(match, &status);
  return name.rfind("UTF-", 0) == 0 && name != "UTF-8" ? std::optional(name) : std::nullopt;
}

}  // namespace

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

std::string_view LineReader::openingText() {
  if (isAtStart_) refill();
  return text_;
}

void LineReader::requireRoomFor(double bytes) const {
  constexpr double alwaysFits = 1e6;
  if (bytes > alwaysFits && 4 * bytes > freeMemory(MemoryUsers::thisRank))
    fail("the file is too large for the memory");
}

std::string LineReader::allText(const char* format) {
  constexpr std::size_t mostBytes = 16U << 20U;
  std::string text;
  while (const auto line = next()) {
    text.append(*line) += '\n';
    if (text.size() > mostBytes)
      fail(concat("the ", format, " is larger than the limit of 16 MiB"));
  }
  return text;
}

std::string LineReader::allBytes() {
  std::string bytes;
  for (std::string chunk = readChunk(); !chunk.empty(); chunk = readChunk()) {
    if (bytes.size() + chunk.size() > bytes.capacity())
      requireRoomFor(static_cast<double>(bytes.size()));
    bytes += chunk;
  }
  mostBytes_ = std::numeric_limits<double>::infinity();  // they may be packed once more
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
  const std::string chunk = std::exchange(isAtStart_, false) ? firstText() : readChunk();
  if (chunk.empty()) return false;
  announce(concat("reading ", inQuotes(path_), ", line ", lineNumber_));
  text_.erase(0, std::exchange(position_, 0));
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

std::string LineReader::firstText() {
  constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";
  std::string text;
  if (const auto wide = wideEncodingOf(opening())) {
    const std::string bytes = allBytes();
    if (bytes.size() > std::numeric_limits<int>::max()) fail("the limit of " + *wide + " is 2 GiB");
    icu::UnicodeString(bytes.data(), static_cast<int>(bytes.size()), wide->c_str())
        .toUTF8String(text);
  } else {
    text = readChunk();
  }
  return text.erase(0, text.rfind(byteOrderMark, 0) == 0 ? byteOrderMark.size() : 0);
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
