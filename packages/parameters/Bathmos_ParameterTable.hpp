#pragma once

#include <Bathmos_Numbers.hpp>

#include <Teuchos_ParameterList.hpp>

#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace Bathmos::Details {

/// One key of a method. Parsing, validation, `bathmos params` and the reference page all read this.
struct Parameter {
  enum class Kind { choice, integer, real, flag, integers, vectors, matrix, type, sublist };
  enum class Shape { single, list, table };

  /// The choices stand in the order of the enumeration that they are parsed into.
  static Parameter choice(std::string name, std::vector<std::string> choices,
                          std::string defaultValue, std::string help);
  static Parameter integer(std::string name, std::string defaultValue, std::string help);
  static Parameter real(std::string name, std::string defaultValue, std::string help);
  static Parameter flag(std::string name, std::string defaultValue, std::string help);

  /// The type of an inner solver, which the maker checks.
  static Parameter type(std::string name, std::string defaultValue, std::string help);
  /// A list of integers, a pointer to vectors or a matrix, or a sublist, which the method itself
  /// checks. It may be absent.
  static Parameter input(std::string name, Kind kind, std::string help);
  Parameter within(double least, double most = std::numeric_limits<double>::infinity()) const;

  /// Lets a number also be a list of such numbers, or with Shape::table a table too.
  Parameter upTo(Shape widest) const;

  bool isInput() const {
    return kind == Kind::integers || kind == Kind::vectors || kind == Kind::matrix ||
           kind == Kind::sublist;
  }

  /// A key takes "auto" if that is its default.
  bool takesAuto() const { return defaultValue == "auto"; }

  /// Such as "an integer of at least 1, or auto".
  std::string validValues() const;

  std::string name;
  Kind kind;
  std::string defaultValue;
  std::string help;
  std::vector<std::string> choices{};
  Shape shape = Shape::single;
  double minimum = -std::numeric_limits<double>::infinity();
  double maximum = std::numeric_limits<double>::infinity();
};

struct ParameterTable {
  std::string method;
  std::string summary;
  std::vector<Parameter> parameters;
  std::vector<const ParameterTable*> passedOn{};  ///< whose keys are taken too, without defaults
  Teuchos::ParameterList asSmoother{};            ///< the defaults that differ for a smoother

  Teuchos::ParameterList keysOfSmoother(const Teuchos::ParameterList& given) const {
    return Teuchos::ParameterList(asSmoother).setParameters(given);
  }
  std::vector<std::string> keys() const;
  bool has(const std::string& key) const;
  /// Whether it has the key, or passes it on.
  bool takes(const std::string& key) const;

  /// Throws an InputError that names the nearest key, if there is no such one.
  const Parameter& find(const std::string& key) const;
};

/// A valid value for every key of a table. The getters return nothing for "auto".
class Settings {
 public:
  /// Keys that `given` lacks take their defaults. Throws an InputError for any fault in it.
  explicit Settings(const ParameterTable& table, const Teuchos::ParameterList& given = {});

  std::optional<int> integer(const std::string& key) const { return get<int>(key); }
  std::optional<double> real(const std::string& key) const { return get<double>(key); }
  std::optional<bool> flag(const std::string& key) const { return get<bool>(key); }
  std::optional<std::vector<int>> integers(const std::string& key) const;

  std::optional<Numbers> numbers(const std::string& key) const;
  const std::string& type(const std::string& key) const { return values_.get<std::string>(key); }
  Teuchos::ParameterList sublist(const std::string& key) const;

  template <class Enum>
  std::optional<Enum> choice(const std::string& key) const {
    const auto index = indexOfChoice(key);
    return index ? std::optional(static_cast<Enum>(*index)) : std::nullopt;
  }

  /// Replaces a value, as a method does with "auto" once it has decided.
  template <class T>
  void resolve(const std::string& key, const T& value) {
    if constexpr (std::is_enum_v<T>) {
      values_.set(key, table_->find(key).choices.at(static_cast<std::size_t>(value)));
    } else {
      values_.set(key, value);
    }
  }

  /// Takes over the values of a table that this one passes keys on to.
  void adopt(const Settings& inner) { values_.setParameters(inner.values_); }

  const ParameterTable& table() const { return *table_; }
  const Teuchos::ParameterList& list() const { return values_; }

 private:
  template <class T>
  std::optional<T> get(const std::string& key) const {
    if (values_.isType<std::string>(key)) return std::nullopt;
    return values_.get<T>(key);
  }

  std::optional<int> indexOfChoice(const std::string& key) const;

  const ParameterTable* table_;
  Teuchos::ParameterList values_;
};

/// The keys and entries of a list, in its order.
std::vector<std::pair<std::string, Teuchos::ParameterEntry>> entriesOf(
    const Teuchos::ParameterList& list);
std::vector<std::string> keysOf(const Teuchos::ParameterList& list);

/// Whether an int holds the number exactly.
bool isInt(double number);

/// The number in an entry of any arithmetic type but bool, or in a string.
std::optional<double> numberIn(const Teuchos::ParameterEntry& entry);

/// The truth value in a bool, or in the string "true" or "false".
std::optional<bool> flagIn(const Teuchos::ParameterEntry& entry);

/// The list without its pointers to vectors and the like, which cannot be printed or saved.
Teuchos::ParameterList withoutObjects(const Teuchos::ParameterList& list);

/// An entry as a user would type it.
std::string textOf(const Teuchos::ParameterEntry& entry);

/// `key = value` for each entry, with what comes before ": " in a key left out.
std::string oneLine(const Teuchos::ParameterList& list);

}  // namespace Bathmos::Details
