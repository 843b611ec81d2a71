bathmos_add_package(method
  USES bathmos_factor bathmos_compose
  INSTALLED_HEADERS Bathmos_Maker.hpp Bathmos_Summary.hpp)
