#include <Bathmos_ListFile.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Formats.hpp>
#include <Bathmos_LineReader.hpp>
#include <Bathmos_ListFault.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Xml.hpp>
#include <Bathmos_Yaml.hpp>

#include <algorithm>
#include <filesystem>
#include <sstream>

namespace Bathmos::Details {
namespace {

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

/// The line on which an attribute has the first of those names that the text holds, outside the
/// comments of XML.
std::optional<long long> lineNamedBy(const std::string& cause, const std::string& text,
                                     bool unquoted) {
  std::string plain = upperCase(text);
  for (std::size_t at = 0; (at = plain.find("<!--", at)) != std::string::npos;) {
    const std::size_t end = std::min(plain.find("-->", at), plain.size());
    for (; at < end; ++at) plain[at] = ' ';
  }
  std::replace(plain.begin(), plain.end(), '\'', '"');
  for (const std::string& name : namesIn(upperCase(cause))) {
    for (const char end : {'"', ':'}) {
      const std::size_t at = plain.find(unquoted ? name : '"' + name + end);
      if (at != std::string::npos) return 1 + std::count(text.data(), text.data() + at, '\n');
    }
  }
  return std::nullopt;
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
    text_ = LineReader(path_).allText(yaml ? "YAML" : "XML");
  });
  broadcast(comm, text_);
  yaml_ = onAnyRank(comm, yaml);
  try {
    list_ = yaml_ ? listInYaml(text_) : listInXml(text_);
  } catch (const ListFault& fault) {
    if (fault.line == 0) fail(printable(fault.what()));
    throw InputError(concat(path_, ", line ", fault.line, ": ", printable(fault.what())));
  }
}

void ListFile::fail(const std::string& cause) const {
  const auto line = lineNamedBy(cause, text_, yaml_);
  throw InputError(concat(path_, line ? concat(", line ", *line) : "", ": ", cause));
}

}  // namespace Bathmos::Details
