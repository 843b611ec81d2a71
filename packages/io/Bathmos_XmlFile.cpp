#include <Bathmos_XmlFile.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_LineReader.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_StringInputSource.hpp>
#include <Teuchos_XMLObject.hpp>
#include <Teuchos_XMLParameterListReader.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <regex>

namespace Bathmos::Details {
namespace {

constexpr std::size_t mostBytes = 16U << 20U;
constexpr int deepestNesting = 64;

/// The end of the tag that opens at `begin`. A quoted value may hold '>'.
std::size_t endOfTag(const std::string& text, std::size_t begin) {
  if (text.compare(begin, 4, "<!--") == 0) return text.find("-->", begin);
  std::size_t k = text.find_first_of("\"'>", begin);
  while (k != std::string::npos && text[k] != '>') {
    k = text.find(text[k], k + 1);
    if (k != std::string::npos) k = text.find_first_of("\"'>", k + 1);
  }
  return k;
}

/// Teuchos recurses through the elements, so their depth is bounded before it sees them.
void requireShallow(const std::string& text, const LineReader& reader) {
  int depth = 0;
  for (std::size_t begin = text.find('<'); begin != std::string::npos;) {
    const std::size_t end = endOfTag(text, begin);
    if (end == std::string::npos) return;
    const char kind = text[begin + 1];
    if (kind == '/') --depth;
    if (kind != '/' && kind != '!' && kind != '?' && text[end - 1] != '/' &&
        ++depth > deepestNesting) {
      reader.failAt(1 + std::count(text.data(), text.data() + begin, '\n'),
                    "the XML is nested deeper than the limit of 64");
    }
    begin = text.find('<', end);
  }
}

std::string readText(const std::string& path) {
  LineReader reader(path);
  std::string text;
  while (const auto line = reader.next()) {
    text.append(*line) += '\n';
    if (text.size() > mostBytes) reader.fail("the XML is larger than the limit of 16 MiB");
  }
  requireShallow(text, reader);
  return text;
}

/// Teuchos would read value="1,5" as 1 and value="1e-8x" as 1e-8, without a word.
void requireWholeNumbers(const Teuchos::XMLObject& element) {
  for (int k = 0; k < element.numChildren(); ++k) requireWholeNumbers(element.getChild(k));
  if (!element.hasAttribute("type") || !element.hasAttribute("value")) return;
  const std::string& type = element.getAttribute("type");
  const std::string& value = element.getAttribute("value");
  const auto number = numberIn(value);
  const bool whole = number && value.find_first_of(".eE") == std::string::npos &&
                     std::abs(*number) <= std::numeric_limits<int>::max();
  if (((type == "double" || type == "float") && !number) || (type == "int" && !whole)) {
    throw InputError(concat("the value ", inQuotes(value), " of ",
                            inQuotes(element.getWithDefault<std::string>("name", "")),
                            " is not of its type, ", type));
  }
}

[[noreturn]] void failInXml(const std::string& path, const std::string& what) {
  static const std::regex located(R"(.*at line (\d+): (.*))");
  const std::string cause = causeIn(what).substr(0, 400);
  std::smatch parts;
  if (std::regex_match(cause, parts, located)) {
    throw InputError(concat(path, ", line ", parts.str(1), ": broken XML: ", parts.str(2)));
  }
  throw InputError(concat(path, ": broken XML: ", cause));
}

std::string escaped(const std::string& text) {
  std::string safe;
  for (const char c : text) {
    const bool special = std::string_view("<>&\"\n\t").find(c) != std::string_view::npos;
    safe += special ? fmt::format("&#{};", int{c}) : std::string(1, c);
  }
  return safe;
}

/// Teuchos's own writer leaves '&' and '<' in a file's name as they are, and adds bookkeeping.
void appendList(const std::string& name, const Teuchos::ParameterList& list,
                const std::string& indent, std::string& xml) {
  xml += fmt::format("{}<ParameterList name=\"{}\">\n", indent, escaped(name));
  for (const auto& [key, entry] : entriesOf(list)) {
    if (entry.isList()) {
      appendList(key, list.sublist(key), indent + "  ", xml);
      continue;
    }
    const std::string value =
        entry.isType<double>() ? fmt::format("{}", list.get<double>(key)) : textOf(entry);
    xml += fmt::format("{}  <Parameter name=\"{}\" type=\"{}\" value=\"{}\"/>\n", indent,
                       escaped(key), escaped(entry.getAny().typeName()), escaped(value));
  }
  xml += indent + "</ParameterList>\n";
}

}  // namespace

bool isXmlFile(const Comm& comm, const std::string& path) {
  bool xml = false;
  onRoot(comm, [&] {
    std::error_code ignored;
    if (std::filesystem::is_other(path, ignored)) return;  // a pipe can be read only once
    xml = LineReader(path).nextFilled().value_or(" ").front() == '<';
  });
  return onAnyRank(comm, xml);
}

Teuchos::ParameterList readXmlFile(const Comm& comm, const std::string& path) {
  std::string text;
  onRoot(comm, [&] { text = readText(path); });
  broadcast(comm, text);
  try {
    const Teuchos::XMLObject root = Teuchos::StringInputSource(text).getObject();
    requireWholeNumbers(root);
    return Teuchos::XMLParameterListReader().toParameterList(root);
  } catch (const std::exception& error) {
    failInXml(path, error.what());
  }
}

std::string asXml(const Teuchos::ParameterList& list) {
  std::string xml;
  appendList("Bathmos", list, "", xml);
  return xml;
}

}  // namespace Bathmos::Details
