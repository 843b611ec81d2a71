# Finds Trilinos and wraps it in three imported targets:
#
#   Bathmos::kokkos             for code that must see neither Tpetra nor MPI
#   Bathmos::trilinos           what the library needs
#   Bathmos::trilinos_adapters  Stratimikos and MueLu, as far as this Trilinos has them
#
# The installed package reads this file too, so it holds no path of the machine that built it. The
# search runs in functions, and leaves an application's own Trilinos_* variables as they are.

function(bathmos_wrap_trilinos target)
  add_library(${target} INTERFACE IMPORTED GLOBAL)
  target_compile_features(${target} INTERFACE cxx_std_17)
  foreach(package ${ARGN})
    if(TARGET ${package}::all_libs)
      target_link_libraries(${target} INTERFACE ${package}::all_libs)
    else()
      target_include_directories(${target} INTERFACE ${${package}_INCLUDE_DIRS} ${${package}_TPL_INCLUDE_DIRS})
      target_link_libraries(${target} INTERFACE ${${package}_LIBRARIES} ${${package}_TPL_LIBRARIES})
    endif()
  endforeach()
endfunction()

# Trilinos's own file does nothing when it is read a second time, so each package is read by itself.
macro(bathmos_find_packages)
  foreach(package ${ARGN})
    find_package(${package} CONFIG REQUIRED PATHS "${Trilinos_DIR}/../${package}" NO_DEFAULT_PATH)
  endforeach()
endmacro()

function(bathmos_find_trilinos)
  set(CMAKE_CXX_EXTENSIONS OFF) # or Kokkos warns that it sets this itself
  find_package(Trilinos QUIET COMPONENTS Ifpack2 Belos Tpetra Kokkos)
  if(NOT Trilinos_FOUND)
    message(FATAL_ERROR "Bathmos needs Trilinos with Ifpack2, Belos and Tpetra, and found none. "
      "On Debian and Ubuntu:\n"
      "  sudo apt install trilinos-all-dev libptscotch-dev libopenblas-dev libopenmpi-dev nlohmann-json3-dev\n"
      "For a Trilinos of your own, set Trilinos_DIR in the environment to the folder of TrilinosConfig.cmake.")
  endif()
  if(Trilinos_VERSION VERSION_LESS 13.2)
    message(FATAL_ERROR "Bathmos needs Trilinos 13.2 or later, and found ${Trilinos_VERSION}")
  endif()
  message(STATUS "Trilinos ${Trilinos_VERSION}: ${Trilinos_DIR}")

  # Trilinos assumes its own MPI compiler wrapper. Asking that wrapper for its flags lets any
  # compiler build Bathmos, against the same MPI.
  if(NOT MPI_CXX_COMPILER AND Trilinos_CXX_COMPILER MATCHES "mpi[^/]*$")
    set(MPI_CXX_COMPILER "${Trilinos_CXX_COMPILER}" CACHE FILEPATH "MPI compiler wrapper")
  endif()
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)

  set(needed Ifpack2 Belos Tpetra)
  if(TrilinosSS IN_LIST Trilinos_PACKAGE_LIST AND NOT Amesos2 IN_LIST Trilinos_PACKAGE_LIST)
    list(APPEND needed TrilinosSS) # the ordering AMD, which otherwise comes with Ifpack2
  endif()
  bathmos_find_packages(${needed})
  bathmos_wrap_trilinos(Bathmos::kokkos Kokkos)
  if(Trilinos_CXX_COMPILER_FLAGS MATCHES "openmp")
    find_package(OpenMP REQUIRED COMPONENTS CXX)
    target_link_libraries(Bathmos::kokkos INTERFACE OpenMP::OpenMP_CXX)
  endif()
  bathmos_wrap_trilinos(Bathmos::trilinos ${needed})
  target_link_libraries(Bathmos::trilinos INTERFACE Bathmos::kokkos MPI::MPI_CXX)

  set(adapted "")
  foreach(package Stratimikos MueLu)
    string(TOUPPER ${package} name)
    set(Bathmos_HAS_${name} OFF CACHE INTERNAL "")
    if(package IN_LIST Trilinos_PACKAGE_LIST AND EXISTS "${Trilinos_DIR}/../${package}")
      set(Bathmos_HAS_${name} ON CACHE INTERNAL "")
      list(APPEND adapted ${package})
    endif()
  endforeach()
  bathmos_find_packages(${adapted})
  bathmos_wrap_trilinos(Bathmos::trilinos_adapters ${adapted})

  foreach(variable Trilinos_VERSION Trilinos_MPI_EXEC Trilinos_INSTALL_DIR Trilinos_TPL_INCLUDE_DIRS Trilinos_TPL_LIBRARY_DIRS)
    set(bathmos_${variable} "${${variable}}" PARENT_SCOPE)
  endforeach()
endfunction()

if(NOT TARGET Bathmos::trilinos)
  bathmos_find_trilinos()
endif()
