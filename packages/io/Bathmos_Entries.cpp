#include <Bathmos_Entries.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Memory.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <tuple>
#include <utility>

namespace Bathmos::Details {
namespace {

void requireShape(const Declaration& declared, const Purpose& purpose, const LineReader& reader) {
  const auto [rows, columns, entries, mirror, isComplex] = declared;
  const bool anyWidth = purpose.isMatrix && purpose.length > 0;
  if (anyWidth && rows != purpose.length)
    reader.fail(
        fmt::format("it has {} rows, and the system's matrix has {}", rows, purpose.length));
  if (anyWidth && columns > 2 * rows)
    reader.fail(fmt::format("{} edges cannot have {} vertices", rows, columns));
  if (((purpose.isMatrix && !anyWidth) || mirror != Mirror::none) && rows != columns) {
    reader.fail(
        fmt::format("the matrix is not square: it has {} rows and {} columns", rows, columns));
  }
  if (!purpose.isMatrix && !purpose.takes(rows)) {
    reader.fail(fmt::format("the vector has the wrong length: {} rows, and the matrix has {}", rows,
                            purpose.length));
  }
  if (!purpose.isMatrix && columns == 0) reader.fail("the file declares no columns");
  if (rows > std::numeric_limits<int>::max()) {
    reader.fail(
        fmt::format("{} rows are too many: the limit is 2^31 - 1, on the rank that reads", rows));
  }
}

void requireRoom(const Declaration& declared, const Purpose& purpose, const LineReader& reader) {
  if (declared.entries > reader.mostBytes()) {
    reader.fail(
        fmt::format("the file is too short for the {:.0f} entries that it declares; it may "
                    "be truncated",
                    declared.entries));
  }
  const double bytesPerEntry = declared.isComplex ? 160 : 64;
  const double bytesPerRow = purpose.isMatrix ? 250 : 24 * static_cast<double>(declared.columns);
  const double bytes =
      bytesPerEntry * declared.entries * (declared.mirror == Mirror::none ? 1 : 2) +
      bytesPerRow * static_cast<double>(std::max(declared.rows, 1LL));
  constexpr double alwaysFits = 1e6;
  if (bytes <= alwaysFits) return;
  if (const double available = freeMemory(MemoryUsers::thisRank); bytes > available) {
    reader.fail(
        fmt::format("the declared size is too large: it would take about {} of memory, and "
                    "{} are free",
                    inBytes(bytes), inBytes(available)));
  }
}

void requireIndex(long long index, long long size, const char* what, const LineReader& reader) {
  if (index >= 1 && index <= size) return;
  reader.fail(fmt::format("the {} index {} is out of the range 1 to {}{}", what, index, size,
                          index == 0 ? "; the file looks 0-based, and must count from 1" : ""));
}

bool isFinite(Entries::Value value) {
  return std::isfinite(value.real()) && std::isfinite(value.imag());
}

}  // namespace

Entries::Entries(const Declaration& declared, const Purpose& purpose, const LineReader& reader)
    : declared_(declared) {
  requireShape(declared, purpose, reader);
  requireRoom(declared, purpose, reader);
  if (declared.columns > std::numeric_limits<int>::max())
    reader.fail("the limit is 2^31 - 1 columns");
}

void Entries::add(long long row, long long column, Value value, const LineReader& reader) {
  requireIndex(row, rows(), "row", reader);
  requireIndex(column, columns(), "column", reader);
  if (row > column && firstLineBelow_ == 0) firstLineBelow_ = reader.lineNumber();
  if (row < column && firstLineAbove_ == 0) firstLineAbove_ = reader.lineNumber();
  entries_.push_back({static_cast<int>(row - 1), static_cast<int>(column - 1), 0});
  setValue(entries_.size() - 1, value, reader);
}

void Entries::setValue(std::size_t entry, Value value, const LineReader& reader) {
  Entry& target = entries_[entry];
  if (declared_.mirror == Mirror::skew && target.row == target.column && value != 0.0) {
    reader.fail("a skew-symmetric matrix cannot have an entry on its diagonal");
  }
  if (!isFinite(value))
    reader.fail(fmt::format("the value at ({}, {}) is not finite (NaN or infinity)", target.row + 1,
                            target.column + 1));
  if (declared_.mirror == Mirror::hermitian && target.row == target.column &&
      std::abs(value.imag()) > 1e-12 * std::abs(value.real()))
    reader.fail("the diagonal of a Hermitian matrix must be real");
  target.value = value;
}

void Entries::finish(const LineReader& reader) {
  if (declared_.mirror != Mirror::none) {
    rejectEntriesInBothTriangles(reader);
    mirror(declared_.mirror);
  }
  sort();
  std::size_t kept = 0;
  for (const Entry& entry : entries_) {
    Entry* const last = kept == 0 ? nullptr : &entries_[kept - 1];
    if (last == nullptr || last->row != entry.row || last->column != entry.column) {
      entries_[kept++] = entry;
      continue;
    }
    last->value += entry.value;
    if (!isFinite(last->value)) {
      reader.failAt(0, fmt::format("the repeated entries at ({}, {}) sum to infinity",
                                   entry.row + 1, entry.column + 1));
    }
  }
  entries_.resize(kept);
}

void Entries::append(const Entries& vectors) {
  for (const auto& [row, column, value] : vectors.entries_)
    entries_.push_back({row, static_cast<int>(columns() + column), value});
  declared_.columns += vectors.columns();
  declared_.isComplex = isComplex() || vectors.isComplex();
  sort();
}

/// With blocks, it is the upper one, and the blocks on the diagonal are full.
bool Entries::isOneTriangle(int blockSize) const {
  long long above = 0;
  long long below = 0;
  long long belowInBlocks = 0;
  for (const Entry& entry : entries_) {
    const int side = entry.column / blockSize - entry.row / blockSize;
    above += side > 0 ? 1 : 0;
    below += side < 0 ? 1 : 0;
    belowInBlocks += side == 0 && entry.row > entry.column ? 1 : 0;
    if (above > 0 && below > 0) return false;
  }
  if (blockSize == 1) return above + below > 0;
  return above > 0 && 2 * belowInBlocks == rows() * (blockSize - 1);
}

void Entries::settleTriangle(Triangle triangle, const LineReader& reader) {
  constexpr int largestBlock = 64;
  if (triangle == Triangle::keep || (triangle == Triangle::ask && !mayBeHalf)) return;
  int size = 1;
  while (rows() % size != 0 || !isOneTriangle(size)) {
    if (!mayHaveBlocks || ++size > largestBlock) return;
  }
  if (triangle == Triangle::ask)
    reader.failAt(0,
                  "the file holds one triangle, and does not say whether the matrix is symmetric; "
                  "give --triangle mirror if it is, or else --triangle keep");
  const auto isImage = [&](const Entry& entry) { return size > 1 && entry.row > entry.column; };
  entries_.erase(std::remove_if(entries_.begin(), entries_.end(), isImage), entries_.end());
  mirror(Mirror::symmetric);
  sort();
}

void Entries::readRightHandSide(const std::function<std::optional<Entries>()>& read) {
  try {
    if (auto found = read()) rightHandSide = std::make_shared<Entries>(std::move(*found));
  } catch (const InputError& error) {
    faultOfRightHandSide = error.what();
  }
}

// Such a file might mean each value once or their sum, so it gets no guess.
void Entries::rejectEntriesInBothTriangles(const LineReader& reader) const {
  if (firstLineBelow_ == 0 || firstLineAbove_ == 0) return;
  std::vector<std::pair<int, int>> above;
  for (const Entry& entry : entries_) {
    if (entry.row < entry.column) above.emplace_back(entry.column, entry.row);
  }
  std::sort(above.begin(), above.end());
  for (const Entry& entry : entries_) {
    if (!std::binary_search(above.begin(), above.end(), std::pair(entry.row, entry.column)))
      continue;
    reader.failAt(
        std::max(firstLineBelow_, firstLineAbove_),
        fmt::format("a symmetric file holds one triangle, but this one has both ({0}, {1}) "
                    "and ({1}, {0}); if it holds the whole matrix, declare it general",
                    entry.row + 1, entry.column + 1));
  }
}

void Entries::mirror(Mirror kind) {
  const double sign = kind == Mirror::skew ? -1 : 1;
  const std::size_t given = entries_.size();
  entries_.reserve(2 * given);
  for (std::size_t k = 0; k < given; ++k) {
    const Entry entry = entries_[k];
    if (entry.row != entry.column)
      entries_.push_back({entry.column, entry.row,
                          kind == Mirror::hermitian ? std::conj(entry.value) : sign * entry.value});
  }
}

void Entries::sort() {
  // Ordering repeats by value makes their sum independent of the order of the file.
  const auto before = [](const Entry& a, const Entry& b) {
    return std::tuple(a.row, a.column, a.value.real(), a.value.imag()) <
           std::tuple(b.row, b.column, b.value.real(), b.value.imag());
  };
  if (std::is_sorted(entries_.begin(), entries_.end(), before)) return;
  if (static_cast<long long>(entries_.size()) < rows() / 16)
    return std::sort(entries_.begin(), entries_.end(), before);

  std::vector<std::size_t> next(rows() + 1);
  for (const Entry& entry : entries_) ++next[entry.row + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<Entry> sorted(entries_.size());
  for (const Entry& entry : entries_) sorted[next[entry.row]++] = entry;
  entries_ = std::move(sorted);
  for (long long row = 0; row < rows(); ++row) {
    std::sort(entries_.data() + (row == 0 ? 0 : next[row - 1]), entries_.data() + next[row],
              before);
  }
}

}  // namespace Bathmos::Details
