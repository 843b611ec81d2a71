#include <Bathmos_AuxiliarySpaces.hpp>

#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_LowestModes.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_TripleProduct.hpp>
#include <Bathmos_TwoLevel.hpp>

#include <unordered_map>

namespace Bathmos::Details {
namespace {

constexpr int mostSpaces = 4;
using Weights = std::array<double, mostSpaces>;
constexpr Address noVertex{-1, -1};

/// Gives each vertex to the lowest rank that names it, where it is numbered in that rank's order.
/// The vertices then lie where their edges do, whatever the user's map is.
std::vector<Address> homesOf(const std::vector<long long>& vertices,
                             const Teuchos::RCP<const Comm>& comm) {
  const auto clerkOf = [&](long long vertex) { return static_cast<int>(vertex % comm->getSize()); };
  struct Claim {
    long long vertex;
    Address home;
  };
  std::vector<Address> homes(vertices.size(), {comm->getRank(), 0});
  for (int round = 0; round < 2; ++round) {  // the first settles the ranks, and the second the rows
    Mail<Claim> claims;
    for (int k = 0, next = 0; k < sizeOf(vertices); ++k) {
      if (homes[k].rank == comm->getRank()) homes[k].row = next++;
      claims[clerkOf(vertices[k])].push_back({vertices[k], homes[k]});
    }
    std::unordered_map<long long, Address> first;
    Mail<Address> replies;
    for (const auto& [rank, message] : deliver(comm, claims)) {
      for (const auto& [vertex, home] : message)
        replies[rank].push_back(first.try_emplace(vertex, home).first->second);
    }
    Mail<Address> answers = deliver(comm, replies);
    for (int k = sizeOf(vertices) - 1; k >= 0; --k) {
      homes[k] = answers[clerkOf(vertices[k])].back();
      answers[clerkOf(vertices[k])].pop_back();
    }
  }
  return homes;
}

/// The two ends of an edge, with their entries of T in each space.
struct Edge {
  std::array<Address, 2> home{noVertex, noVertex};
  std::array<int, 2> vertex{-1, -1};
  std::array<Weights, 2> weights{};
};

/// The rows of T for a rank's edges and their ghosts. An edge without couplings is left to S.
struct Edges {
  template <class Scalar, class Device>
  Edges(const ProfiledMatrix<Scalar, Device>& A, const DenseMatrix& table)
      : numSpaces(1 + table.columns() - extentOfEdge), of(A.numRows()), vertices(*A.comm, 0) {
    std::unordered_map<long long, int> numbers;
    std::vector<long long> named;
    for (int row = 0; row < A.numRows(); ++row) {
      for (const int end : {tailOfEdge, headOfEdge}) {
        if (table(row, end) < 0 || A.profile.sizes().others[row] == 0) continue;
        const auto [place, isNew] =
            numbers.try_emplace(std::llround(table(row, end)), sizeOf(named));
        if (isNew) named.push_back(place->first);
        of[row].vertex[end] = place->second;
        Weights& weights = of[row].weights[end];
        weights[0] = (end == headOfEdge ? 1 : -1) * table(row, weightOfEdge);
        for (int space = 1; space < numSpaces; ++space)
          weights[space] = table(row, extentOfEdge + space - 1) / 2;
      }
    }
    const std::vector<Address> homes = homesOf(named, A.comm);
    const auto isHere = [&](Address home) { return home.rank == A.comm->getRank(); };
    vertices =
        Columns(*A.comm, static_cast<int>(std::count_if(homes.begin(), homes.end(), isHere)));
    forEachEnd([&](Edge& edge, int end) { edge.home[end] = homes[edge.vertex[end]]; });
    of = A.halo->withGhosts(std::move(of));
    forEachEnd([&](Edge& edge, int end) { edge.vertex[end] = vertices.numberOf(edge.home[end]); });
  }

  template <class Visit>
  void forEachEnd(const Visit& visit) {
    for (Edge& edge : of) {
      for (const int end : {0, 1}) {
        if (edge.vertex[end] >= 0) visit(edge, end);
      }
    }
  }

