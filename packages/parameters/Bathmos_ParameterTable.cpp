#include <Bathmos_ParameterTable.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_ForeignKeys.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_TwoDArray.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

using Teuchos::ParameterEntry;

template <class T, class... Others>
std::optional<double> numberOfType(const ParameterEntry& entry) {
  if (entry.isType<T>()) return static_cast<double>(Teuchos::getValue<T>(entry));
  if constexpr (sizeof...(Others) > 0) return numberOfType<Others...>(entry);
  return std::nullopt;
}

bool spells(const ParameterEntry& entry, const std::string& word) {
  return entry.isType<std::string>() &&
         sameIgnoringCase(trim(Teuchos::getValue<std::string>(entry)), word);
}

bool holdsObject(const ParameterEntry& entry) {
  return entry.getAny(false).typeName().find("RCP<") != std::string::npos;
}

std::optional<ParameterEntry> asNumber(const Parameter& parameter, const ParameterEntry& entry) {
  const auto number = numberIn(entry);
  if (!number || !std::isfinite(*number)) return std::nullopt;
  if (*number < parameter.minimum || *number > parameter.maximum) return std::nullopt;
  if (parameter.kind == Parameter::Kind::real) return ParameterEntry(*number);
  if (!isInt(*number)) return std::nullopt;
  return ParameterEntry(static_cast<int>(*number));
}

std::optional<ParameterEntry> asIntegers(const Numbers& numbers) {
  if (!std::all_of(numbers.values.begin(), numbers.values.end(), isInt)) return std::nullopt;
  const Teuchos::Array<int> integers(numbers.values.begin(), numbers.values.end());
  if (numbers.columns == 1) return ParameterEntry(integers);
  Teuchos::TwoDArray<int> table(numbers.rows(), numbers.columns);
  for (int k = 0; k < integers.size(); ++k)
    table(k / numbers.columns, k % numbers.columns) = integers[k];
  return ParameterEntry(table);
}

std::optional<ParameterEntry> asSeveral(const Parameter& parameter, const Numbers& numbers) {
  const auto valid = [&](double number) {
    return asNumber(parameter, ParameterEntry(number)).has_value();
  };
  if (numbers.values.empty() || !std::all_of(numbers.values.begin(), numbers.values.end(), valid) ||
      parameter.shape < (numbers.columns == 1 ? Parameter::Shape::list : Parameter::Shape::table)) {
    return std::nullopt;
  }
  if (parameter.kind == Parameter::Kind::integer) return asIntegers(numbers);
  return ParameterEntry(Teuchos::Array<double>(numbers.values));
}

/// The entry in the parameter's own type and spelling, if it is valid.
std::optional<ParameterEntry> normalised(const Parameter& parameter, const ParameterEntry& entry) {
  if (parameter.takesAuto() && spells(entry, "auto")) return ParameterEntry(std::string("auto"));
  switch (parameter.kind) {
    case Parameter::Kind::choice:
      for (const auto& choice : parameter.choices) {
        if (spells(entry, choice)) return ParameterEntry(choice);
      }
      return std::nullopt;
    case Parameter::Kind::flag:
      if (const auto flag = flagIn(entry)) return ParameterEntry(*flag);
      return std::nullopt;
    case Parameter::Kind::integer:
    case Parameter::Kind::real:
      if (const auto numbers = numbersIn(entry)) return asSeveral(parameter, *numbers);
      return asNumber(parameter, entry);
    case Parameter::Kind::integers:
      if (const auto list = numbersIn(entry); list && list->columns == 1) return asIntegers(*list);
      return std::nullopt;
    case Parameter::Kind::vectors:
    case Parameter::Kind::matrix:
      return holdsObject(entry) ? std::optional(entry) : std::nullopt;
    case Parameter::Kind::type:
      if (!entry.isType<std::string>()) return std::nullopt;
      return ParameterEntry(upperCase(trim(Teuchos::getValue<std::string>(entry))));
    case Parameter::Kind::sublist:
      return entry.isList() ? std::optional(entry) : std::nullopt;
  }
  return std::nullopt;
}

