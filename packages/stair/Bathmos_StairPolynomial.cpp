#include <Bathmos_StairPolynomial.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace Bathmos::Details {
namespace {

constexpr int neumannSteps = 3;
constexpr int arnoldiSteps = 10;
constexpr int roughArnoldiSteps = 3;

// From this ratio of the smallest eigenvalue to the largest, Chebyshev's ripple costs more than its
// reach towards zero gains.
constexpr double wellConditioned = 0.1;

/// The box around a spectrum.
struct Bounds {
  explicit Bounds(const Spectrum& spectrum) {
    for (const auto& value : spectrum) {
      left = std::min(left, value.real());
      right = std::max(right, value.real());
      height = std::max(height, std::abs(value.imag()));
    }
  }

  double left = 1;
  double right = 1;
  double height = 0;
};

/// Three steps reach down to about a thirtieth of the top. Where that is not enough, the total time
/// hardly changes from 7 to 15, so one number serves. Both are odd, which keeps the polynomial
/// positive beyond an underestimated top.
int chebyshevSteps(const Bounds& bounds) { return bounds.left > 0.025 * bounds.right ? 3 : 9; }

/// max |q| / min Re q, for q = fixed + h * scaled.
double spread(const Spectrum& fixed, const Spectrum& scaled, double h) {
  double largest = 0;
  double leftmost = std::numeric_limits<double>::infinity();
  for (std::size_t k = 0; k < fixed.size(); ++k) {
    const std::complex<double> q = fixed[k] + h * scaled[k];
    largest = std::max(largest, std::abs(q));
    leftmost = std::min(leftmost, q.real());
  }
  return leftmost > 0 ? largest / leftmost : std::numeric_limits<double>::infinity();
}

}  // namespace

StairPolynomial StairPolynomial::neumann(int steps, double h) {
  StairPolynomial polynomial{PolynomialKind::neumann, std::vector<StepWeights>(steps), h};
  polynomial.steps.back().gain = h;
  return polynomial;
}

StairPolynomial StairPolynomial::chebyshev(int steps, double largestEigenvalue) {
  const double top = 1.05 * largestEigenvalue;
  const double bottom = top / (3.0 * steps * steps);
  const double centre = (top + bottom) / 2;
  const double radius = (top - bottom) / 2;
  StairPolynomial polynomial{PolynomialKind::chebyshev, {{1 / centre, 0}}, 1, top};
  for (double ratio = radius / centre; sizeOf(polynomial.steps) < steps;) {
    const double next = 1 / (2 * centre / radius - ratio);
    polynomial.steps.push_back({2 * next / radius, next * ratio});
    ratio = next;
  }
  return polynomial;
}

double bestLastWeight(int steps, const Spectrum& spectrum) {
  Spectrum fixed;
  Spectrum scaled;
  for (const auto& mu : spectrum) {
    const std::complex<double> power = std::pow(1.0 - mu, steps - 1);
    fixed.push_back(1.0 - power);
    scaled.push_back(mu * power);
  }
  // A fixed grid keeps the choice from moving with rounding, and so with the number of ranks.
  constexpr int pointsPerUnit = 20;
  double best = 1;
  double least = spread(fixed, scaled, best);
  for (int point = 1; point <= 100 * pointsPerUnit; ++point) {
    const double h = static_cast<double>(point) / pointsPerUnit;
    if (const double value = spread(fixed, scaled, h); value < least * (1 - 1e-9)) {
      best = h;
      least = value;
    }
  }
  return best;
}

StairPolynomial choosePolynomial(const StairOptions& options, const SpectrumSource& source) {
  std::optional<Spectrum> estimated;
  const auto spectrum = [&]() -> const Spectrum& {
    if (!estimated)
      estimated = source.estimate(source.endsAtOne ? roughArnoldiSteps : arnoldiSteps);
    return *estimated;
  };
  const auto suitsChebyshev = [&] {
    if (options.h || options.steps == 1) return false;
    const Bounds bounds(spectrum());
    const bool nearlyRealAndPositive = bounds.left > 0 && bounds.height < 0.02 * bounds.right;
    return (source.positive || nearlyRealAndPositive) &&
           bounds.left < wellConditioned * bounds.right;
  };

  if (options.polynomial ? options.polynomial == PolynomialKind::chebyshev : suitsChebyshev()) {
    const int steps = options.steps ? *options.steps : chebyshevSteps(Bounds(spectrum()));
    return StairPolynomial::chebyshev(steps, source.endsAtOne ? 1 : Bounds(spectrum()).right);
  }
  const int steps = options.steps.value_or(neumannSteps);
  if (options.h || steps == 1) return StairPolynomial::neumann(steps, options.h.value_or(1));
  return StairPolynomial::neumann(
      steps, bestLastWeight(steps, source.endsAtOne ? source.estimate(arnoldiSteps) : spectrum()));
}

}  // namespace Bathmos::Details
