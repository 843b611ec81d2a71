#pragma once

#include <cfenv>

namespace Bathmos::Details {

/// While it lives, this thread traps no floating-point exception, and afterwards it has its former
/// flags. Bathmos, LAPACK and MUMPS all compute with infinities on purpose.
class TrapsOff {
 public:
  TrapsOff() { std::feholdexcept(&before_); }
  ~TrapsOff() { std::fesetenv(&before_); }
  TrapsOff(const TrapsOff&) = delete;
  TrapsOff& operator=(const TrapsOff&) = delete;

 private:
  std::fenv_t before_{};
};

}  // namespace Bathmos::Details
