#pragma once

#include <Bathmos_Frame.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Runs.hpp>

namespace Bathmos::Details {

/// Null vectors of a matrix, or of its transpose. Each lies in one uncoupled part, so one column
/// holds a vector of every part. They are orthonormal. All but the getters is collective.
template <class Scalar, class Device>
class NullBasis {
 public:
  using Column = std::vector<double>;
  using Matrix = ProfiledMatrix<Scalar, Device>;

  /// It begins with the constants of the parts that float. The frame must outlive it.
  NullBasis(const Frame& frame, bool ofTranspose);

  bool ofTranspose() const { return ofTranspose_; }
  bool empty() const { return columns_.empty(); }
  int size() const { return sizeOf(columns_); }
  const std::vector<Column>& columns() const { return columns_; }

  /// Adds the candidate in each part where it is a null vector of A, and returns how many those
  /// are.
  int offer(Column candidate, const Matrix& A);

  /// What is new in v, with a norm of 1 or 0 in each part, beside the basis and some other such.
  Column novelty(Column v, const std::vector<Column>& others = {}) const;

  /// Projects x onto the complement.
  void removeFrom(const Array<Scalar, Device>& x) const;

 private:
  bool isBlurred(int part) const { return frame_->cohesion().isBlurred(part); }
  std::vector<bool> whereNull(const Column& v, const Matrix& A) const;
  int add(Column column, const std::vector<bool>& inPart);

  const Frame* frame_;
  bool ofTranspose_;
  std::vector<Column> columns_;
  std::vector<Array<const Scalar, Device>> onDevice_;
  std::vector<bool> hasAny_;  ///< each part
  std::optional<Runs<Scalar, Device>> runs_;
};

/// Where rounding has blurred the null vectors, a matrix is regular after all. This is the
/// combination of the columns of V that leaves nothing of the residual r along W, in those parts
/// where it does not dwarf the solution x. Collective.
template <class Scalar, class Device>
std::vector<double> shiftAlong(const std::vector<std::vector<double>>& V,
                               const NullBasis<Scalar, Device>& W,
                               const ProfiledMatrix<Scalar, Device>& A, const Frame& frame,
                               const std::vector<double>& r, const std::vector<double>& x);

}  // namespace Bathmos::Details
