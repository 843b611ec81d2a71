#include <Bathmos_Variables.hpp>

#include <Bathmos_Text.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

using Names = std::vector<std::string>;

std::string scopeOf(const std::string& name) { return name.substr(0, name.rfind('.') + 1); }
std::string leafOf(const std::string& name) { return name.substr(name.rfind('.') + 1); }

bool isLikeARightHandSide(const std::string& name) {
  const std::string leaf = upperCase(leafOf(name));
  return leaf == "B" || leaf == "F" || leaf == "RHS";
}

bool suits(const Variable& variable, const Purpose& purpose) {
  const auto& [rows, columns, isSparse, read] = variable;
  if (purpose.isMatrix)
    return purpose.length > 0 ? rows == purpose.length : rows == columns && (rows > 1 || isSparse);
  return (purpose.takes(rows) && columns > 0 && (columns < rows || rows == 1)) ||
         (rows == 1 && columns == purpose.length);
}

Names suiting(const Variables& variables, const Purpose& purpose) {
  Names names;
  for (const auto& [name, variable] : variables) {
    if (suits(variable, purpose)) names.push_back(name);
  }
  return names;
}

template <class Test>
Names those(Names names, const Test& test) {
  names.erase(std::remove_if(names.begin(), names.end(), std::not_fn(test)), names.end());
  return names;
}

/// Those that pass the test, if any do.
template <class Test>
void prefer(Names& names, const Test& test) {
  if (Names fewer = those(names, test); !fewer.empty()) names = std::move(fewer);
}

/// The vectors beside a matrix, or outside any struct, that are named as a right-hand side is.
Names rightHandSidesOf(const std::string& matrix, const Variables& variables) {
  Names names = those(suiting(variables, Purpose::vectorsOf(variables.at(matrix).rows)),
                      [&](const std::string& name) {
                        return name != matrix && isLikeARightHandSide(name) &&
                               (scopeOf(name) == scopeOf(matrix) || scopeOf(name).empty());
                      });
  prefer(names, [&](const std::string& name) { return scopeOf(name) == scopeOf(matrix); });
  prefer(names, [](const std::string& name) { return leafOf(name) == "b"; });
  return names;
}

Entries readNamed(const Variables& variables, const std::string& name, const Purpose& purpose) {
  Entries entries = variables.at(name).read(purpose);
  entries.variable = name;
  return entries;
}

std::optional<Entries> readRightHandSide(const std::string& matrix, const Variables& variables,
                                         const LineReader& reader) {
  const Purpose purpose = Purpose::vectorsOf(variables.at(matrix).rows);
  const Names named = rightHandSidesOf(matrix, variables);
  if (named.size() == 1) return readNamed(variables, named[0], purpose);
  const Names all =
      those(suiting(variables, purpose), [&](const std::string& name) { return name != matrix; });
  if (all.empty()) return std::nullopt;
  reader.fail(concat("the file holds ", printable(join(all)), " beside ", printable(matrix),
                     R"(; name the right-hand side "b", or give one with --rhs)"));
}

}  // namespace

Entries readAmong(const Variables& variables, const Purpose& purpose, const LineReader& reader) {
  const std::string usual = purpose.isMatrix ? "A" : "b";
  Names names = suiting(variables, purpose);
  if (names.empty())
    reader.fail(concat("the file holds no ", purpose.isMatrix ? "matrix of a fitting shape"
                                                              : "vector of the right length"));
  prefer(names, [&](const std::string& name) { return name == usual; });
  prefer(names, [&](const std::string& name) { return leafOf(name) == usual; });
  prefer(names, [&](const std::string& name) {
    return purpose.isMatrix ? !rightHandSidesOf(name, variables).empty()
                            : isLikeARightHandSide(name);
  });
  if (names.size() > 1)
    reader.fail(concat("the file holds ", printable(join(names)), "; name the one that is meant ",
                       inQuotes(usual), ", or save it alone"));
  Entries entries = readNamed(variables, names[0], purpose);
  if (purpose.isMatrix && purpose.length == 0)
    entries.readRightHandSide([&] { return readRightHandSide(names[0], variables, reader); });
  return entries;
}

}  // namespace Bathmos::Details
