#pragma once

#include <Bathmos_BlockLayout.hpp>
#include <Bathmos_Lanes.hpp>

#include <limits>

namespace Bathmos::Details {

/// One pack of band matrices, factored in place as L D U without pivoting.
///
/// L is kept by rows and U by columns, in the same shape. So a symmetric matrix passes one array
/// as both, and the transposed solve is the plain one with the two exchanged.
template <class Lanes>
class BandBatch {
 public:
  using Scalar = typename Lanes::Scalar;
  using Pack = typename Lanes::Pack;

  /// The arrays hold all batches. `pivots` has D in slot order, and its inverse once factored.
  KOKKOS_FORCEINLINE_FUNCTION BandBatch(const Batch& batch, int lane, Scalar* lower, Scalar* upper,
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
      lower_[place(i, j) + member] += value;
    } else if (j == i) {
      pivots_[slot(i) + member] += value;
    } else if (!symmetric()) {
      upper_[place(j, i) + member] += value;
    }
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
    for (int i = 0; i < length_; ++i) {
      Pack sum = rightHandSide(slot(i));
      Lanes::prefetch(pivots_ + slot(i));
      for (int j = firstInBand(i); j < i; ++j) {
        Lanes::prefetch(upper_ + place(i, j));
        sum -= Lanes::load(lower_ + place(i, j)) * Lanes::load(x + slot(j));
      }
      Lanes::store(sum, x + slot(i));
    }
    // The way back finds its data in cache, so it fetches the factors of the next batch meanwhile.
    const Scalar* next = lower_ + place(length_, length_ - band_);
    for (int i = length_ - 1; i >= 0; --i) {
      Pack sum = Lanes::load(x + slot(i)) * Lanes::load(pivots_ + slot(i));
      for (int j = lastInBand(i); j > i; --j, next += Lanes::count) {
        Lanes::prefetch(next);
        sum -= Lanes::load(upper_ + place(j, i)) * Lanes::load(x + slot(j));
      }
      Lanes::store(sum, x + slot(i));
    }
  }

 private:
  static constexpr Scalar roundingLevel = 8 * std::numeric_limits<Scalar>::epsilon();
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

  /// Turns row i of `own` into that of L D, given the finished rows of the other triangle.
  KOKKOS_FORCEINLINE_FUNCTION void eliminate(int i, Scalar* own, const Scalar* other) const {
    const int first = firstInBand(i);
    for (int j = first + 1; j < i; ++j) {
      Pack sum = Lanes::load(own + place(i, j));
      for (int k = first; k < j; ++k) {
        sum -= Lanes::load(own + place(i, k)) * Lanes::load(other + place(j, k));
      }
      Lanes::store(sum, own + place(i, j));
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
  Scalar* lower_;
  Scalar* upper_;
  Scalar* pivots_;
};

}  // namespace Bathmos::Details
