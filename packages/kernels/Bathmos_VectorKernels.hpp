#pragma once

#include <Bathmos_Arrays.hpp>

#include <cmath>

namespace Bathmos::Details {

/// Operations on a range of entries of plain vectors. The output may be one of the inputs.
template <class Scalar, class Device>
struct VectorKernels {
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;
  using Indices = Array<const int, Device>;

  /// weight * vector. A term of weight zero is not read, so it may hold anything or be empty.
  struct Term {
    Scalar weight = 0;
    const Scalar* vector = nullptr;

    Term() = default;
    template <class View>
    Term(double factor, const View& view)
        : weight(static_cast<Scalar>(factor)), vector(view.data()) {}

    KOKKOS_FORCEINLINE_FUNCTION Scalar operator[](int i) const {
      return weight == 0 ? Scalar(0) : weight * vector[i];
    }
  };

  /// out = a + b + c
  static void combine(Range range, const Vector& out, Term a, Term b = {}, Term c = {}) {
    Scalar* const result = out.data();
    forEach<Device>(
        "Bathmos::combine", range, BATHMOS_LAMBDA(int i) { result[i] = a[i] + b[i] + c[i]; });
  }

  template <class TermAt>
  static double sumOf(const char* label, int count, const TermAt& termAt) {
    constexpr int chunk = runsOnHost<Device> ? 1024 : 1;  // a CPU sums each in its vector lanes
    double result = 0;
    reduce<Device>(
        label, {0, count / chunk + 1},
        BATHMOS_LAMBDA(int k, double& sum) {
          const int length = count - k * chunk < chunk ? count - k * chunk : chunk;
          double part = 0;
#pragma omp simd reduction(+ : part)
          for (int i = 0; i < length; ++i) part += termAt(k * chunk + i);
          sum += part;
        },
        Kokkos::Sum<double>(result));
    return result;
  }

  static double dot(Range range, const ConstVector& x, const ConstVector& y) {
    const Scalar* const a = x.data() + range.begin;
    const Scalar* const b = y.data() + range.begin;
    return sumOf(
        "Bathmos::dot", range.size(),
        BATHMOS_LAMBDA(int i) { return static_cast<double>(a[i]) * b[i]; });
  }

  /// out(k) = x(from(k)), or 0 where from(k) is negative.
  static void gather(const Indices& from, const ConstVector& x, const Vector& out) {
    forEach<Device>(
        "Bathmos::gather", {0, sizeOf(from)},
        BATHMOS_LAMBDA(int k) { out(k) = from(k) < 0 ? Scalar(0) : x(from(k)); });
  }

  /// The sum of the sizes of the entries.
  static double size(const ConstVector& x) {
    const Scalar* const a = x.data();
    return sumOf(
        "Bathmos::size", sizeOf(x),
        BATHMOS_LAMBDA(int i) { return fabs(static_cast<double>(a[i])); });
  }

  /// out = diag(weights) x + b
  static void scale(const ConstVector& weights, const ConstVector& x, const Vector& out,
                    Term b = {}) {
    forEach<Device>(
        "Bathmos::scale", {0, sizeOf(weights)},
        BATHMOS_LAMBDA(int k) { out(k) = weights(k) * x(k) + b[k]; });
  }

  /// x(k) = 0 where count[group(k)] is at most `done`.
  static void clearFinished(const Indices& group, const int* count, int done, const Vector& x) {
    forEach<Device>(
        "Bathmos::clear finished", {0, sizeOf(group)}, BATHMOS_LAMBDA(int k) {
          if (count[group(k)] <= done) x(k) = 0;
        });
  }

  static void copy(const ConstVector& x, const Vector& out) {
    combine({0, sizeOf(x)}, out, {1, x});
  }

  /// out(to(k)) = x(k)
  static void scatter(const Indices& to, const ConstVector& x, const Vector& out) {
    forEach<Device>(
        "Bathmos::scatter", {0, sizeOf(to)}, BATHMOS_LAMBDA(int k) { out(to(k)) = x(k); });
  }
};

}  // namespace Bathmos::Details
