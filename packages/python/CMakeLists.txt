find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(nlohmann_json QUIET)
if(NOT nlohmann_json_FOUND)
  message(FATAL_ERROR "Bathmos for Python needs nlohmann-json. On Debian and Ubuntu: sudo apt install nlohmann-json3-dev")
endif()

Python_add_library(bathmos_python MODULE WITH_SOABI Bathmos_Interpreter.cpp Bathmos_Module.cpp
  Bathmos_QuickSolve.cpp ../driver/Bathmos_ResultJson.cpp)
bathmos_use_flags(bathmos_python)
target_include_directories(bathmos_python PRIVATE . ../driver)
target_link_libraries(bathmos_python PRIVATE bathmos_arrays pybind11::headers nlohmann_json::nlohmann_json)
set(package "${PROJECT_BINARY_DIR}/python/bathmos")
set_target_properties(bathmos_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}"
  INSTALL_RPATH_USE_LINK_PATH ON)

if(SKBUILD)
  install(TARGETS bathmos_python LIBRARY DESTINATION bathmos)
else() # the tests import it from the build folder
  foreach(file __init__.py _arrays.py _preconditioning.py _solving.py _spsolve.py)
    configure_file(bathmos/${file} "${package}/${file}" COPYONLY)
  endforeach()
endif()
