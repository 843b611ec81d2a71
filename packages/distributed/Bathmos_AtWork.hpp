#pragma once

#include <Bathmos_BlasThreads.hpp>
#include <Bathmos_Collectives.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_TrapsOff.hpp>

#include <Teuchos_RCP.hpp>

namespace Bathmos::Details {

/// Sets the process up for one call into the library, and leaves it afterwards as it was: no traps,
/// and this rank's share of the machine's memory and cores. Collective as ownComm() is.
class AtWork {
 public:
  explicit AtWork(const Teuchos::RCP<const Comm>& comm);

 private:
  TrapsOff trapsOff_;
  SharedMachine machine_;
  BlasThreadLimit blas_;
};

/// OpenBLAS tries for ever to map a buffer, so under a limit it gets them before a set-up takes the
/// room. Throws a SetupError on every rank if there is none.
void requireBlasBuffers(const Comm& comm);

}  // namespace Bathmos::Details
