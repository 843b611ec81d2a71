#include <Bathmos_MatElements.hpp>

#include <Bathmos_RawNumbers.hpp>

#include <zlib.h>

namespace Bathmos::Details {
namespace {

class ElementCheck {
 public:
  ElementCheck(bool bigEndian, const LineReader& reader) : bigEndian_(bigEndian), reader_(reader) {}

  void checkAll(std::string_view rest, int depth) {
    constexpr int deepest = 64;
    require(depth <= deepest);
    while (!rest.empty()) {
      const auto [type, content] = take(rest);
      if (type == compressed) checkAll(inflated(content), depth + 1);
      if (type == array && !content.empty()) checkArray(content, depth);
    }
  }

 private:
  enum Type { array = 14, compressed = 15 };

  void require(bool holds) const {
    if (!holds) reader_.fail("MATLAB's file is truncated, or damaged");
  }

  RawNumbers wordsOf(std::string_view bytes) const {
    return {bytes, RawNumbers::Kind::natural, 4, bigEndian_};
  }

  /// A short element has its length in the upper half of its type.
  std::pair<long long, std::string_view> take(std::string_view& rest) const {
    constexpr long long half = 1U << 16U;
    const RawNumbers tag = wordsOf(rest);
    require(tag.count() >= 2);
    const bool isShort = tag.integer(0) >= half;
    const long long type = tag.integer(0) % half;
    const std::size_t first = isShort ? 4 : 8;
    const auto length = static_cast<std::size_t>(isShort ? tag.integer(0) / half : tag.integer(1));
    require(length <= (isShort ? 4 : rest.size() - first));
    const std::string_view content = rest.substr(first, length);
    rest.remove_prefix(
        std::min(rest.size(), type == compressed ? first + length : (first + length + 7) / 8 * 8));
    return {type, content};
  }

  void checkArray(std::string_view content, int depth) {
    constexpr long long sparse = 5;
    constexpr long long lastWithExtents = 15;
    const auto bytes = static_cast<double>(content.size());
    const RawNumbers flags = wordsOf(take(content).second);
    require(flags.count() == 2);
    const long long kind = flags.integer(0) % 256;
    if (kind > lastWithExtents) return;
    const RawNumbers extents = wordsOf(take(content).second);
    require(extents.count() >= 2);
    double count = 1;
    for (std::size_t k = kind == sparse ? 1 : 0; k < extents.count(); ++k)
      count *= static_cast<double>(extents.integer(k));
    require(count <= bytes);
    checkAll(content, depth + 1);
  }

  std::string inflated(std::string_view packed) {
    constexpr std::size_t step = 1U << 12U;
    z_stream stream{};
    require(inflateInit(&stream) == Z_OK);
    const std::unique_ptr<z_stream, int (*)(z_stream*)> ending(&stream, inflateEnd);
    std::string input(packed);
    stream.next_in = static_cast<Bytef*>(static_cast<void*>(input.data()));
    stream.avail_in = static_cast<uInt>(input.size());
    std::string output;
    for (int status = Z_OK; status != Z_STREAM_END;) {
      if (output.size() + step > output.capacity())
        reader_.requireRoomFor(static_cast<double>(output.size()));
      output.resize(output.size() + step);
      stream.next_out = static_cast<Bytef*>(static_cast<void*>(&output[output.size() - step]));
      stream.avail_out = step;
      status = inflate(&stream, Z_NO_FLUSH);
      require(status == Z_OK || status == Z_STREAM_END);
      output.resize(output.size() - stream.avail_out);
    }
    return output;
  }

  bool bigEndian_;
  const LineReader& reader_;
};

}  // namespace

void requireWholeElements(std::string_view file, const LineReader& reader) {
  constexpr std::size_t header = 128;
  if (file.size() < header) reader.fail("MATLAB's file is truncated");
  const bool bigEndian = file[header - 2] == 'M';
  const bool isHdf5 = file[bigEndian ? header - 4 : header - 3] == 2;
  if (!isHdf5) ElementCheck(bigEndian, reader).checkAll(file.substr(header), 0);
}

}  // namespace Bathmos::Details
