#pragma once

#include <Bathmos_Accumulator.hpp>
#include <Bathmos_IulbfOptions.hpp>
#include <Bathmos_Matching.hpp>

namespace Bathmos::Details {

/// A row as it would be if it were the next pivot row.
struct Candidate {
  double at(int column) const;

  int row = -1;
  SparseVector w;      ///< without its unit entry
  SparseVector schur;  ///< w A on the columns that remain
  Term largest{};      ///< of those, by magnitude; its index is -1 if there is none
};

/// One side of Algorithm 1: the rows of W and the multipliers of U. Given A^T it builds Z and L.
///
/// An entry of w matters to U and D only while its row of A has an entry in a remaining column.
/// Unless W itself is wanted, the others are forgotten, and so is a w that no multiplier refers to.
/// That changes nothing in the factors, and keeps w about as short as a row of them.
class InverseFactor {
 public:
  InverseFactor(const HostMatrix& A, Tolerances tolerances, const IulbfOptions& options);

  /// Lines 2 to 9 of Algorithm 1, and w A. `other` is the side of the columns.
  void examine(int row, const InverseFactor& other, Candidate& candidate);

  /// Takes a step: own.row is the pivot row, and column.row the pivot column.
  void eliminate(const Candidate& own, const Candidate& column, double pivot,
                 const InverseFactor& other);

  /// The rows that got a multiplier in the last step.
  const SparseVector& touchedRows() const { return quotients_; }
  bool remains(int row) const { return eliminated_[row] == 0; }
  double largestOriginal(int row) const;
  std::size_t numStored() const { return result.numEntries(); }

  /// A row for each step: its multipliers by step, or its w by row of A, without the unit entry.
  HostMatrix result;

 private:
  struct Multiplier {
    double value;
    int step;
    int next;
  };

  /// A row of W that later ones are made from.
  struct Held {
    SparseVector w;
    int uses = 0;
  };

  std::size_t allowance(double weight) const;
  void addOpenEntries(double weight, int row, const InverseFactor& other);
  void release(int row);
  void attach(int row, int step, double value);

  const HostMatrix& A_;
  Tolerances tolerances_;
  bool published_;
  bool keepsInverse_;
  double entriesLeft_;  ///< under the bound on fill
  double weightLeft_;   ///< the entries of A in the remaining rows

  std::vector<int> firstMultiplier_;  ///< of each remaining row, the latest step first
  std::vector<Multiplier> multipliers_;
  int firstFree_ = -1;
  std::vector<int> heldAt_;  ///< of each step
  std::vector<Held> held_;
  std::vector<int> vacant_;
  std::vector<int> openEntries_;  ///< of each row of A, in remaining columns
  SparseVector entries_;          ///< of A; a row sheds those of other columns when it is next read
  std::vector<int> listedEntries_;
  std::vector<char> eliminated_;
  Accumulator sum_;
  SparseVector quotients_;
};

}  // namespace Bathmos::Details
