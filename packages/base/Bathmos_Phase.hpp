#pragma once

#include <Kokkos_Core.hpp>
#include <Teuchos_TimeMonitor.hpp>

#include <string>

namespace Bathmos::Details {

/// While it lives, the time goes to a timer of Teuchos and to a region of Kokkos.
class Phase {
 public:
  explicit Phase(const std::string& name) : timer_(*Teuchos::TimeMonitor::getNewCounter(name)) {
    Kokkos::Profiling::pushRegion(name);
  }
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;
  ~Phase() { Kokkos::Profiling::popRegion(); }

  static constexpr const char* setUp = "Bathmos: set-up";
  static constexpr const char* apply = "Bathmos: apply";
  static constexpr const char* solve = "Bathmos: solve";

 private:
  Teuchos::TimeMonitor timer_;
};

}  // namespace Bathmos::Details
