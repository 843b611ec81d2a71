#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_Lanes.hpp>

#include <limits>

namespace Bathmos::Details {

/// One pack of band matrices, factored in place as L D U without pivoting.
///
/// L is kept by rows and U by columns, in the same shape. So a symmetric matrix passes one array
/// as both, and the transposed solve is the plain one with the two exchanged.
///
/// L and U may be stored in a shorter type. The arithmetic stays that of the lanes, so the solve is
/// as linear and as symmetric as before, for a matrix that differs by that type's rounding.
template <class Lanes, class Stored = typename Lanes::Scalar>
class BandBatch {
 public:
  using Scalar = typename Lanes::Scalar;
  using Pack = typename Lanes::Pack;

  /// The arrays hold all batches. `pivots` has D in slot order, and its inverse once factored.
  KOKKOS_FORCEINLINE_FUNCTION BandBatch(const Batch& batch, int lane, Stored* lower, Stored* upper,
                                        Scalar* pivots)
      : firstSlot_(batch.firstSlot + lane),
        length_(batch.length),
        band_(batch.band),
        lower_(lower + batch.firstFactor + lane),
        upper_(upper + batch.firstFactor + lane),
        pivots_(pivots) {}

  KOKKOS_FORCEINLINE_FUNCTION int slot(int i) const { return firstSlot_ + i * Lanes::count; }

  /// Empties row i of L and column i of U.
  KOKKOS_FORCEINLINE_FUNCTION void clear(int i) const {
    Lanes::store(Pack{}, pivots_ + slot(i));
    for (int j = i - band_; j < i; ++j) {
      Lanes::store(Pack{}, lower_ + place(i, j));
      if (!symmetric()) Lanes::store(Pack{}, upper_ + place(i, j));
    }
  }

  /// Adds to the entry (i, j) of the pack's matrix number `member`.
  KOKKOS_FORCEINLINE_FUNCTION void add(int member, int i, int j, Scalar value) const {
    if (j < i) {
      lower_[place(i, j) + member] += static_cast<Stored>(value);
    } else if (j == i) {
      pivots_[slot(i) + member] += value;
    } else if (!symmetric()) {
      upper_[place(j, i) + member] += static_cast<Stored>(value);
    }
  }

  /// The entry (i, j) of L D U, once factored.
  KOKKOS_INLINE_FUNCTION Scalar product(int member, int i, int j) const {
    Scalar sum = 0;
    for (int k = firstInBand(i > j ? i : j); k <= i && k <= j; ++k) {
      const Scalar left = k == i ? 1 : lower_[place(i, k) + member];
      const Scalar right = k == j ? 1 : upper_[place(j, k) + member];
      sum += left / pivots_[slot(k) + member] * right;
    }
    return sum;
  }

  /// A pivot that is lost in the rounding of the terms that it was made from becomes NaN.
  KOKKOS_INLINE_FUNCTION void factor() const {
    for (int i = 0; i < length_; ++i) {
      eliminate(i, lower_, upper_);
      if (!symmetric()) eliminate(i, upper_, lower_);
      finishRow(i);
    }
  }

  /// Writes the solution to its slots of x. rightHandSide(slot) gives the pack of one row, and is
  /// called once a row, before that row of x is written.
  template <class RightHandSide>
  KOKKOS_FORCEINLINE_FUNCTION void solve(const RightHandSide& rightHandSide, Scalar* x) const {
    // Each sweep finds its factors in cache, and fetches those of a later one meanwhile. One
    // triangle serves both sweeps of a symmetric matrix, so each fetches half of the next batch's.
    const Stored* const nextBatch = lower_ + place(length_, length_ - band_);
    const Stored* ahead = symmetric() ? nextBatch : upper_;
    const int perRow = band_ * (symmetric() ? Lanes::count / 2 : Lanes::count);
    const auto fetchAhead = [&] {
      for (int k = 0; k < perRow; k += perCacheLine) prefetchOnHost(ahead + k);
      ahead += perRow;
    };
    const auto term = [&](const Stored* factor, int j) {
      return Lanes::load(factor) * Lanes::load(x + slot(j));
    };
    for (int i = 0; i < length_; ++i) {
      fetchAhead();
      prefetchOnHost(pivots_ + slot(i));
      const auto before = [&](int k) { return term(lower_ + place(i, i - k), i - k); };
      Lanes::store(lessTerms(rightHandSide(slot(i)), i - firstInBand(i), before), x + slot(i));
    }
    if (!symmetric()) ahead = nextBatch;
    for (int i = length_ - 1; i >= 0; --i) {
      fetchAhead();
      const Pack scaled = Lanes::load(x + slot(i)) * Lanes::load(pivots_ + slot(i));
      const auto after = [&](int k) { return term(upper_ + place(i + k, i), i + k); };
      Lanes::store(lessTerms(scaled, lastInBand(i) - i, after), x + slot(i));
    }
  }

