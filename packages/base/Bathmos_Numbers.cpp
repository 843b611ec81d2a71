#include <Bathmos_Numbers.hpp>

#include <Bathmos_Text.hpp>

#include <Teuchos_ArrayRCP.hpp>
#include <Teuchos_TwoDArray.hpp>

namespace Bathmos::Details {
namespace {

using Teuchos::ParameterEntry;

template <class List, class... Others>
std::optional<Numbers> listIn(const ParameterEntry& entry) {
  if (entry.isType<List>()) {
    const auto& list = Teuchos::getValue<List>(entry);
    return Numbers{std::vector<double>(list.begin(), list.end())};
  }
  if constexpr (sizeof...(Others) > 0) return listIn<Others...>(entry);
  return std::nullopt;
}

template <class T>
std::optional<Numbers> tableIn(const ParameterEntry& entry) {
  if (!entry.isType<Teuchos::TwoDArray<T>>()) return std::nullopt;
  const auto& table = Teuchos::getValue<Teuchos::TwoDArray<T>>(entry);
  if (table.getNumCols() == 0) return std::nullopt;
  const auto& values = table.getDataArray();
  return Numbers{std::vector<double>(values.begin(), values.end()),
                 static_cast<int>(table.getNumCols())};
}

/// The items between the outer braces, cut at the commas outside any inner ones.
std::optional<std::vector<std::string_view>> itemsOf(std::string_view text) {
  text = trim(text);
  if (text.size() < 2 || text.front() != '{' || text.back() != '}') return std::nullopt;
  std::vector<std::string_view> items;
  int depth = 0;
  std::size_t first = 1;
  for (std::size_t k = 1; k < text.size(); ++k) {
    if (k + 1 == text.size() || (text[k] == ',' && depth == 0)) {
      items.push_back(trim(text.substr(first, k - first)));
      first = k + 1;
    }
    depth += static_cast<int>(text[k] == '{') - static_cast<int>(text[k] == '}');
  }
  if (items.size() == 1 && items[0].empty()) items.clear();
  return items;
}

bool appendAll(const std::vector<std::string_view>& items, std::vector<double>& values) {
  for (const std::string_view item : items) {
    const auto number = numberIn(item);
    if (!number) return false;
    values.push_back(*number);
  }
  return true;
}

std::optional<Numbers> inBraces(std::string_view text) {
  const auto items = itemsOf(text);
  if (!items) return std::nullopt;
  Numbers numbers;
  if (appendAll(*items, numbers.values)) return numbers;
  const auto firstRow = itemsOf(items->front());
  if (!firstRow || firstRow->empty()) return std::nullopt;
  numbers.columns = static_cast<int>(firstRow->size());
  for (const std::string_view item : *items) {
    const auto row = itemsOf(item);
    if (!row || row->size() != firstRow->size() || !appendAll(*row, numbers.values))
      return std::nullopt;
  }
  return numbers;
}

/// Teuchos writes a table with its shape in front.
std::optional<Numbers> withShape(std::string_view text) {
  const std::size_t colon = text.find(':');
  const std::size_t times = text.find('x');
  if (times > colon) return std::nullopt;
  const double rows = numberIn(text.substr(0, times)).value_or(0);
  const double columns = numberIn(text.substr(times + 1, colon - times - 1)).value_or(0);
  auto numbers = inBraces(text.substr(colon + 1));
  if (!numbers ||
      !(rows >= 1 && columns >= 1 && rows * columns == static_cast<double>(numbers->values.size())))
    return std::nullopt;
  numbers->columns = static_cast<int>(columns);
  return numbers->rows() == rows && numbers->columns == columns ? numbers : std::nullopt;
}

}  // namespace

std::optional<Numbers> numbersIn(const ParameterEntry& entry) {
  if (entry.isType<std::string>()) {
    const std::string& text = Teuchos::getValue<std::string>(entry);
    return text.find(':') == std::string::npos ? inBraces(text) : withShape(text);
  }
  if (auto table = tableIn<int>(entry)) return table;
  if (auto table = tableIn<double>(entry)) return table;
  return listIn<Teuchos::Array<int>, Teuchos::ArrayRCP<int>, Teuchos::ArrayRCP<const int>,
                Teuchos::Array<double>, Teuchos::Array<long long>>(entry);
}

}  // namespace Bathmos::Details
