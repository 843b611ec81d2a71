#pragma once

#include "Dense.hpp"

#include <Teuchos_ParameterList.hpp>

#include <string>
#include <vector>

namespace Bathmos::Testing {

/// A multisplitting in dense matrices, and the paper's algorithms on it as they are printed.
struct DenseMultisplitting {
  Teuchos::ParameterList keys() const;

  /// The result of all outer steps from x = 0, for b = I.
  Dense iterate(const Dense& A) const;

  /// Eq. 4.2 or eq. 3.11, for the first outer step.
  Dense formula(const Dense& A) const;

  /// Algorithm 2.1 or 2.2, which have the one parameter `relaxation`.
  Dense withOneParameter(const Dense& A, double relaxation) const;

  int parts() const { return static_cast<int>(omegas.size()); }
  int steps() const { return static_cast<int>(sweeps[0].size()); }

  bool twoStage = true;
  bool whole = false;
  double omega = 0.9;
  std::vector<double> omegas{0.7, 1.2, 1.0, 0.9};
  std::vector<std::vector<int>> sweeps{{2}, {3}, {1}, {2}};
  std::string inner = "ILU";
  std::vector<int> levels{0, 1, 0, 2};
  int overlap = 1;
  bool average = false;
  bool exchange = false;
};

}  // namespace Bathmos::Testing
