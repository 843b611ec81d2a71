#include <Bathmos_Yaml.hpp>

#include <Bathmos_ListFault.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_TwoDArray.hpp>
#include <Teuchos_YamlParameterListCoreHelpers.hpp>

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <sstream>

namespace Bathmos::Details {
namespace {

bool isMarker(std::string_view line) {
  return line.rfind("%YAML", 0) == 0 || line == "---" || line == "...";
}

using Teuchos::ParameterEntry;
using Teuchos::ParameterList;

[[noreturn]] void failAt(const YAML::Node& node, const std::string& cause) {
  throw ListFault(node.Mark().line + 1, "broken YAML: " + cause);
}

/// With the type that Teuchos gives it: that of its tag, or else of its spelling.
ParameterEntry scalarIn(const YAML::Node& node) {
  if (!node.IsScalar()) failAt(node, "an array must hold numbers or words");
  const std::string& text = node.Scalar();
  const std::string tag = node.Tag().substr(node.Tag().rfind(':') + 1);
  if (tag == "!" || tag == "str" || tag == "string") return ParameterEntry(text);
  const std::string word = upperCase(text);
  if (word == "TRUE" || word == "YES") return ParameterEntry(true);
  if (word == "FALSE" || word == "NO") return ParameterEntry(false);
  const auto number = numberIn(text);
  if (!number) return ParameterEntry(text);
  if (tag == "double" || tag == "float" || text.find_first_of(".eE") != std::string::npos ||
      !(std::abs(*number) <= 0x1p53))
    return ParameterEntry(*number);
  return isInt(*number) ? ParameterEntry(static_cast<int>(*number))
                        : ParameterEntry(std::llround(*number));
}

/// Without a width it has one axis.
template <class T, class ValueOf>
ParameterEntry arrayOf(const std::vector<ParameterEntry>& items, std::size_t width,
                       const ValueOf& valueOf) {
  Teuchos::Array<T> values;
  for (const ParameterEntry& item : items) values.push_back(static_cast<T>(valueOf(item)));
  if (width == 0) return ParameterEntry(values);
  Teuchos::TwoDArray<T> table(items.size() / width, width);
  for (std::size_t k = 0; k < items.size(); ++k) table(k / width, k % width) = values[k];
  return ParameterEntry(table);
}

/// An alias stands for all that it names, so a short text may hold a long list.
class Reader {
 public:
  ParameterList listIn(const YAML::Node& map, int depth) {
    if (depth > deepestList) failAt(map, "it is nested deeper than the limit of 64");
    ParameterList list;
    for (const auto& pair : map) {
      const std::string key = counted(pair.first).Scalar();
      if (!pair.first.IsScalar() || list.isParameter(key))
        failAt(pair.first, inQuotes(key) + " is no key, or is given twice");
      const YAML::Node value = counted(pair.second);
      if (value.IsMap() || value.IsNull()) {
        list.sublist(key).setParameters(listIn(value, depth + 1));
      } else {
        list.setEntry(key, value.IsSequence() ? arrayIn(value) : scalarIn(value));
      }
    }
    return list;
  }

 private:
  YAML::Node counted(const YAML::Node& node) {
    constexpr std::size_t mostBytes = 32U << 20U;
    bytes_ += 8 + node.Scalar().size();
    if (bytes_ > mostBytes) failAt(node, "its aliases make it too large");
    return node;
  }

  ParameterEntry arrayIn(const YAML::Node& sequence) {
    const std::size_t width =
        sequence.size() > 0 && sequence[0].IsSequence() ? sequence[0].size() : 0;
    std::vector<ParameterEntry> items;
    for (const YAML::Node& row : sequence) {
      if (width == 0) {
        items.push_back(scalarIn(counted(row)));
        continue;
      }
      if (!row.IsSequence() || row.size() != width) failAt(row, "the rows of a table differ");
      for (const YAML::Node& item : row) items.push_back(scalarIn(counted(item)));
    }
    const auto all = [&](const auto& test) {
      return std::all_of(items.begin(), items.end(), test);
    };
    const auto number = [](const ParameterEntry& item) { return *numberIn(item); };
    if (all([](const ParameterEntry& item) { return item.isType<int>(); }))
      return arrayOf<int>(items, width, number);
    if (all([](const ParameterEntry& item) {
          return !item.isType<std::string>() && numberIn(item);
        }))
      return arrayOf<double>(items, width, number);
    return arrayOf<std::string>(items, width,
                                [](const ParameterEntry& item) { return textOf(item); });
  }

  std::size_t bytes_ = 0;
};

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

ParameterList listInYaml(const std::string& text) {
  try {
    const YAML::Node root = YAML::Load(text);
    if (!root.IsMap()) failAt(root, "it must hold keys and their values");
    const ParameterList top = Reader().listIn(root, 1);
    const std::vector<std::string> keys = keysOf(top);
    const bool isName =
        keys.size() == 1 && top.isSublist(keys[0]) && keys[0] != "Belos" && keys[0] != "Ifpack2";
    return isName ? top.sublist(keys[0]) : top;
  } catch (const YAML::Exception& error) {
    throw ListFault(error.mark.line + 1, "broken YAML: " + error.msg);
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
