#pragma once

#include <Bathmos_FieldSurvey.hpp>
#include <Bathmos_ProfiledMatrix.hpp>

namespace Bathmos::Details {

/// One fork in the tree of a matrix's fields: those that are eliminated, and those that are kept.
struct Division {
  /// How many of the fields have a component on one side.
  int fieldsOn(int side) const;
  /// Whether that holds for all fields on the first side, and there are any.
  bool allFirst(bool SurveyedField::*property) const;

  FieldLabels labels;  ///< 1 in the rows that are kept
  bool isNumbered = false;
  std::vector<double> numbers{};  ///< of each row's component
  std::vector<int> second{};      ///< the numbers that are kept
  std::vector<SurveyedField> fields{};
};

/// The numbers are the user's, or those of the nodes' components. Unless `second` says which are
/// kept, that is a saddle point's second field, or else the user's highest number. If that is to be
/// disregarded, or there is none, local fields are eliminated first, and then those with the most
/// components. There is no division of a single field. Collective.
template <class Scalar, class Device>
std::optional<Division> divisionOf(const ProfiledMatrix<Scalar, Device>& A,
                                   const std::optional<std::vector<int>>& second, bool byHighest);

/// Whether the first side is local, and shares its nodes with the second. Collective.
template <class Scalar, class Device>
bool reduces(const ProfiledMatrix<Scalar, Device>& A, const Division& division) {
  return division.allFirst(&SurveyedField::isLocal) && !A.profile.secondField() &&
         !A.profile.looksDefinite() && A.coupledNodes().size > 1;
}

}  // namespace Bathmos::Details
