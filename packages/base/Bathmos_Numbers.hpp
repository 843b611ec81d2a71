#pragma once

#include <Teuchos_ParameterEntry.hpp>

#include <optional>
#include <vector>

namespace Bathmos::Details {

/// The value of a key that takes several numbers, row by row. A list is one column.
struct Numbers {
  int rows() const { return static_cast<int>(values.size()) / columns; }

  /// A single row or column stands for all.
  double operator()(int row, int column = 0) const {
    return values[(rows() == 1 ? 0 : row) * columns + (columns == 1 ? 0 : column)];
  }

  std::vector<double> values;
  int columns = 1;
};

/// The numbers in an Array or a TwoDArray, or in a string such as "{1, 2}", "{{1, 2}, {3, 4}}" or
/// "2x2:{1, 2, 3, 4}".
std::optional<Numbers> numbersIn(const Teuchos::ParameterEntry& entry);

}  // namespace Bathmos::Details
