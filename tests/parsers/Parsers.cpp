#include "Parsers.hpp"

#include <Bathmos_Errors.hpp>
#include <Bathmos_Formats.hpp>
#include <Bathmos_ListFile.hpp>
#include <Bathmos_ParameterTable.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Xml.hpp>

#include <Teuchos_DefaultSerialComm.hpp>

#include <sys/mman.h>
#include <unistd.h>

#include <cmath>

namespace Bathmos::Testing {
namespace {

using namespace Details;

void require(bool promise, const std::string& otherwise) {
  if (!promise) throw std::logic_error(otherwise);
}

std::string fileWith(std::string_view bytes) {
  static const int file = memfd_create("input", 0);
  require(ftruncate(file, 0) == 0 && pwrite(file, bytes.data(), bytes.size(), 0) >= 0,
          "cannot write the input");
  return concat("/proc/self/fd/", file);
}

void checkEntries(const std::string& path, const Purpose& purpose) {
  const Entries entries = readEntries(path, purpose);
  require(entries.rows() == (purpose.isMatrix ? entries.columns() : purpose.length),
          "the shape is wrong");
  std::pair<int, int> last(0, -1);
  for (const auto& [row, column, value] : entries.all()) {
    require(column >= 0 && row < entries.rows() && column < entries.columns(),
            "an index is out of range");
    require(std::exchange(last, {row, column}) < std::pair(row, column),
            "the entries are out of order");
    require(std::isfinite(value.real()) && std::isfinite(value.imag()), "a value is not finite");
  }
}

/// Offers each value to every kind of key.
void checkValues(const Teuchos::ParameterList& list) {
  using P = Parameter;
  static const ParameterTable table{
      "TEST",
      "",
      {P::choice("a", {"x"}, "auto", ""), P::flag("b", "true", ""),
       P::integer("c", "1", "").within(0).upTo(P::Shape::table),
       P::real("d", "auto", "").upTo(P::Shape::list), P::input("e", P::Kind::integers, "")}};
  for (const auto& [name, entry] : entriesOf(list)) {
    if (entry.isList()) checkValues(list.sublist(name));
    for (const std::string& key : table.keys()) {
      try {
        asXml(Settings(table, Teuchos::ParameterList().setEntry(key, entry)).list());
      } catch (const InputError& error) {
        require(std::string(error.what()).find(" must be ") != std::string::npos, error.what());
      }
    }
  }
}

}  // namespace

std::string parse(std::string_view kind, std::string_view bytes) {
  const std::string path = fileWith(bytes);
  try {
    if (kind == "xml" || kind == "yaml") {
      checkValues(ListFile(Teuchos::SerialComm<int>(), path).list());
    } else {
      checkEntries(path, kind == "matrix" ? Purpose::matrix() : Purpose::vectorsOf(3));
    }
  } catch (const InputError& error) {
    const std::string message = error.what();
    require(message.rfind(path, 0) == 0 && message.find('\n') == std::string::npos,
            "not one line about the file: " + message);
    return message.substr(path.size());
  }
  return "";
}

}  // namespace Bathmos::Testing
