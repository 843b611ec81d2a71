find_package(ZLIB REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)

bathmos_add_package(io OF_THE_PROGRAM
  USES bathmos_tpetra fmt::fmt ZLIB::ZLIB
  SOURCES
    Bathmos_Entries.cpp
    Bathmos_Words.cpp
    Bathmos_Formats.cpp
    Bathmos_HarwellBoeing.cpp
    Bathmos_LineReader.cpp
    Bathmos_MatrixMarket.cpp
    Bathmos_OutputFile.cpp
    Bathmos_XmlFile.cpp
    Bathmos_XmlText.cpp
  TPETRA_SOURCES Bathmos_MatrixFiles.cpp)
target_include_directories(bathmos_io SYSTEM PRIVATE "${FAST_FLOAT_INCLUDE_DIR}")
