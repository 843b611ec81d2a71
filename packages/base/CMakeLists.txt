bathmos_add_package(base
  USES Bathmos::trilinos bathmos_kernels
  INSTALLED_HEADERS Bathmos_Compatibility.hpp Bathmos_Errors.hpp Bathmos_Numbers.hpp
  SOURCES
    Bathmos_ControlGroups.cpp
    Bathmos_Memory.cpp
    Bathmos_Numbers.cpp
    Bathmos_Progress.cpp
    Bathmos_Text.cpp
    Bathmos_TimeLimit.cpp)
