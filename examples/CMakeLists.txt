# A project of its own, as an application would be. It takes Bathmos from an installation, or with
# -DBATHMOS_GIT_URL=... from a repository.
cmake_minimum_required(VERSION 3.20)
project(BathmosExamples LANGUAGES CXX)

if(BATHMOS_GIT_URL)
  set(BATHMOS_GIT_TAG main CACHE STRING "The commit of Bathmos to fetch")
  include(FetchContent)
  FetchContent_Declare(Bathmos GIT_REPOSITORY "${BATHMOS_GIT_URL}" GIT_TAG "${BATHMOS_GIT_TAG}")
  FetchContent_MakeAvailable(Bathmos)
elseif(NOT TARGET Bathmos::bathmos)
  find_package(Bathmos REQUIRED)
endif()

include(Names.cmake)
foreach(example ${examples})
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE Bathmos::bathmos)
endforeach()

foreach(package ${further_packages})
  string(TOLOWER ${package} example)
  find_package(${package} CONFIG REQUIRED PATHS "${Trilinos_DIR}/../${package}" NO_DEFAULT_PATH)
  target_link_libraries(${example} PRIVATE ${${package}_LIBRARIES})
endforeach()

# The tutorial's. Tpetra's reader of files is slow to compile, so it is built only by name.
add_executable(from_files EXCLUDE_FROM_ALL from_files.cpp)
target_link_libraries(from_files PRIVATE Bathmos::bathmos)
