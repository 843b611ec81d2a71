#pragma once

#include "Dense.hpp"
#include "Testing.hpp"

#include <Teuchos_ParameterList.hpp>

#include <string>

namespace Bathmos::Testing {

/// A preconditioner, computed on rows that are spread evenly over all ranks, as dense matrices.
struct Applied {
  /// `before` is a matrix of the same pattern that the preconditioner is computed for first.
  Applied(const std::string& type, const Dense& A, const Teuchos::ParameterList& list,
          const Dense* before = nullptr);

  /// The distances of the operator and of its transpose, summed.
  double distanceTo(const Dense& expected) const;

  Dense M;
  Dense transposed;
  Teuchos::ParameterList settings;
  Teuchos::ParameterList details;
};

/// The rank that holds a row of n there.
int rankOfRow(int row, int n);

}  // namespace Bathmos::Testing
