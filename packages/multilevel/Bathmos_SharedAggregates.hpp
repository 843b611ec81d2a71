#pragma once

#include <Bathmos_AggregateKernels.hpp>
#include <Bathmos_Aggregates.hpp>
#include <Bathmos_NodeBlocks.hpp>
#include <Bathmos_NodeTable.hpp>
#include <Bathmos_ProfiledMatrix.hpp>

#include <variant>

namespace Bathmos::Details {

/// The way between a level and the next, where each aggregate of nodes is a node. P is 1 on the
/// aggregate for each component, but for rows without couplings. R = P^T W, where the diagonal W
/// makes the rows conservative. A P is kept in blocks, and spares the cycle any product with A.
///
/// Coarse vectors are on the rows of the next level. All but the getters is collective.
template <class Scalar, class Device>
class SharedAggregates {
 public:
  using Matrix = ProfiledMatrix<Scalar, Device>;
  using Vector = Array<Scalar, Device>;
  using ConstVector = Array<const Scalar, Device>;

  /// `graph` and `aggregates` are those of the nodes. If it `rounds`, A P is in single precision.
  SharedAggregates(const Matrix& A, const NodeTable& nodes, const Graph& graph,
                   const Aggregates& aggregates, bool rounds);

  /// Takes the values of A, and returns scale R A P.
  LocalMatrix<Scalar, Device> coarsened(const Matrix& A, double scale);

  /// coarse = R x
  void restrict(const ConstVector& x, const Vector& coarse) const;
  /// r = b - A P e, and then x = x + P e by addCorrection().
  void findResidual(const ConstVector& b, const ConstVector& e, const Vector& r) const;
  void addCorrection(const Vector& x) const;

  // The transposes of these.

  /// coarse = P^T b - (A P)^T x
  void restrictResidual(const ConstVector& b, const ConstVector& x, const Vector& coarse) const;
  /// x = x + R^T e
  void addTransposed(const ConstVector& e, const Vector& x) const;

  int numCoarseRows() const { return coarse_->owned.end; }
  std::size_t bytes() const;

 private:
  using Kernels = AggregateKernels<Scalar, Device>;
  template <class Memory>
  using Blocks = std::variant<NodeBlocks<float, Memory>, NodeBlocks<double, Memory>>;

  void findPatterns(const NodeTable& nodes, const Graph& graph,
                    const std::vector<int>& coarseOfNode, bool rounds);
  template <class Shape, class Stored>
  void sumAggregates(Shape shape, Range aggregates, const Matrix& A,
                     const std::vector<double>& weights,
                     const NodeBlocks<Stored, Kokkos::HostSpace>& AP,
                     SparseMatrix<Scalar>& RAP) const;
  void handToOwners(const Vector& coarse) const;

  int size_;
  bool weighs_;
  Columns nodesOfCoarse_;         ///< aggregates, of which some are on other ranks
  std::vector<int> firstMember_;  ///< of each, and of the nodes in none
  std::vector<int> rowOfPlace_;   ///< the nodes are in the order of their aggregates
  std::vector<int> coarseOfColumn_;
  SparseMatrix<char> patternOfCoarse_;
  std::optional<Columns> columnsOfCoarse_;
  std::optional<Distribution> next_;
  Blocks<Kokkos::HostSpace> hostAP_;

  Blocks<Device> AP_;
  mutable std::optional<Blocks<Device>> transposedAP_;
  Array<const int, Device> firstMembers_;
  Array<const int, Device> freeRowOfPlace_;  ///< -1 for a row that is in no column of P
  Array<const int, Device> placeOfRow_;
  Array<const int, Device> coarseOfRow_;
  mutable Array<const int, Device> rowsOfPlaces_;
  Vector weights_;
  Vector onPlaces_;
  std::optional<GhostedVector<Scalar, Device>> coarse_;
};

}  // namespace Bathmos::Details
