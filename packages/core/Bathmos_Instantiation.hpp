#pragma once

#include <Kokkos_Core.hpp>

// The types for which the library's templates are compiled. Each source file that defines templates
// ends by passing a macro of its own to one of these.

#define BATHMOS_FOR_EACH_SCALAR(INSTANTIATE) INSTANTIATE(double)

#define BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(INSTANTIATE) \
  INSTANTIATE(double, Kokkos::DefaultExecutionSpace::device_type)

#define BATHMOS_FOR_EACH_MATRIX(INSTANTIATE) INSTANTIATE(Tpetra::RowMatrix<double>)
