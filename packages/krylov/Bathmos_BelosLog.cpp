#include <Bathmos_BelosLog.hpp>

#include <Bathmos_Progress.hpp>
#include <Bathmos_Text.hpp>

#include <cstdlib>
#include <iomanip>
#include <limits>

namespace Bathmos::Details {

BelosLog::int_type BelosLog::overflow(int_type character) {
  if (character == '\n') {
    takeLine();
    line_.clear();
  } else if (character != traits_type::eof()) {
    line_ += traits_type::to_char_type(character);
  }
  return traits_type::not_eof(character);
}

// An iteration's line reads "Iter  12, [ 1] :   3.1e-05", perhaps with the values of further tests.
void BelosLog::takeLine() {
  constexpr std::string_view opening = "Iter ";
  const std::size_t colon = line_.find("] :");
  bool echoed = true;
  if (line_.rfind(opening, 0) == 0 && colon != std::string::npos) {
    const auto iteration = std::strtoul(line_.c_str() + opening.size(), nullptr, 10);
    const std::string_view values = trim(std::string_view(line_).substr(colon + 3));
    const double residual = numberIn(values.substr(0, values.find(' ')))
                                .value_or(std::numeric_limits<double>::quiet_NaN());
    if (residuals_.size() <= iteration) residuals_.resize(iteration + 1, residual);
    seconds_.resize(residuals_.size(), stopwatch_.seconds());
    announce(concat("iteration ", iteration, ", residual ", std::setprecision(2), residual));
    echoed = frequency_ > 0 && iteration % frequency_ == 0;
  }
  if (echo_ != nullptr && echoed) *echo_ << line_ << '\n';
}

}  // namespace Bathmos::Details
