#pragma once

#include <Bathmos_Problem.hpp>

#include <string>
#include <vector>

namespace Bathmos::Details {

struct GalleryItem {
  std::string name;
  Problem (*make)(long long size);
  int smallestSize;
  std::string description;
};

const std::vector<GalleryItem>& gallery();

/// The problem that "NAME:SIZE" names. Throws an InputError if there is none.
Problem galleryProblem(const std::string& nameAndSize);

/// Writes the matrix in Matrix Market form, from this rank alone.
void writeProblem(const Problem& problem, const std::string& path);

}  // namespace Bathmos::Details
