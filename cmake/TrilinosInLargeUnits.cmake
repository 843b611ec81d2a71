# scripts/backends.sh adds this to the builds of Trilinos that it makes. Most of a source's time goes
# to headers and templates that the next one repeats, so they are compiled in groups. With many
# cores these are smaller, or all would wait for the longest.
cmake_host_system_information(RESULT cores QUERY NUMBER_OF_PHYSICAL_CORES)
math(EXPR group "3 + 44 / ${cores}")

# Some define the same names. A transposer must not see the specialisations that the sources of
# CrsMatrix and CrsGraph declare and never define.
set(clashing_sources "DB\\.cpp|printOnce|CrsMatrix_convert|Transposer")
foreach(library teuchoscore teuchosparser teuchosparameterlist teuchoscomm teuchosnumerics
    tpetra belos belostpetra ifpack2)
  set_target_properties(${library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE ${group})
  get_target_property(written ${library} SOURCE_DIR)
  get_target_property(generated ${library} BINARY_DIR)
  get_target_property(sources ${library} SOURCES)
  list(FILTER sources INCLUDE REGEX "${clashing_sources}")
  foreach(source ${sources})
    get_filename_component(path "${source}" ABSOLUTE BASE_DIR "${written}")
    if(NOT EXISTS "${path}")
      set(path "${generated}/${source}")
    endif()
    set_source_files_properties("${path}" TARGET_DIRECTORY ${library} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endforeach()
endforeach()

# This library is one copy of Ifpack2's templates, and a program has its own, which go first.
target_compile_options(ifpack2 PRIVATE -O0)
