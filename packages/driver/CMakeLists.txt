find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)

bathmos_add_package(driver NOT_INSTALLED
  USES bathmos_solve bathmos_gallery CLI11::CLI11 nlohmann_json::nlohmann_json Threads::Threads
  SOURCES
    Bathmos_Arguments.cpp
    Bathmos_Charts.cpp
    Bathmos_Configuration.cpp
    Bathmos_Contest.cpp
    Bathmos_FileChecks.cpp
    Bathmos_Listings.cpp
    Bathmos_Page.cpp
    Bathmos_ProgressLine.cpp
    Bathmos_Report.cpp
    Bathmos_ResultJson.cpp
    Bathmos_StratimikosList.cpp
  TPETRA_SOURCES Bathmos_Program.cpp Bathmos_System.cpp)

if(Bathmos_HAS_MUELU)
  set(muelu Bathmos_MueLuType.cpp)
  set_source_files_properties(main.cpp PROPERTIES COMPILE_DEFINITIONS BATHMOS_HAS_MUELU)
endif()
bathmos_add_program(bathmos_program USES bathmos_driver Bathmos::trilinos_adapters TPETRA_SOURCES main.cpp ${muelu})
set_target_properties(bathmos_program PROPERTIES OUTPUT_NAME bathmos INSTALL_RPATH_USE_LINK_PATH ON)
if(BATHMOS_INSTALL)
  install(TARGETS bathmos_program)
endif()
