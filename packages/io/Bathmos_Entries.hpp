#pragma once

#include <Bathmos_LineReader.hpp>

#include <complex>
#include <cstddef>
#include <memory>
#include <vector>

namespace Bathmos::Details {

enum class Mirror { none, symmetric, skew, hermitian };

/// What a file is read for. Sizes that do not fit the purpose fail as soon as they are declared.
struct Purpose {
  static Purpose matrix() { return {true, 0}; }
  /// A matrix of any width.
  static Purpose rowsOf(long long length) { return {true, length}; }
  static Purpose vectorsOf(long long length) { return {false, length}; }

  bool takes(long long rows) const {
    return rows == length || (orNodes && rows < length && 6 * rows >= length);
  }

  bool isMatrix;
  long long length;
  bool orNodes = false;      ///< a row may stand for up to six
  bool mayBeIndexed = true;  ///< a first column that counts the rows is no data
};

/// A file's header.
struct Declaration {
  long long rows = 0;
  long long columns = 0;
  double entries = 0;
  Mirror mirror = Mirror::none;
  bool isComplex = false;
};

/// The entries of a file, checked one by one as its reader finds them.
class Entries {
 public:
  using Value = std::complex<double>;

  struct Entry {
    int row;  ///< from 0
    int column;
    Value value;
  };

  /// Refuses sizes that do not suit the purpose, or that the file or the memory cannot hold.
  Entries(const Declaration& declared, const Purpose& purpose, const LineReader& reader);

  /// Row and column count from 1.
  void add(long long row, long long column, Value value, const LineReader& reader);

  /// For formats that list the values after all the positions.
  void setValue(std::size_t entry, Value value, const LineReader& reader);

  /// Adds the mirror images, sorts by row and column, and sums repeated entries.
  void finish(const LineReader& reader);

  long long rows() const { return declared_.rows; }
  long long columns() const { return declared_.columns; }
  bool isOneTriangle() const { return (firstLineBelow_ == 0) != (firstLineAbove_ == 0); }
  bool isComplex() const { return declared_.isComplex; }
  const std::vector<Entry>& all() const { return entries_; }

  std::shared_ptr<const Entries> rightHandSide;  ///< that a matrix's file has too

 private:
  void rejectEntriesInBothTriangles(const LineReader& reader) const;
  void mirror();
  void sort();

  Declaration declared_;
  std::vector<Entry> entries_;
  long long firstLineBelow_ = 0;
  long long firstLineAbove_ = 0;
};

}  // namespace Bathmos::Details
