#include <Bathmos_Listings.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Gallery.hpp>
#include <Bathmos_Types.hpp>

#include <fmt/format.h>

namespace Bathmos::Details {
namespace {

constexpr const char* referenceOpening = R"(# Parameters

<!-- Generated: build/bin/bathmos params --markdown > docs/parameters.md -->

These keys go into the `Ifpack2` sublist, after `--set`, or to `setParameters`. Choices may have any
letter case, an integer serves for a real, and a whole real for an integer. Any other key is an error.
)";

std::string asText(const ParameterTable& table) {
  std::string text = fmt::format("{}: {}\n", table.method, table.summary);
  for (const Parameter& p : table.parameters) {
    text += fmt::format("\n  {}\n      {}; default {}\n      {}\n", p.name, p.validValues(),
                        p.defaultValue, p.help);
  }
  return text;
}

std::string asMarkdown(const ParameterTable& table) {
  std::string text =
      fmt::format("## {}\n\n{}\n\n| key | values | default | meaning |\n|---|---|---|---|\n",
                  table.method, table.summary);
  for (const Parameter& p : table.parameters) {
    text +=
        fmt::format("| `{}` | {} | {} | {} |\n", p.name, p.validValues(), p.defaultValue, p.help);
  }
  return text;
}

}  // namespace

std::string listParameters(const std::optional<std::string>& type, bool markdown) {
  std::vector<const ParameterTable*> tables = methodTables();
  if (type) {
    requireKnownType(*type);
    tables = {findMethodTable(*type)};
    if (tables[0] == nullptr) {
      return fmt::format("{} has no keys of Bathmos; those of Ifpack2's types are in its manual.\n",
                         *type);
    }
  }
  std::string text = markdown ? referenceOpening : "";
  for (const ParameterTable* table : tables) {
    text += (text.empty() ? "" : "\n") + (markdown ? asMarkdown(*table) : asText(*table));
  }
  return text;
}

std::string listGallery() {
  std::string text;
  for (const GalleryItem& item : gallery()) {
    text += fmt::format("{:<19} {}\n", item.name + ":n", item.description);
  }
  return text;
}

}  // namespace Bathmos::Details
