#include <Bathmos_XmlText.hpp>

#include <Bathmos_LineReader.hpp>
#include <Bathmos_Text.hpp>

#include <algorithm>
#include <charconv>

namespace Bathmos::Details {
namespace {

constexpr std::size_t mostBytes = 16U << 20U;
constexpr int deepestNesting = 64;
constexpr std::size_t nowhere = std::string::npos;

/// The '>' of the tag that opens at `begin`. A quoted value may hold one too.
std::size_t endOfTag(const std::string& text, std::size_t begin) {
  if (text.compare(begin, 4, "<!--") == 0) {
    const std::size_t close = text.find("-->", begin + 4);
    return close == nowhere ? nowhere : close + 2;
  }
  std::size_t k = text.find_first_of("\"'>", begin);
  while (k != nowhere && text[k] != '>') {
    k = text.find(text[k], k + 1);
    if (k != nowhere) k = text.find_first_of("\"'>", k + 1);
  }
  return k;
}

/// Blanks what is no element. Teuchos recurses through the elements, so this bounds their depth.
void keepShallowElements(std::string& text, const LineReader& reader) {
  int depth = 0;
  for (std::size_t begin = text.find('<'); begin != nowhere; begin = text.find('<', begin + 1)) {
    const auto fail = [&](const char* cause) {
      reader.failAt(1 + std::count(text.data(), text.data() + begin, '\n'), cause);
    };
    const std::size_t end = endOfTag(text, begin);
    if (end == nowhere) fail("broken XML: a tag, a quote or a comment is never closed");
    const std::string_view tag = std::string_view(text).substr(begin, end + 1 - begin);
    if (tag.rfind("<!DOCTYPE", 0) == 0 && tag.find('[') != nowhere)
      fail("a DOCTYPE with declarations of its own is not supported; write its entities out");
    if (tag[1] == '!' || tag[1] == '?') {
      std::replace_if(
          &text[begin], &text[end] + 1, [](char c) { return c != '\n'; }, ' ');
    } else if (tag[1] == '/') {
      if (--depth < 0) fail("broken XML: an element is closed that was not opened");
    } else if (text[end - 1] != '/' && ++depth > deepestNesting) {
      fail("the XML is nested deeper than the limit of 64");
    }
    begin = end;
  }
}

bool declaresLatin1(const std::string& text) {
  const std::string opening = upperCase(text.substr(0, std::min<std::size_t>(text.find('>'), 200)));
  return opening.find("<?XML") != nowhere &&
         (opening.find("ISO-8859-1") != nowhere || opening.find("WINDOWS-1252") != nowhere);
}

/// The character of a reference such as &#233; or &#xE9; at the start of `text`, or 0.
char32_t referredTo(std::string_view text) {
  if (text.rfind("&#", 0) != 0 || text.size() < 4) return 0;
  const bool hexadecimal = text[2] == 'x';
  const char* const end = text.data() + std::min<std::size_t>(text.size(), 16);
  unsigned code = 0;
  const char* const stop =
      std::from_chars(text.data() + (hexadecimal ? 3 : 2), end, code, hexadecimal ? 16 : 10).ptr;
  return stop != end && *stop == ';' && code <= 0x10FFFF ? code : 0;
}

/// Teuchos cuts a numeric reference down to one byte.
std::string inUtf8(std::string_view text, bool latin1) {
  std::string result;
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (const char32_t code = referredTo(text.substr(k)); code >= 0x80) {
      appendUtf8(code, result);
      k = text.find(';', k);
    } else if (latin1) {
      appendUtf8(static_cast<unsigned char>(text[k]), result);
    } else {
      result += text[k];
    }
  }
  return result;
}

}  // namespace

std::string withReferences(std::string_view text, std::string_view special) {
  std::string safe;
  for (const char c : text)
    safe += special.find(c) == nowhere ? std::string(1, c) : concat("&#", int{c}, ';');
  return safe;
}

std::string readXmlText(const std::string& path) {
  LineReader reader(path);
  std::string text;
  while (const auto line = reader.next()) {
    text.append(*line) += '\n';
    if (text.size() > mostBytes) reader.fail("the XML is larger than the limit of 16 MiB");
  }
  const bool latin1 = !reader.isUtf16() && declaresLatin1(text);
  keepShallowElements(text, reader);
  if (trim(text).empty()) reader.fail("broken XML: there is no element");
  return inUtf8(text, latin1);
}

}  // namespace Bathmos::Details
