#pragma once

#include <Bathmos_Gallery.hpp>
#include <Bathmos_MatrixFiles.hpp>

namespace Bathmos::Details {

/// The matrix of a problem, distributed as one from a file would be.
Teuchos::RCP<CrsMatrix> matrixOf(const Problem& problem, const Teuchos::RCP<const Comm>& comm);

/// The keys "gradient" and "vertices".
Teuchos::ParameterList edgeHintsOf(const EdgeMesh& mesh, const Teuchos::RCP<const Map>& edges);

/// The vectors whose entries are entryAt(global row, column).
MultiVector vectorsOf(const Teuchos::RCP<const Map>& map, int numColumns,
                      const std::function<double(long long row, int column)>& entryAt);

}  // namespace Bathmos::Details
