#pragma once

#include <Bathmos_Spectrum.hpp>
#include <Bathmos_StairOptions.hpp>

#include <functional>
#include <vector>

namespace Bathmos::Details {

/// The weights of x_{k+1} = x_k + gain G (b - A x_k) + momentum (x_k - x_{k-1}).
struct StepWeights {
  double gain = 1;
  double momentum = 0;
};

/// A polynomial in G A, as the steps that apply it to G b from x_0 = 0.
struct StairPolynomial {
  /// (I + T + ... + h T^{m-1}) G with T = I - G A: equations 11 and 16.
  static StairPolynomial neumann(int steps, double h);

  /// The least residual on [top / (3 m^2), top], where top is 5% above `largestEigenvalue`.
  static StairPolynomial chebyshev(int steps, double largestEigenvalue);

  PolynomialKind kind = PolynomialKind::neumann;
  std::vector<StepWeights> steps;
  double h = 1;
  double top = 0;
};

/// The h up to 100 that minimises max |q| / min Re q over the eigenvalues q that the Neumann
/// polynomial makes of those of G A; 1 if no h keeps them all in the right half plane.
double bestLastWeight(int steps, const Spectrum& spectrum);

/// What is known, or can be found out, about the eigenvalues of G A.
struct SpectrumSource {
  std::function<Spectrum(int arnoldiSteps)> estimate;
  bool positive = false;   ///< they are real and positive
  bool endsAtOne = false;  ///< they lie in (0, 1] and reach 1, so only the lower end is unknown
};

/// Settles what the options leave open, estimating no more of the spectrum than that takes.
StairPolynomial choosePolynomial(const StairOptions& options, const SpectrumSource& source);

}  // namespace Bathmos::Details