std::string shortened(const std::string& text) {
  constexpr std::size_t longest = 200;
  return text.size() <= longest ? text : text.substr(0, longest) + "...";
}

std::string rangeOf(const Parameter& parameter) {
  if (std::isfinite(parameter.maximum)) {
    return concat(" from ", parameter.minimum, " to ", parameter.maximum);
  }
  return std::isfinite(parameter.minimum) ? concat(" of at least ", parameter.minimum) : "";
}

}  // namespace

Parameter Parameter::choice(std::string name, std::vector<std::string> choices,
                            std::string defaultValue, std::string help) {
  return {std::move(name), Kind::choice, std::move(defaultValue), std::move(help),
          std::move(choices)};
}

Parameter Parameter::integer(std::string name, std::string defaultValue, std::string help) {
  return {std::move(name), Kind::integer, std::move(defaultValue), std::move(help)};
}

Parameter Parameter::real(std::string name, std::string defaultValue, std::string help) {
  return {std::move(name), Kind::real, std::move(defaultValue), std::move(help)};
}

Parameter Parameter::flag(std::string name, std::string defaultValue, std::string help) {
  return {std::move(name), Kind::flag, std::move(defaultValue), std::move(help)};
}

Parameter Parameter::type(std::string name, std::string defaultValue, std::string help) {
  return {std::move(name), Kind::type, std::move(defaultValue), std::move(help)};
}

Parameter Parameter::input(std::string name, Kind kind, std::string help) {
  return {std::move(name), kind, "none", std::move(help)};
}

Parameter Parameter::within(double least, double most) const {
  Parameter bounded = *this;
  bounded.minimum = least;
  bounded.maximum = most;
  return bounded;
}

Parameter Parameter::upTo(Shape widest) const {
  Parameter wider = *this;
  wider.shape = widest;
  return wider;
}

std::string Parameter::validValues() const {
  std::string others = takesAuto() ? ", or auto" : "";
  if (shape != Shape::single)
    others.insert(0, shape == Shape::list ? ", or a list of them" : ", or a list or table of them");
  switch (kind) {
    case Kind::choice:
      return "one of " + join(choices) + others;
    case Kind::integer:
      return "an integer" + rangeOf(*this) + others;
    case Kind::real:
      return "a real number" + rangeOf(*this) + others;
    case Kind::flag:
      return "true or false" + others;
    case Kind::integers:
      return "a list of integers";
    case Kind::vectors:
      return "an RCP to a Tpetra::MultiVector";
    case Kind::matrix:
      return "an RCP to a Tpetra::CrsMatrix";
    case Kind::type:
      return "one of Bathmos's types" +
             (defaultValue == "AUTO" || defaultValue == "MUMPS" ? "" : ", or " + defaultValue);
    case Kind::sublist:
      return "a sublist";
  }
  return {};
}

std::vector<std::string> ParameterTable::keys() const {
  std::vector<std::string> names;
  names.reserve(parameters.size());
  for (const auto& parameter : parameters) names.push_back(parameter.name);
  return names;
}

bool ParameterTable::has(const std::string& key) const {
  return std::any_of(parameters.begin(), parameters.end(),
                     [&](const Parameter& parameter) { return parameter.name == key; });
}

bool ParameterTable::takes(const std::string& key) const {
  return has(key) || std::any_of(passedOn.begin(), passedOn.end(),
                                 [&](const ParameterTable* other) { return other->has(key); });
}

const Parameter& ParameterTable::find(const std::string& key) const {
  for (const auto& parameter : parameters) {
    if (parameter.name == key) return parameter;
  }
  const ParameterTable* closest = this;
  for (const ParameterTable* other : passedOn) {
    if (editDistance(key, nearest(key, other->keys())) <
        editDistance(key, nearest(key, closest->keys())))
      closest = other;
  }
  if (closest != this && !isForeign(key)) return closest->find(key);
  throw InputError(method + ": " + unknownKey(key, keys()));
}

