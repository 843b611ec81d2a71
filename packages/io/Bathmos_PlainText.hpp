#pragma once

#include <Bathmos_Entries.hpp>
#include <limits>

namespace Bathmos::Details {

/// Reads vectors given as plain numbers, one row a line, with or without its index before it.
Entries readPlainColumns(LineReader& reader, const Purpose& purpose);

/// Whether a line is a row, a column and a value, which may have two parts.
bool isTriplet(std::string_view line);

/// Whether a file that begins with these lines is meant to hold triplets.
bool areTriplets(const std::vector<std::string_view>& lines);

/// Reads such lines, which may have a heading. They count from 0 if any index is 0, and otherwise
/// from 1.
Entries readTriplets(LineReader& reader, const Purpose& purpose);

/// Reads what PETSc writes for MATLAB, from its first line that is no comment: `name = ...`.
Entries readPetscMatlab(LineReader& reader, const Purpose& purpose);

/// Entries whose extent shows only at the end.
class LooseEntries {
 public:
  /// Takes the row, the column and the value on a line.
  void addTriplet(std::string_view line, const LineReader& reader);
  void add(long long row, long long column, Entries::Value value, const LineReader& reader);

  void toOneColumn(long long column) {
    for (Entry& entry : entries_) entry.column = column;
  }

  /// With the indices counted from `base`. The reader's faults then name no line.
  Entries finished(long long rows, long long columns, long long base, const Purpose& purpose,
                   LineReader& reader) const;

  long long least = std::numeric_limits<long long>::max();
  long long lastRow = 0;
  long long lastColumn = 0;
  bool isComplex = false;

 private:
  struct Entry {
    long long row;
    long long column;
    Entries::Value value;
  };

  std::vector<Entry> entries_;
  std::size_t width_ = 0;
};

}  // namespace Bathmos::Details
