bathmos_add_package(method
  USES bathmos_factor
  INSTALLED_HEADERS Bathmos_Maker.hpp Bathmos_Summary.hpp)
