#pragma once

#include <Bathmos_Collectives.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_VectorKernels.hpp>

#include <cmath>

namespace Bathmos::Details {

/// A sample of the entries of an iterate, taken each time that the residual has halved. Once the
/// iteration has ended, they tell how far its error lagged behind its residual.
template <class Scalar, class Device>
class Trail {
 public:
  using Vector = Array<const Scalar, Device>;

  /// The iterate starts from zero. Its entries count times `units`, if there are any.
  Trail(int numRows, const std::vector<double>* units)
      : size_(std::min(numRows, mostRows)),
        samples_(allocate<Scalar, Device>("Bathmos::trail", mostSamples * size_)) {
    std::vector<int> rows(size_);
    const double stride = 1.0 * numRows / std::max(size_, 1);
    for (int k = 0; k < size_; ++k) {
      rows[k] = std::min(numRows - 1, static_cast<int>((k + seededUniform(k)) * stride));
      weights_.push_back(std::sqrt(stride) * (units != nullptr ? (*units)[rows[k]] : 1));
    }
    rows_ = toDevice<Device>("Bathmos::rows of the trail", rows);
  }

  bool wants(double residual) const {
    return residual <= (residuals_.empty() ? 1 : residuals_.back()) / 2 &&
           sizeOf(residuals_) + 1 < mostSamples;
  }

  void add(const Vector& x, double residual) {
    const Array<Scalar, Device> room(samples_.data() + residuals_.size() * size_, size_);
    VectorKernels<Scalar, Device>::gather(rows_, x, room);
    residuals_.push_back(residual);
  }

  /// The largest ratio of an iterate's error to its residual, both relative, if `last` has none.
  /// Collective.
  double lag(const Vector& last, const Comm& comm) {
    add(last, 0);
    const auto host = mirrorIn<Kokkos::HostSpace>(samples_);
    const int end = sizeOf(residuals_) - 1;
    std::vector<double> squares(end + 1);  // of the errors, and of `last` itself
    for (int j = 0; j <= end; ++j) {
      for (int k = 0; k < size_; ++k) {
        const double error = host(end * size_ + k) - (j < end ? host(j * size_ + k) : 0);
        squares[j] += (weights_[k] * error) * (weights_[k] * error);
      }
    }
    sumOverRanks(comm, squares);
    double most = 1;
    for (int j = 0; j < end; ++j) {
      const bool moved = squares[j] != squares[j == 0 ? end : j - 1];  // GMRES's does at restarts
      if (moved) most = std::max(most, std::sqrt(squares[j] / squares[end]) / residuals_[j]);
    }
    return most;
  }

 private:
  static constexpr int mostRows = 512;
  static constexpr int mostSamples = 64;

  int size_;
  Array<Scalar, Device> samples_;
  Array<const int, Device> rows_;
  std::vector<double> weights_;
  std::vector<double> residuals_;
};

}  // namespace Bathmos::Details
