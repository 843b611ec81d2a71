#include <Bathmos_Overlap.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>

namespace Bathmos::Details {

template <class Scalar>
Overlap<Scalar> overlapOf(const HostRows<Scalar>& rows, const Distribution& distribution,
                          int depth) {
  const auto& comm = distribution.comm;
  Columns columns = columnsOf(distribution, rows.numRows);
  Columns beforeTheLastLayer = columns;
  SparseMatrix<Scalar> fetched;
  for (int layer = 1; layer <= depth; ++layer) {
    beforeTheLastLayer = columns;
    std::vector<Address> front(columns.ghosts().begin() + fetched.numRows(),
                               columns.ghosts().end());
    if (onEveryRank(*comm, front.empty())) break;
    fetched.append(fetchRows(comm, Halo(comm, std::move(front)), rows, columns));
  }
  const auto isHeld = [&](int /*row*/, int column) { return column < beforeTheLastLayer.size(); };
  return {depth > 1 ? withOtherGhosts(distribution, beforeTheLastLayer) : distribution, rows,
          entriesWhere(fetched.rows(), isHeld)};
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template Overlap<Scalar> overlapOf(const HostRows<Scalar>&, const Distribution&, int);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
