#include <Bathmos_ListFile.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Formats.hpp>
#include <Bathmos_LineReader.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_XmlText.hpp>
#include <Bathmos_Yaml.hpp>

#include <Teuchos_StringInputSource.hpp>
#include <Teuchos_XMLObject.hpp>
#include <Teuchos_XMLParameterListReader.hpp>

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>
#include <filesystem>
#include <regex>

namespace Bathmos::Details {
namespace {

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

/// What a message may name: the pieces that it quotes, and its last word, where Teuchos quotes
/// none.
std::vector<std::string> namesIn(const std::string& cause) {
  std::vector<std::string> names;
  std::istringstream pieces(cause);
  for (std::string name; std::getline(pieces, name, '"') && std::getline(pieces, name, '"');)
    names.push_back(name);
  if (names.empty()) names.push_back(cause.substr(cause.rfind(' ') + 1));
  return names;
}

/// The line on which an attribute has the first of those names that the text holds.
std::optional<long long> lineNamedBy(const std::string& cause, const std::string& text,
                                     bool unquoted) {
  std::string plain = upperCase(text);
  std::replace(plain.begin(), plain.end(), '\'', '"');
  for (const std::string& name : namesIn(upperCase(cause))) {
    for (const char end : {'"', ':'}) {
      const std::size_t at = plain.find(unquoted ? name : '"' + name + end);
      if (at != std::string::npos) return 1 + std::count(text.data(), text.data() + at, '\n');
    }
  }
  return std::nullopt;
}

std::string inFullPrecision(const Teuchos::ParameterEntry& entry) {
  using Reals = Teuchos::Array<double>;
  if (entry.isType<double>()) return fmt::format("{}", Teuchos::getValue<double>(entry));
  if (!entry.isType<Reals>()) return textOf(entry);
  return fmt::format("{{{}}}", fmt::join(Teuchos::getValue<Reals>(entry).toVector(), ", "));
}

std::string escaped(const std::string& text) { return withReferences(text, "<>&\"\n\r\t"); }

/// Teuchos's own writer leaves '&' and '<' in a file's name as they are, and adds bookkeeping.
void appendList(const std::string& name, const Teuchos::ParameterList& list,
                const std::string& indent, std::string& xml) {
  xml += fmt::format("{}<ParameterList name=\"{}\">\n", indent, escaped(name));
  for (const auto& [key, entry] : entriesOf(list)) {
    if (entry.isList()) {
      appendList(key, list.sublist(key), indent + "  ", xml);
      continue;
    }
    xml +=
        fmt::format("{}  <Parameter name=\"{}\" type=\"{}\" value=\"{}\"/>\n", indent, escaped(key),
                    escaped(entry.getAny().typeName()), escaped(inFullPrecision(entry)));
  }
  xml += indent + "</ParameterList>\n";
}

bool isXml(const std::string& path) {
  return LineReader(path).nextFilled().value_or(" ").front() == '<';
}

}  // namespace

bool isListFile(const Comm& comm, const std::string& path) {
  bool isList = false;
  onRoot(comm, [&] {
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(path, ignored)) return;  // a pipe can be read only once
    LineReader reader(path);
    isList = !isBinaryOrForeign(reader.opening()) && (isXml(path) || looksLikeYaml(reader));
  });
  return onAnyRank(comm, isList);
}

ListFile::ListFile(const Comm& comm, std::string path) : path_(std::move(path)) {
  bool yaml = false;
  onRoot(comm, [&] {
    yaml = !isXml(path_);
    text_ = yaml ? readYamlText(path_) : readXmlText(path_);
  });
  broadcast(comm, text_);
  yaml_ = onAnyRank(comm, yaml);
  try {
    if (yaml_) list_ = listInYaml(text_);
  } catch (const InputError& error) {
    throw InputError(path_ + error.what());
  }
  if (yaml_) return;
  try {
    const Teuchos::XMLObject root = Teuchos::StringInputSource(text_).getObject();
    requireWholeNumbers(root);
    list_ = Teuchos::XMLParameterListReader().toParameterList(root);
  } catch (const std::exception& error) {
    static const std::regex located(R"(.*at line (\d+): (.*))");
    const std::string cause = printable(causeIn(error.what()).substr(0, 400));
    if (std::smatch parts; std::regex_match(cause, parts, located))
      throw InputError(concat(path_, ", line ", parts.str(1), ": broken XML: ", parts.str(2)));
    fail("broken XML: " + cause);
  }
}

void ListFile::fail(const std::string& cause) const {
  const auto line = lineNamedBy(cause, text_, yaml_);
  throw InputError(concat(path_, line ? concat(", line ", *line) : "", ": ", cause));
}

std::string asXml(const Teuchos::ParameterList& list) {
  std::string xml;
  appendList("Bathmos", list, "", xml);
  return xml;
}

}  // namespace Bathmos::Details