 private:
  static constexpr int perCacheLine = 64 / sizeof(Stored);
  static constexpr Scalar roundingLevel = 8 * std::numeric_limits<Stored>::epsilon();
  static constexpr Scalar notANumber = std::numeric_limits<Scalar>::quiet_NaN();

  KOKKOS_FORCEINLINE_FUNCTION static Pack magnitude(Pack x) { return x < 0 ? -x : x; }
  KOKKOS_FORCEINLINE_FUNCTION bool symmetric() const { return lower_ == upper_; }
  KOKKOS_FORCEINLINE_FUNCTION int firstInBand(int i) const { return i > band_ ? i - band_ : 0; }
  KOKKOS_FORCEINLINE_FUNCTION int lastInBand(int i) const {
    return i + band_ < length_ ? i + band_ : length_ - 1;
  }

  /// Where L(i, j) and U(j, i) lie in their arrays, for j < i.
  KOKKOS_FORCEINLINE_FUNCTION std::ptrdiff_t place(int i, int j) const {
    return (std::ptrdiff_t{i} * (band_ - 1) + band_ + j) * Lanes::count;
  }

  /// sum - term(count) - ... - term(1). Four sums side by side hide the latency of an addition, and
  /// the first term, which waits for the step before, comes last.
  template <class Term>
  KOKKOS_FORCEINLINE_FUNCTION static Pack lessTerms(Pack sum, int count, const Term& term) {
    if (count > 4) {
      Pack second{};
      Pack third{};
      Pack fourth{};
      for (; count > 4; count -= 4) {
        sum -= term(count);
        second -= term(count - 1);
        third -= term(count - 2);
        fourth -= term(count - 3);
      }
      sum = (sum + second) + (third + fourth);
    }
    for (; count > 0; --count) sum -= term(count);
    return sum;
  }

  /// Turns row i of `own` into that of L D, given the finished rows of the other triangle.
  KOKKOS_FORCEINLINE_FUNCTION void eliminate(int i, Stored* own, const Stored* other) const {
    const int first = firstInBand(i);
    for (int j = first + 1; j < i; ++j) {
      const auto term = [&](int k) {
        return Lanes::load(own + place(i, j - k)) * Lanes::load(other + place(j, j - k));
      };
      Lanes::store(lessTerms(Lanes::load(own + place(i, j)), j - first, term), own + place(i, j));
    }
  }

  /// Divides D out of row i of L D and column i of D U, and inverts pivot i.
  KOKKOS_FORCEINLINE_FUNCTION void finishRow(int i) const {
    Pack pivot = Lanes::load(pivots_ + slot(i));
    Pack terms = magnitude(pivot);
    for (int j = firstInBand(i); j < i; ++j) {
      const Pack inverse = Lanes::load(pivots_ + slot(j));
      const Pack scaledLower = Lanes::load(lower_ + place(i, j));
      const Pack upper = Lanes::load(upper_ + place(i, j)) * inverse;
      Lanes::store(scaledLower * inverse, lower_ + place(i, j));
      Lanes::store(upper, upper_ + place(i, j));
      pivot -= scaledLower * upper;
      terms += magnitude(scaledLower * upper);
    }
    const Pack sound = magnitude(pivot) > roundingLevel * terms ? pivot : Pack{} + notANumber;
    Lanes::store(Scalar(1) / sound, pivots_ + slot(i));
  }

  int firstSlot_;
  int length_;
  int band_;
  Stored* lower_;
  Stored* upper_;
  Scalar* pivots_;
};

}  // namespace Bathmos::Details
