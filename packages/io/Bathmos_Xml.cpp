#include <Bathmos_Xml.hpp>

#include <Bathmos_ListFault.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_XMLObject.hpp>
#include <Teuchos_XMLParameterListReader.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <pugixml.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

[[noreturn]] void failAt(std::ptrdiff_t offset, std::string_view text, const std::string& cause) {
  text = text.substr(0, offset);
  throw ListFault(1 + std::count(text.begin(), text.end(), '\n'), cause);
}

/// Teuchos would read value="1,5" as 1 and value="1e-8x" as 1e-8, without a word.
void requireWholeNumber(const pugi::xml_node& element, std::string_view text) {
  const std::string type = element.attribute("type").value();
  const std::string value = element.attribute("value").value();
  const auto number = numberIn(value);
  const bool whole = number && value.find_first_of(".eE") == std::string::npos &&
                     std::abs(*number) <= std::numeric_limits<int>::max();
  if (((type == "double" || type == "float") && !number) || (type == "int" && !whole))
    failAt(element.offset_debug(), text,
           concat("broken XML: the value ", inQuotes(value), " of ",
                  inQuotes(element.attribute("name").value()), " is not of its type, ", type));
}

Teuchos::XMLObject forTeuchos(const pugi::xml_node& element, int depth, std::string_view text) {
  if (depth > deepestList)
    failAt(element.offset_debug(), text, "the XML is nested deeper than the limit of 64");
  if (!element.attribute("value").empty()) requireWholeNumber(element, text);
  Teuchos::XMLObject object(element.name());
  for (const pugi::xml_attribute& attribute : element.attributes()) {
    if (object.hasAttribute(attribute.name()))
      failAt(element.offset_debug(), text,
             concat("broken XML: ", inQuotes(attribute.name()), " is given twice"));
    object.addAttribute<std::string>(attribute.name(), attribute.value());
  }
  for (const pugi::xml_node& child : element.children()) {
    if (child.type() == pugi::node_element) object.addChild(forTeuchos(child, depth + 1, text));
  }
  return object;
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

}  // namespace

Teuchos::ParameterList listInXml(const std::string& text) {
  pugi::xml_document document;
  const pugi::xml_parse_result parsed =
      document.load_buffer(text.data(), text.size(), pugi::parse_escapes | pugi::parse_doctype);
  if (!parsed) failAt(parsed.offset, text, concat("broken XML: ", parsed.description()));
  std::optional<Teuchos::XMLObject> root;
  for (const pugi::xml_node& node : document.children()) {
    const auto fail = [&](const char* cause) { failAt(node.offset_debug(), text, cause); };
    if (node.type() == pugi::node_doctype &&
        std::string_view(node.value()).find('[') != std::string_view::npos)
      fail("a DOCTYPE with declarations of its own is not supported; write its entities out");
    if (node.type() != pugi::node_element) continue;
    if (root) fail("broken XML: a second element follows the list");
    root = forTeuchos(node, 1, text);
  }
  try {
    return Teuchos::XMLParameterListReader().toParameterList(root.value());
  } catch (const std::exception& error) {
    throw ListFault(0, "broken XML: " + causeIn(error.what()).substr(0, 400));
  }
}

std::string asXml(const Teuchos::ParameterList& list) {
  std::string xml;
  appendList("Bathmos", list, "", xml);
  return xml;
}

std::string withReferences(std::string_view text, std::string_view special) {
  std::string safe;
  for (const char c : text)
    safe +=
        special.find(c) == std::string_view::npos ? std::string(1, c) : concat("&#", int{c}, ';');
  return safe;
}

}  // namespace Bathmos::Details
