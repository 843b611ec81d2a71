#pragma once

#include <Bathmos_NodeLabels.hpp>
#include <Bathmos_RowSizes.hpp>

namespace Bathmos::Details {

/// Some components that belong together, as those of a displacement do.
struct SurveyedField {
  std::vector<int> numbers;
  /// No equation's entries cancel on its constant, so a few sweeps settle its errors.
  bool isLocal = false;
  /// Its couplings between nodes run one way, as those of upwinding do, or there are none.
  bool isCarried = false;
  /// Its components hold each other, and nothing drifts, as in a solid.
  bool isCoupled = false;
  /// What it gives to other fields comes back to it only faintly.
  bool isLoose = true;
};

/// The fields of a matrix whose rows have a number for their component, by a sample of the rows. No
/// units of the components change the result, and it is the same on every rank.
///
/// All local components are one field. Others are one if they are not coupled at all, or coupled as
/// in a definite matrix. There are none if the numbers are too many. Collective.
template <class Scalar>
std::vector<SurveyedField> surveyFields(const HostRows<Scalar>& rows, const Distribution& where,
                                        const RowSizes& sizes, const std::vector<double>& numbers);

inline std::vector<double> componentsOf(const NodeLabels& nodes) {
  std::vector<double> numbers;
  numbers.reserve(nodes.of.size());
  for (const NodeLabel& label : nodes.of) numbers.push_back(label.component);
  return numbers;
}

}  // namespace Bathmos::Details
