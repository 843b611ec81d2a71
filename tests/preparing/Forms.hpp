#pragma once

#include "Dense.hpp"

#include <string>
#include <vector>

namespace Bathmos::Testing {

/// One diffusion problem in a form in which applications hand it over.
struct Form {
  std::string name;
  std::string found;  ///< what the summary is to say of it
  Dense A;
  Dense x;
};

/// The clean form comes first.
const std::vector<Form>& forms();

/// The larger of the relative errors in the two halves of x, which may be two fields.
double errorByField(const Dense& x, const Dense& exact);

}  // namespace Bathmos::Testing
