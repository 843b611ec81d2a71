include(Libraries.cmake)

bathmos_add_package(io NOT_INSTALLED
  USES bathmos_tpetra bathmos_file_libraries
  SOURCES ${bathmos_parser_sources} Bathmos_OutputFile.cpp
  TPETRA_SOURCES Bathmos_MatrixFiles.cpp)
