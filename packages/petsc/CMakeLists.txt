find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(PETSc QUIET IMPORTED_TARGET GLOBAL PETSc>=3.18)
endif()
if(NOT PETSc_FOUND)
  return()
endif()

include(CheckCSourceCompiles)
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::PETSc MPI::MPI_CXX)
check_c_source_compiles("#include <petscsys.h>
  int main(void) { _Static_assert(_Generic((PetscScalar)0, double: 1, default: 0), \"\"); return 0; }"
  BATHMOS_PETSC_SUITS)
if(NOT BATHMOS_PETSC_SUITS)
  message(STATUS "PETSc ${PETSc_VERSION} is not real and double on the MPI of Trilinos, so it gets no plug-in")
  return()
endif()

add_library(bathmos_petsc MODULE bathmos_ksp.c bathmos_pc.c)
target_compile_options(bathmos_petsc PRIVATE ${bathmos_warnings})
target_link_libraries(bathmos_petsc PRIVATE bathmos_c PkgConfig::PETSc)
set_target_properties(bathmos_petsc PROPERTIES INSTALL_RPATH $ORIGIN INSTALL_RPATH_USE_LINK_PATH ON
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
if(BATHMOS_INSTALL)
  install(TARGETS bathmos_petsc DESTINATION "${CMAKE_INSTALL_LIBDIR}")
endif()
