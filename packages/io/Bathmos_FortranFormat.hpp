#pragma once

#include <Bathmos_LineReader.hpp>

#include <vector>

namespace Bathmos::Details {

/// Where a Fortran format puts one number of a line, and how it is read.
struct FortranField {
  std::size_t first;
  std::size_t width;
  int decimals;
  int scale;
};

using FortranFormat = std::vector<FortranField>;

/// The fields of a line, for a format such as (16I5), (1P,4D20.12) or (3(1X,E15.8)).
FortranFormat parseFortranFormat(std::string_view text, const LineReader& reader);

}  // namespace Bathmos::Details
