# What reads files, and the libraries that it needs. The sanitizers also build these without Tpetra.
set(bathmos_parser_sources Entries Formats FortranFormat HarwellBoeing HypreFiles LineReader ListFile MatElements
  MatFiles MatrixMarket NumpyFiles PetscBinary PlainText Variables Words Xml Yaml)
list(TRANSFORM bathmos_parser_sources REPLACE "(.+)" "${CMAKE_CURRENT_LIST_DIR}/Bathmos_\\1.cpp")

if(NOT TARGET bathmos_file_libraries)
  find_package(ZLIB REQUIRED)
  find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)
  find_path(MATIO_INCLUDE_DIR matio.h REQUIRED)
  find_library(MATIO_LIBRARY matio REQUIRED)
  find_path(ZIP_INCLUDE_DIR zip.h REQUIRED)
  find_library(ZIP_LIBRARY zip REQUIRED)
  find_package(ICU REQUIRED COMPONENTS uc i18n)
  find_package(pugixml REQUIRED)
  find_package(yaml-cpp REQUIRED)
  add_library(bathmos_file_libraries INTERFACE)
  target_include_directories(bathmos_file_libraries SYSTEM
    INTERFACE "${FAST_FLOAT_INCLUDE_DIR}" "${MATIO_INCLUDE_DIR}" "${ZIP_INCLUDE_DIR}")
  target_link_libraries(bathmos_file_libraries INTERFACE fmt::fmt ZLIB::ZLIB "${MATIO_LIBRARY}" "${ZIP_LIBRARY}"
    ICU::uc ICU::i18n pugixml::pugixml ${YAML_CPP_LIBRARIES})
endif()
