# The adapters are templates in headers, and cost nothing where they are not included.
add_library(bathmos_adapters INTERFACE)
target_include_directories(bathmos_adapters INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
target_link_libraries(bathmos_adapters INTERFACE bathmos_solver Bathmos::trilinos_adapters)
bathmos_install_package(adapters)
