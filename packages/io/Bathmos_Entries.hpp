#pragma once

#include <Bathmos_LineReader.hpp>

#include <complex>
#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

namespace Bathmos::Details {

enum class Mirror { none, symmetric, skew, hermitian };

/// What becomes of a matrix that lies in one triangle.
enum class Triangle { ask, mirror, keep };

/// What a file is read for. Sizes that do not fit the purpose fail as soon as they are declared.
struct Purpose {
  static Purpose matrix(Triangle triangle = Triangle::ask) {
    return {true, 0, false, true, triangle};
  }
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
  Triangle triangle = Triangle::ask;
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
  bool isComplex() const { return declared_.isComplex; }
  const std::vector<Entry>& all() const { return entries_; }

  /// Once finished, it appends the columns of other vectors.
  void append(const Entries& vectors);

  /// Once finished. To ask is to fail, if the matrix `mayBeHalf`.
  void settleTriangle(Triangle triangle, const LineReader& reader);

  /// A fault in reading it matters only if no other is named.
  void readRightHandSide(const std::function<std::optional<Entries>()>& read);

  std::string variable;        ///< their name in the file, if they have one
  bool mayBeHalf = false;      ///< the format has symmetric matrices so, and no word for it
  bool mayHaveBlocks = false;  ///< and then whole blocks on the diagonal
  std::shared_ptr<const Entries> rightHandSide;  ///< that a matrix's file has too
  std::string faultOfRightHandSide;

 private:
  bool isOneTriangle(int blockSize) const;
  void rejectEntriesInBothTriangles(const LineReader& reader) const;
  void mirror(Mirror kind);
  void sort();

  Declaration declared_;
  std::vector<Entry> entries_;
  long long firstLineBelow_ = 0;
  long long firstLineAbove_ = 0;
};

inline void appendTo(std::optional<Entries>& all, Entries vectors) {
  if (all) return all->append(vectors);
  all = std::move(vectors);
}

}  // namespace Bathmos::Details