  int numSpaces;
  std::vector<Edge> of;
  Columns vertices;
};

/// This rank's share of the diagonal blocks of T^T A T, in rows for its vertices and their ghosts.
template <class Scalar>
SparseMatrix<Scalar> shareOfProduct(const HostRows<Scalar>& A, const Edges& edges) {
  SparseMatrix<int> ends(edges.vertices.size());
  for (int row = 0; row < A.numRows; ++row) {
    for (const int end : {0, 1}) {
      if (edges.of[row].vertex[end] >= 0) ends.add(edges.of[row].vertex[end], end);
    }
    ends.closeRow();
  }
  const SparseMatrix<int> edgesAt = transposed(ends.rows());
  TripleProduct<Weights> triple(A.numColumns, edges.vertices.size() + 1);
  SparseMatrix<Scalar> product;
  product.reserve(edges.numSpaces * edgesAt.numRows(), A.start(A.numRows));
  const auto timesT = [&](auto& sums, int column, const Weights& ra) {
    const Edge& other = edges.of[column];
    for (const int end : {0, 1}) {
      Weights& sum = sums[other.vertex[end] + 1];
      for (int space = 0; space < mostSpaces; ++space)
        sum[space] += ra[space] * other.weights[end][space];
    }
  };
  std::vector<std::pair<int, Weights>> row;
  for (int vertex = 0; vertex < edgesAt.numRows(); ++vertex) {
    edgesAt.forEachEntry(vertex, [&](int edge, int ownEnd) {
      const Weights own = edges.of[edge].weights[ownEnd];
      triple.addRow(A, edge, [&](Weights& sum, int /*column*/, std::size_t k) {
        for (int space = 0; space < mostSpaces; ++space) sum[space] += own[space] * A.value(k);
      });
    });
    row.clear();
    triple.closeRow(timesT, [&](int place, const Weights& sum) {
      if (place > 0) row.emplace_back(place - 1, sum);
    });
    for (int space = 0; space < edges.numSpaces; ++space) {
      for (const auto& [column, sum] : row)
        product.add(edges.numSpaces * column + space, sum[space]);
      product.closeRow();
    }
  }
  return product;
}

/// An edge along one axis has no entries for the others.
template <class Scalar>
SparseMatrix<Scalar> interpolationOf(const Edges& edges, int numRows) {
  SparseMatrix<Scalar> T(edges.numSpaces * edges.vertices.size());
  T.reserve(numRows, std::size_t{2} * edges.numSpaces * numRows);
  for (int row = 0; row < numRows; ++row) {
    const Edge& edge = edges.of[row];
    for (const int end : {0, 1}) {
      for (int space = 0; space < edges.numSpaces && edge.vertex[end] >= 0; ++space) {
        if (const double weight = edge.weights[end][space]; weight != 0)
          T.add(edges.numSpaces * edge.vertex[end] + space, weight);
      }
    }
    T.closeRow();
  }
  return T;
}

/// Those whose diagonal entry is lost in the rounding of its terms, as a gradient's is in air.
template <class Scalar, class Matrix>
std::vector<char> vanishingRows(const SparseMatrix<Scalar>& product, const SparseMatrix<Scalar>& T,
                                const Matrix& A, const Halo& halo) {
  constexpr double rounding = 1e4 * std::numeric_limits<Scalar>::epsilon();
  std::vector<double> terms(T.numColumns);
  for (int row = 0; row < T.numRows(); ++row)
    T.forEachEntry(row, [&](int column, double t) {
      terms[column] += t * t * std::abs(A.profile.sizes().diagonal[row]);
    });
  halo.addToOwners(terms);
  std::vector<char> vanishes(product.numRows());
  for (int row = 0; row < product.numRows(); ++row)
    vanishes[row] = std::abs(entryAt(product, row, row)) <= rounding * terms[row] ? 1 : 0;
  return vanishes;
}

/// Rows that vanish keep a diagonal alone. A shift keeps a floating conductor from being
/// singular. The spaces have shared one pattern so far, which on a grid is mostly zeros.
template <class Scalar>
SparseMatrix<Scalar> regularised(const SparseMatrix<Scalar>& product,
                                 const std::vector<char>& vanishes) {
  constexpr double shift = 1e-7;
  double largest = 0;
  for (const double value : product.value) largest = std::max(largest, std::abs(value));
  SparseMatrix<Scalar> result;
  result.reserve(product.numRows(), product.numEntries());
  for (int row = 0; row < product.numRows(); ++row) {
    if (vanishes[row] != 0) result.add(row, largest > 0 ? largest : 1);
    product.forEachEntry(row, [&](int column, double value) {
      if (vanishes[row] == 0 && vanishes[column] == 0 && value != 0)
        result.add(column, column == row ? (1 + shift) * value : value);
    });
    result.closeRow();
  }
  return result;
}

}  // namespace

template <class Scalar, class Device>
OwnedOperator<Scalar, Device> auxiliarySpaces(const ProfiledMatrix<Scalar, Device>& A,
                                              const DenseMatrix& table,
                                              KeptSolver<Scalar, Device>& smoother,
                                              KeptSolver<Scalar, Device>& vertices) {
  using Matrix = ProfiledMatrix<Scalar, Device>;
  Matrix plain = A;
  plain.hints = {};
  plain.needs = A.needs.ofBlock();
  plain.needs.forCg = A.needs.forCg;
  plain.hints.blockSize = 1;
  smoother.factor(plain);

  const Edges edges(A, table);
  Columns columns = repeated(edges.vertices, edges.numSpaces, *A.comm);
  const auto halo = std::make_shared<const Halo>(A.comm, columns.ghosts());
  SparseMatrix<Scalar> product =
      addRowsToOwners(A.comm, halo->ghosts, shareOfProduct(A.hostRows, edges), columns);
  SparseMatrix<Scalar> T = interpolationOf<Scalar>(edges, A.numRows());
  const Distribution where = distributionInRuns(A.comm, columns);
  const std::vector<char> vanishes = vanishingRows(product, T, A, *halo);
  Matrix coarse(
      localMatrixOf<Device>(regularised(product, where.halo->withGhosts(vanishes)), where),
      plain.hints, plain.needs);
  // The gradients are amplified far beyond the rest, and so is their rounding.
  coarse.needs.forCg = false;
  if (A.profile.symmetric()) coarse.profile.declareSymmetric();
  vertices.factor(coarse);

  const std::vector<char> withGhosts = halo->withGhosts(vanishes);
  T.transform(
      [&](int /*row*/, int column, Scalar value) { return withGhosts[column] != 0 ? 0 : value; });
  return std::make_unique<TwoLevel<Scalar, Device>>(smoother, Transfer<Scalar, Device>(T, halo),
                                                    vertices);
}

template <class Scalar, class Device>
DenseMatrix withMadeUpPositions(const ProfiledMatrix<Scalar, Device>& A, const EdgeEnds& ends,
                                Maker<Scalar, Device> maker) {
  DenseMatrix table(A.numRows(), extentOfEdge);
  for (int row = 0; row < A.numRows(); ++row) {
    for (const int end : {tailOfEdge, headOfEdge})
      table(row, end) = static_cast<double>(ends[row][end]);
    table(row, weightOfEdge) = 1;
  }
  const Edges edges(A, table);
  Columns columns = edges.vertices;
  const Halo halo(A.comm, columns.ghosts());
  SparseMatrix<Scalar> G = interpolationOf<Scalar>(edges, A.numRows());
  // Modes that vanished on the walls would be far from positions.
  G.transform(
      [&](int row, int /*column*/, Scalar value) { return G.length(row) == 2 ? value : 0; });
  SparseMatrix<Scalar> L =
      addRowsToOwners(A.comm, halo.ghosts, sparseProduct(transposed(G.rows()), G), columns);
  const DenseMatrix X =
      lowestModes(std::move(L), distributionInRuns(A.comm, columns), mostSpaces - 1, maker);

  table.resizeColumns(extentOfEdge + X.columns());
  for (int axis = 0; axis < X.columns(); ++axis) {
    const std::vector<double> extents =
        hostProduct(G.rows(), halo, {X.column(axis), X.column(axis) + X.rows()});
    std::copy(extents.begin(), extents.end(), table.column(extentOfEdge + axis));
  }
  return table;
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                                        \
  template DenseMatrix withMadeUpPositions(const ProfiledMatrix<Scalar, Device>&, const EdgeEnds&, \
                                           Maker<Scalar, Device>);                                 \
  template OwnedOperator<Scalar, Device> auxiliarySpaces(                                          \
      const ProfiledMatrix<Scalar, Device>&, const DenseMatrix&, KeptSolver<Scalar, Device>&,      \
      KeptSolver<Scalar, Device>&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
