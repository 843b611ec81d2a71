#include "Distributed.hpp"
#include "Nodes.hpp"

#include <Bathmos_Gallery.hpp>
#include <Bathmos_GalleryMatrix.hpp>
#include <Bathmos_MatrixProfile.hpp>

#include <numeric>

namespace Bathmos::Testing {
namespace {

using namespace Details;

NodeLabels nodesOf(const CrsMatrix& matrix) {
  const auto local = Bridge::localMatrix(matrix);
  return MatrixProfile<double>(local.hostRows, local).coupledNodes();
}

/// Row i of the matrix is row from[i] of one that is numbered node by node.
void expectNodes(const Dense& plain, int size, const std::vector<int>& from) {
  const Layout layout;
  const auto matrix = layout.matrix(renumbered(plain, from));
  const NodeLabels labels = nodesOf(*matrix);
  EXPECT_EQ(labels.size, size) << "from " << from[0] << ", " << from[1];
  std::vector<double> nodeOfRow(from.size());
  for (int row = 0; row < sizeOf(labels.of); ++row)
    nodeOfRow[from[matrix->getRowMap()->getGlobalElement(row)]] =
        static_cast<double>(labels.of[row].node);
  sumOverRanks(*world(), nodeOfRow);
  int mistakes = 0;
  for (int i = 0; i < plain.rows(); ++i) {
    for (int j = 0; j < i; ++j)
      mistakes += (nodeOfRow[i] == nodeOfRow[j]) == (i / size == j / size) ? 0 : 1;
  }
  EXPECT_EQ(mistakes, 0) << size;
}

std::vector<int> inOrder(int rows) {
  std::vector<int> from(rows);
  std::iota(from.begin(), from.end(), 0);
  return from;
}

TEST(CoupledNodes, AreFoundAtAnySizeAndInAnyNumbering) {
  for (const int size : {2, 3, 4, 5, 8, 11}) {
    const Dense A = inBlocks(irregularGrid(7, 8, 1, false), size);
    const int n = A.rows();
    for (const auto& from :
         {inOrder(n), byComponents(n, size), shuffledRuns(n, size), shuffledRuns(n, 1)})
      expectNodes(A, size, from);
  }
}

TEST(CoupledNodes, NeedNoFullBlocksAndNoCommonUnit) {
  const Dense full = inBlocks(irregularGrid(7, 8, 1, false), 4);
  const Dense sparse = full.where([](int i, int j) { return i / 4 == j / 4 || i % 4 == j % 4; });
  const Dense A = inTurn(full.rows(), {1, 1e-20, 1e9, -1}) * sparse;
  for (const auto& from : {inOrder(A.rows()), byComponents(A.rows(), 4)}) expectNodes(A, 4, from);
}

TEST(CoupledNodes, AreFoundInLongRows) {
  const Dense A = inBlocks(irregularGrid(9, 9, 4, false), 10);
  expectNodes(A, 10, inOrder(A.rows()));
}

TEST(CoupledNodes, TheGalleryHasThemWhereItShould) {
  for (const auto& [problem, size] : {std::pair("oseen:8", 4),
                                      {"sheet:8", 2},
                                      {"elasticity:6", 3},
                                      {"convection1:24", 1},
                                      {"trilinear:12", 1},
                                      {"biharmonic:24", 1},
                                      {"helmholtz-drift:12", 1},
                                      {"mesh2d:24", 1}})
    EXPECT_EQ(nodesOf(*matrixOf(galleryProblem(problem), world())).size, size) << problem;
}

}  // namespace
}  // namespace Bathmos::Testing
