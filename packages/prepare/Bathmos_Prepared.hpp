#pragma once

#include <Bathmos_Step.hpp>

namespace Bathmos::Details {

/// The preparing step. It finds the plain matrix that methods are made for within a given one, and
/// turns an approximate inverse of the one into that of the other. All but the getters is
/// collective.
template <class Scalar, class Device>
class Prepared {
 public:
  using Matrix = ProfiledMatrix<Scalar, Device>;

  Prepared(const Matrix& A, Preparation wanted, Maker<Scalar, Device> maker);

  /// Until letGo(). Their entries may be the user's.
  const Matrix& given() const { return *given_; }
  const Matrix& plain() const { return plain_ ? *plain_ : *given_; }
  void letGo();

  /// The plain matrix may be singular where the given one is not.
  bool approximates() const { return approximates_; }
  /// It is real and the given one complex, or its springs have become rigid. A factor is better
  /// off with the given one.
  bool isRough() const { return isRough_; }
  bool hasOwnGraph() const { return hasOwnGraph_; }

  /// The inverse of the given matrix. That of the plain one must outlive it, or the next call of
  /// this.
  const Operator<Scalar, Device>& around(const Operator<Scalar, Device>& inverse);

  /// From the summary of that inverse to the summary of the result.
  void amend(Summary& summary) const;

 private:
  bool take(Found<Scalar, Device> found);

  std::optional<Matrix> given_;
  std::optional<Matrix> plain_;
  std::vector<std::unique_ptr<Step<Scalar, Device>>> steps_;
  std::vector<std::string> notes_;
  std::optional<std::vector<double>> fields_;
  std::shared_ptr<const Cohesion> scaledCohesion_;
  bool standsIn_ = false;
  bool isRough_ = false;
  bool approximates_ = false;
  bool hasOwnGraph_ = false;
  bool changedValues_ = false;
};

}  // namespace Bathmos::Details
