#include <Bathmos_Version.hpp>

#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Text.hpp>

#include <Trilinos_version.h>
#include <Kokkos_Core.hpp>

namespace Bathmos {

const char* version() { return BATHMOS_VERSION; }

const char* configuration() {
  static const std::string text = Details::concat(
      "Bathmos: ", version(), "\nTrilinos: ", TRILINOS_VERSION_STRING,
      "\nexecution space: ", Kokkos::DefaultExecutionSpace::name(),
      "\nMUMPS: ", Details::builtWithMumps() ? "ON" : "OFF", "\ncompiler: ", BATHMOS_COMPILER,
      "\nbuild type: ", BATHMOS_BUILD_TYPE, "\nBATHMOS_NATIVE: ", BATHMOS_IS_NATIVE, '\n');
  return text.c_str();
}

}  // namespace Bathmos
