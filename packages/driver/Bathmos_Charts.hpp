#pragma once

#include <Bathmos_Pattern.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace Bathmos::Details {

// Pictures as inline SVG, for the style sheet of the page. Their size has a bound, whatever the
// data.

/// Text that HTML shows as it is, in an element or an attribute.
std::string asHtml(std::string_view text);

struct Curve {
  std::string label;
  std::size_t colour;
  std::vector<double> x;
  std::vector<double> y;
};

/// y on a logarithmic axis.
std::string residualChart(const std::vector<Curve>& curves, const std::string& xLabel);

struct Bar {
  std::string label;
  double setupSeconds;
  double solveSeconds;
  bool converged;
};

std::string timeChart(const std::vector<Bar>& bars);

std::string patternPicture(const Pattern& pattern);

/// In CSS. The colours repeat after a while.
const char* colourOf(std::size_t number);

}  // namespace Bathmos::Details
