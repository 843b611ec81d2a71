#pragma once

#include <Bathmos_Collectives.hpp>
#include <Bathmos_GhostExchange.hpp>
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
/// matrix, whose values may change after the set-up call that was given them.
template <class Scalar, class Device>
struct LocalMatrix : Distribution {
  SparseRows<Scalar, Device> rows;
  HostRows<Scalar> hostRows;
  std::shared_ptr<const void> owner{};  ///< of the entries, if the views are not
  std::size_t ownedBytes = 0;           ///< beyond the memory of the user's matrix

  int numRows() const { return rows.numRows; }
  /// Collective.
  long long globalEntries() const {
    return sumOverRanks(*comm, static_cast<long long>(hostRows.start(numRows())));
  }
  Graph graph() const { return graphOf(hostRows); }
};

/// The same graph with the entries newValue(row, column, value).
template <class Scalar, class Device, class NewValue>
LocalMatrix<Scalar, Device> withValues(const LocalMatrix<Scalar, Device>& A,
                                       const NewValue& newValue) {
  const HostRows<Scalar>& rows = A.hostRows;
  const auto values = allocate<Scalar, Kokkos::HostSpace>("Bathmos::values", rows.value.size());
  forEachOnHost("Bathmos::new values", {0, rows.numRows}, [&](int row) {
    for (std::size_t k = rows.start(row); k < rows.start(row + 1); ++k)
      values(k) = newValue(row, rows.column(k), rows.value(k));
  });
  LocalMatrix<Scalar, Device> result = A;
  result.hostRows.value = values;
  result.rows.value = mirrorIn<Device>(values);

  result.ownedBytes += bytesOf(values);
  return result;
}

}  // namespace Bathmos::Details
