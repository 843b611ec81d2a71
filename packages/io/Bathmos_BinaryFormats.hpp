#pragma once

#include <Bathmos_Entries.hpp>

namespace Bathmos::Details {

// Each reads a whole file, of which the reader has seen only the opening.

bool isPetscBinary(std::string_view opening);
/// With indices of 32 or 64 bits, real or complex. The first square matrix is meant, with
/// all the vectors of its length.
Entries readPetscBinary(LineReader& reader, const Purpose& purpose);

/// An array of NumPy.
Entries readNpy(LineReader& reader, const Purpose& purpose);
/// A sparse matrix of SciPy, or named arrays of NumPy.
Entries readNpz(LineReader& reader, const Purpose& purpose);

/// A file of MATLAB 5 to 7.3, which may hold the `Problem` of the SuiteSparse collection.
Entries readMat(LineReader& reader, const Purpose& purpose);

}  // namespace Bathmos::Details
