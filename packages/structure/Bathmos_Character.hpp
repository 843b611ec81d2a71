#pragma once

#include <Bathmos_MatrixProfile.hpp>
#include <Bathmos_SparseMatrix.hpp>

#include <string_view>

namespace Bathmos::Details {

template <class T>
std::size_t hashOf(const T* items, std::size_t count) {
  return std::hash<std::string_view>()(
      {static_cast<const char*>(static_cast<const void*>(items)), count * sizeof(T)});
}

/// What a method's analysis takes from the values of a matrix, in a sample of its rows: the shape
/// of each, and their sizes beside each other.
class Character {
 public:
  /// Collective, as is resembles(). With `wholeGraph`, it also tells one graph from another.
  template <class Scalar>
  Character(const HostRows<Scalar>& rows, const MatrixProfile<Scalar>& profile, bool wholeGraph);

  /// Whether an analysis of the other matrix serves this one.
  bool resembles(const Character& other, const Comm& comm) const;

 private:
  bool symmetric_;
  bool definite_;
  std::size_t graph_ = 0;  ///< a hash
  std::vector<float> logSizes_;
  SparseMatrix<float> shapes_;
};

}  // namespace Bathmos::Details
