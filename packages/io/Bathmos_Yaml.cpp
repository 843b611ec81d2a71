#include <Bathmos_Yaml.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_YamlParameterListCoreHelpers.hpp>

#include <regex>
#include <sstream>

namespace Bathmos::Details {
namespace {

bool isMarker(std::string_view line) {
  return line.rfind("%YAML", 0) == 0 || line == "---" || line == "...";
}

std::string quotedIfItHasAColon(std::string_view word) {
  if (word.find(':') == std::string_view::npos || word.find_first_of("'\"[{|>-") == 0)
    return std::string(word);
  return concat('\'', std::regex_replace(std::string(word), std::regex("'"), "''"), '\'');
}

/// YAML allows a colon within a plain word, as in poisson2d:100, and Teuchos does not.
std::string forTeuchos(std::string_view line) {
  const std::size_t endOfKey = line.find_first_of("'\"") == 0 ? line.find(line[0], 1) : 0;
  const std::size_t colon = concat(line, ' ').find(": ", endOfKey);
  if (colon == std::string::npos || line.find_first_of("[{-") == 0) return std::string(line);
  std::string_view value = trim(line.substr(colon + 1));
  if (value.find_first_of("'\"") != 0)
    value = value.find('#') == 0 ? "" : trim(value.substr(0, value.find(" #")));
  return quotedIfItHasAColon(line.substr(0, colon)) +
         (value.empty() ? ":" : ": " + quotedIfItHasAColon(value));
}

}  // namespace

bool looksLikeYaml(LineReader& reader) {
  int entries = 0;
  for (auto line = reader.nextFilled(); line && entries < 2; line = reader.nextFilled()) {
    if (entries == 0 && isMarker(*line)) return true;
    if (line->front() == '#') continue;
    if (line->front() == '%' || line->find(':') == std::string_view::npos) return false;
    ++entries;
  }
  return entries > 0;
}

std::string readYamlText(const std::string& path) {
  constexpr std::size_t mostBytes = 16U << 20U;
  constexpr long deepestNesting = 64;
  LineReader reader(path);
  std::string text;
  std::vector<std::size_t> indents;
  long brackets = 0;
  while (const auto line = reader.next()) {
    const std::string_view filled = trim(*line);
    if (!filled.empty() && filled.front() != '#' && !isMarker(filled)) {
      const std::size_t indent = line->find_first_not_of(' ');
      if ((*line)[indent] == '\t')
        reader.fail("broken YAML: it must be indented with spaces, not tabs");
      while (!indents.empty() && indents.back() >= indent) indents.pop_back();
      indents.push_back(indent);
      text.append(indent, ' ').append(brackets == 0 ? forTeuchos(filled) : std::string(filled));
      for (const char c : filled) {
        brackets = std::max(0L, brackets + (c == '[' || c == '{'   ? 1
                                            : c == ']' || c == '}' ? -1
                                                                   : 0));
        if (brackets + static_cast<long>(indents.size()) > deepestNesting)
          reader.fail("the YAML is nested deeper than the limit of 64");
      }
    }
    text += '\n';
    if (text.size() > mostBytes) reader.fail("the YAML is larger than the limit of 16 MiB");
  }
  return text;
}

Teuchos::ParameterList listInYaml(const std::string& text) {
  std::string wrapped = "top:\n";  // Teuchos wants a single name at the top
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);)
    wrapped += line.empty() ? "\n" : "  " + line + '\n';
  try {
    const Teuchos::ParameterList top = *Teuchos::getParametersFromYamlString(wrapped);
    const std::vector<std::string> keys = keysOf(top);
    const bool isName =
        keys.size() == 1 && top.isSublist(keys[0]) && keys[0] != "Belos" && keys[0] != "Ifpack2";
    return isName ? top.sublist(keys[0]) : top;
  } catch (const std::exception& error) {
    static const std::regex located(R"(line (\d{1,9}))");
    const std::string what = std::string(error.what()).substr(0, 1000);
    std::smatch parts;
    const std::string where = std::regex_search(what, parts, located)
                                  ? concat(", line ", std::stoi(parts.str(1)) - 1)
                                  : "";
    throw InputError(concat(where, ": broken YAML, or of a kind that Teuchos does not read",
                            where.empty() ? ": " + printable(causeIn(what).substr(0, 200)) : ""));
  }
}

std::string asYaml(const Teuchos::ParameterList& list) {
  std::ostringstream text;
  text.precision(17);
  text.setf(std::ios::showpoint);
  Teuchos::writeParameterListToYamlOStream(list, text);
  return text.str();
}

}  // namespace Bathmos::Details