Settings::Settings(const ParameterTable& table, const Teuchos::ParameterList& given)
    : table_(&table) {
  const auto assign = [&](const Parameter& parameter, const ParameterEntry& entry) {
    const auto value = normalised(parameter, entry);
    if (!value) {
      throw InputError(concat(table.method, ": ", inQuotes(parameter.name), " must be ",
                              parameter.validValues(), ", not ", inQuotes(textOf(entry))));
    }
    values_.setEntry(parameter.name, *value);
  };
  for (const auto& parameter : table.parameters) {
    if (!parameter.isInput()) assign(parameter, ParameterEntry(parameter.defaultValue));
  }
  for (const auto& [key, entry] : entriesOf(given)) assign(table.find(key), entry);
}

std::optional<std::vector<int>> Settings::integers(const std::string& key) const {
  if (!values_.isParameter(key)) return std::nullopt;
  return values_.get<Teuchos::Array<int>>(key).toVector();
}

std::optional<Numbers> Settings::numbers(const std::string& key) const {
  const ParameterEntry& entry = values_.getEntry(key);
  if (const auto single = numberIn(entry)) return Numbers{{*single}};
  return numbersIn(entry);
}

Teuchos::ParameterList Settings::sublist(const std::string& key) const {
  return values_.isSublist(key) ? values_.sublist(key) : Teuchos::ParameterList();
}

std::optional<int> Settings::indexOfChoice(const std::string& key) const {
  const auto& choices = table_->find(key).choices;
  const auto found = std::find(choices.begin(), choices.end(), values_.get<std::string>(key));
  if (found == choices.end()) return std::nullopt;
  return static_cast<int>(found - choices.begin());
}

std::vector<std::pair<std::string, ParameterEntry>> entriesOf(const Teuchos::ParameterList& list) {
  std::vector<std::pair<std::string, ParameterEntry>> entries;
  for (const auto& item : list) entries.emplace_back(item.first, item.second);
  return entries;
}

std::vector<std::string> keysOf(const Teuchos::ParameterList& list) {
  std::vector<std::string> keys;
  for (const auto& item : list) keys.push_back(item.first);
  return keys;
}

bool isInt(double number) {
  return number == std::trunc(number) && std::abs(number) <= std::numeric_limits<int>::max();
}

std::optional<double> numberIn(const ParameterEntry& entry) {
  if (entry.isType<std::string>()) return numberIn(Teuchos::getValue<std::string>(entry));
  return numberOfType<int, double, float, short, long, long long, unsigned, unsigned long,
                      unsigned long long>(entry);
}

std::optional<bool> flagIn(const ParameterEntry& entry) {
  if (entry.isType<bool>()) return Teuchos::getValue<bool>(entry);
  if (spells(entry, "true")) return true;
  if (spells(entry, "false")) return false;
  return std::nullopt;
}

Teuchos::ParameterList withoutObjects(const Teuchos::ParameterList& list) {
  Teuchos::ParameterList plain;
  for (const auto& [key, entry] : entriesOf(list)) {
    if (entry.isList()) {
      plain.set(key, withoutObjects(list.sublist(key)));
    } else if (!holdsObject(entry)) {
      plain.setEntry(key, entry);
    }
  }
  return plain;
}

std::string textOf(const ParameterEntry& entry) {
  if (entry.isList()) return "(" + oneLine(Teuchos::getValue<Teuchos::ParameterList>(entry)) + ")";
  if (holdsObject(entry)) return "given";
  if (entry.isType<Teuchos::Array<double>>()) {
    std::vector<std::string> items;
    for (const double item : Teuchos::getValue<Teuchos::Array<double>>(entry))
      items.push_back(concat(item));
    return '{' + join(items) + '}';
  }
  return concat(std::boolalpha, entry.getAny(false));
}

std::string oneLine(const Teuchos::ParameterList& list) {
  std::vector<std::string> pairs;
  for (const auto& [key, entry] : entriesOf(list)) {
    const std::size_t prefix = key.find(": ");
    pairs.push_back(key.substr(prefix == std::string::npos ? 0 : prefix + 2) + " = " +
                    shortened(textOf(entry)));
  }
  return join(pairs);
}

}  // namespace Bathmos::Details
