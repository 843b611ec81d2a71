#pragma once

#include <Bathmos_Method.hpp>

namespace Bathmos::Details {

/// One part of the preparing step. It has made a plainer matrix from the one that it was given, and
/// makes an approximate inverse of the given one from that of the plainer one.
template <class Scalar, class Device>
class Step : public Operator<Scalar, Device> {
 public:
  /// Takes the inverse of the plainer matrix, which must outlive it, or the next call of this.
  virtual void wrap(const Operator<Scalar, Device>& inverse) { inner_ = &inverse; }

  /// From what holds for the plainer matrix to what holds for the given one.
  virtual void amend(Findings& findings) const = 0;

 protected:
  const Operator<Scalar, Device>& inner() const { return *inner_; }

 private:
  const Operator<Scalar, Device>* inner_ = nullptr;
};

/// What a search of the preparing step returns. It may be a note alone, or nothing.
template <class Scalar, class Device>
struct Found {
  std::vector<std::string> notes{};
  std::optional<ProfiledMatrix<Scalar, Device>> matrix{};
  std::unique_ptr<Step<Scalar, Device>> step{};  ///< null if the matrix can stand in as it is
  bool isRough = false;  ///< even a factor of the matrix would need many iterations
};

// The searches, in their order. Each is collective.

/// The real form of a complex matrix A + i B, for which the real matrix A + B or A - B can stand
/// in.
template <class Scalar, class Device>
Found<Scalar, Device> findRealStandIn(const ProfiledMatrix<Scalar, Device>& A);

/// Stored zeros, unless they only fill the blocks of nodes.
template <class Scalar, class Device>
Found<Scalar, Device> findStoredZeros(const ProfiledMatrix<Scalar, Device>& A);

/// Uncoupled parts that are unlike the largest. They get an AUTO of their own.
template <class Scalar, class Device>
Found<Scalar, Device> findUnlikeParts(const ProfiledMatrix<Scalar, Device>& A,
                                      Maker<Scalar, Device> maker);

/// Rows that fix one unknown, by a unit or a penalty diagonal or as a mean of others, and rows that
/// are empty with their columns.
template <class Scalar, class Device>
Found<Scalar, Device> findConstraints(const ProfiledMatrix<Scalar, Device>& A);

/// The same for the unit and the empty rows alone, which is exact.
template <class Scalar, class Device>
Found<Scalar, Device> findUnitRows(const ProfiledMatrix<Scalar, Device>& A);

/// Unknowns that multipliers or stiff springs tie to others.
template <class Scalar, class Device>
Found<Scalar, Device> findTies(const ProfiledMatrix<Scalar, Device>& A);

/// A few dense rows and columns.
template <class Scalar, class Device>
Found<Scalar, Device> findBorder(const ProfiledMatrix<Scalar, Device>& A);

/// Flipped signs, and rows or columns in wildly different units.
template <class Scalar, class Device>
Found<Scalar, Device> findUnits(const ProfiledMatrix<Scalar, Device>& A);

/// Asymmetry that is no more than noise.
template <class Scalar, class Device>
Found<Scalar, Device> findNoise(const ProfiledMatrix<Scalar, Device>& A);

/// Uncoupled parts that nothing holds, as under pure Neumann conditions.
template <class Scalar, class Device>
Found<Scalar, Device> findFloatingParts(const ProfiledMatrix<Scalar, Device>& A);

/// Finite differences leave about 1e-7.
inline constexpr double mostNoise = 1e-5;

#define BATHMOS_INSTANTIATE_SEARCH(search, Scalar, Device) \
  template Found<Scalar, Device> search(const ProfiledMatrix<Scalar, Device>&);

}  // namespace Bathmos::Details
