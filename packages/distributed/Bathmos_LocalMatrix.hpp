#pragma once

#include <Bathmos_Collectives.hpp>
#include <Bathmos_Halo.hpp>
#include <Bathmos_SparseRows.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_RCP.hpp>

#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace Bathmos::Details {

/// How one rank's rows and ghosts sit in the distributed matrix.
struct Distribution {
  Teuchos::RCP<const Comm> comm;
  std::shared_ptr<const Halo> halo;
  std::function<long long(int column)> globalIndex;
  long long indexBase = 0;
  long long globalRows = 0;
  std::optional<long long> gaplessFrom;  ///< the least global index, if they follow without gaps

  /// Names a row as a matrix file counts it, and as the application does.
  std::string rowName(int row) const {
    return concat("row ", globalIndex(row) - indexBase + 1, " (global index ", globalIndex(row),
                  ")");
  }
};

/// One rank's share of a matrix, with no Tpetra in sight. The views may be those of the user's
/// matrix, so nothing keeps them beyond the set-up call that was given them.
template <class Scalar, class Device>
struct LocalMatrix : Distribution {
  SparseRows<Scalar, Device> rows;
  HostRows<Scalar> hostRows;

  int numRows() const { return rows.numRows; }
  Graph graph() const { return graphOf(hostRows); }
};

}  // namespace Bathmos::Details
