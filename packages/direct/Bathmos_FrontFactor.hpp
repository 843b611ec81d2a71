#pragma once

#include <Bathmos_Front.hpp>

namespace Bathmos::Details {

/// The columns of L and U^T that one front has made, in its strips.
template <class Real>
class FrontFactor {
 public:
  static std::size_t roomFor(const Front<Real>& front);

  FrontFactor() = default;
  /// The room must outlive it.
  FrontFactor(const Front<Real>& front, Real* room);

  static constexpr int mostColumns = 4;

  /// Of x in the two below, which is on the front's rows, with zeros up to whole strips.
  int columnLength() const { return numStrips() * width; }

  /// x = D^{-1} L^{-1} x, and x = U^{-1} x, for one column or the most. Under `transpose`, L and
  /// U^T change places. The scratch has a register for each pivot and column.
  template <int Columns>
  void forward(Real* x, bool transpose) const;
  template <int Columns>
  void backward(Real* x, bool transpose, Real* scratch) const;

  int numPivots() const { return sizeOf(inverses_); }
  bool isPositive() const;
  std::size_t bytesBesideRoom() const { return bytesOf(rows, inverses_); }

  std::vector<int> rows;

 private:
  static constexpr int width = Front<Real>::width;

  int numStrips() const { return (sizeOf(rows) + width - 1) / width; }
  int columnsIn(int strip) const { return std::min(numPivots(), (strip + 1) * width); }

  const Real* lower_ = nullptr;
  const Real* upper_ = nullptr;
  std::size_t size_ = 0;  ///< of each
  std::vector<Real> inverses_;
};

}  // namespace Bathmos::Details
