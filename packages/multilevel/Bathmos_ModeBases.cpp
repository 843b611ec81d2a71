#include <Bathmos_ModeBases.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Mail.hpp>
#include <Bathmos_TripleProduct.hpp>
#include <Bathmos_Uneven.hpp>

namespace Bathmos::Details {
namespace {

/// Forms rows of blocks of P^T A P.
template <class Scalar>
class BlockRows {
 public:
  BlockRows(const HostRows<Scalar>& A, const Prolongator& W, const ModeBases& bases)
      : A_(A), W_(W), bases_(bases), triple_(A.numColumns, W.columns.size()) {}

  /// Calls visit(column, block) for what this rank's rows of A give to the row.
  template <class Visit>
  void form(int coarseNode, const Visit& visit) {
    const NodeSpace& space = bases_.space;
    W_.transposed.forEachEntry(coarseNode, [&](int node, double /*weight*/) {
      space.nodes.forEachRow(node, [&](int /*component*/, int row) { A_.prefetch(row); });
    });
    W_.transposed.forEachEntry(coarseNode, [&](int node, double weight) {
      space.nodes.forEachRow(node, [&](int /*component*/, int row) {
        Six p{};
        addScaled(p, weight, bases_.inBasis(row, coarseNode));
        triple_.addRow(A_, row, [&](Six& sum, int /*column*/, std::size_t k) {
          addScaled(sum, A_.value(k), p);
        });
      });
    });
    const auto timesModes = [&](auto& sums, int column, const Six& ra) {
      Square term{};
      addOuterProduct(term, 1, ra, space.modes[column]);
      W_.forEachEntry(space.nodes.of[column].node,
                      [&](int other, double weight) { addScaled(sums[other], weight, term); });
    };
    triple_.closeRow(timesModes, [&](int other, Square block) {
      for (Six& row : block) row = row * bases_.T[other];
      visit(other, block);
    });
  }

 private:
  const HostRows<Scalar>& A_;
  const Prolongator& W_;
  const ModeBases& bases_;
  TripleProduct<Six, Square> triple_;
};

using BlockRow = std::vector<std::pair<int, Square>>;

/// What other ranks add to each row of blocks.
template <class Scalar>
std::vector<BlockRow> sharesOfOthers(const HostRows<Scalar>& A, Prolongator& W,
                                     const ModeBases& bases, const Teuchos::RCP<const Comm>& comm) {
  struct Entry {
    int row;
    Address column;
    Square block;
  };
  Mail<Entry> outgoing;
  std::optional<BlockRows<Scalar>> rows;
  for (int ghost = W.columns.numOwned(); ghost < W.transposed.numRows(); ++ghost) {
    if (!rows) rows.emplace(A, W, bases);
    const Address owner = W.columns.addressOf(ghost);
    rows->form(ghost, [&](int column, const Square& block) {
      outgoing[owner.rank].push_back({owner.row, W.columns.addressOf(column), block});
    });
  }
  std::vector<BlockRow> shares(W.columns.numOwned());
  for (const auto& [rank, message] : deliver(comm, outgoing)) {
    for (const Entry& entry : message)
      shares[entry.row].emplace_back(W.columns.numberOf(entry.column), entry.block);
  }
  return shares;
}

template <class Scalar>
void appendRows(const BlockRow& blocks, int size, SparseMatrix<Scalar>& product) {
  for (int m = 0; m < size; ++m) {
    std::size_t next = product.numEntries();
    product.column.resize(next + blocks.size() * size);
    product.value.resize(product.column.size());
    for (const auto& [node, block] : blocks) {
      for (int n = 0; n < size; ++n, ++next) {
        product.column[next] = node * size + n;
        product.value[next] = static_cast<Scalar>(block[m][n]);
      }
    }
    product.closeRow();
  }
}

}  // namespace

ModeBases::ModeBases(const NodeSpace& fine, const Prolongator& W, const RowSizes& sizes,
                     const Teuchos::RCP<const Comm>& comm)
    : space(fine),
      unit(sizes.largestDiagonal),
      coarseModes(W.columns.numOwned() * fine.numModes, fine.numModes) {
  std::vector<Square> grams(W.columns.size());
  forEachInChunks("Bathmos::Gram matrices", {0, W.transposed.numRows()}, [&](int coarseNode) {
    W.transposed.forEachEntry(coarseNode, [&](int node, double weight) {
      space.nodes.forEachRow(node, [&](int /*component*/, int row) {
        addOuterProduct(grams[coarseNode], weight * weight * std::abs(sizes.diagonal[row]) / unit,
                        space.modes[row], space.modes[row]);
      });
    });
  });
  const Halo halo(comm, W.columns.ghosts());
  halo.addToOwners(grams);
  const int size = space.numModes;
  T.resize(W.columns.numOwned());
  forEachOnHost("Bathmos::bases of modes", {0, sizeOf(T)}, [&](int node) {
    const auto [R, inverse] = choleskyFactors(grams[node], size);
    T[node] = inverse;
    for (int m = 0; m < size; ++m) {
      for (int n = m; n < size; ++n) coarseModes(node * size + m, n) = R[m][n];
    }
  });
  T = halo.withGhosts(std::move(T));
}

template <class Scalar>
std::pair<SparseMatrix<Scalar>, Columns> galerkinProduct(const HostRows<Scalar>& A, Prolongator& W,
                                                         const ModeBases& bases,
                                                         const Teuchos::RCP<const Comm>& comm) {
  constexpr double trace = 1e-11;
  const int size = bases.space.numModes;
  const std::vector<BlockRow> shares = sharesOfOthers(A, W, bases, comm);
  const auto multiply = [&](const RowSupply& nodes, SparseMatrix<Scalar>& product) {
    BlockRows<Scalar> rows(A, W, bases);
    SparseAccumulator<Square> sums(W.columns.size());
    BlockRow blocks;
    for (const int node : nodes) {
      rows.form(node, [&](int column, const Square& block) { sums.add(column, block); });
      for (const auto& [column, block] : shares[node]) sums.add(column, block);
      for (int m = 0; m < size; ++m)
        sums[node][m][m] += (bases.T[node][m][m] == 0 ? 1 : trace) * bases.unit;
      blocks.clear();
      sums.drain([&](int column, const Square& block) { blocks.emplace_back(column, block); });
      appendRows(blocks, size, product);
    }
  };
  constexpr int fewest = 20;
  auto product =
      rowsOnThreads<Scalar>("Bathmos::Galerkin product of blocks", W.columns.numOwned(),
                            W.columns.size() * size, 2 * A.start(A.numRows), multiply, fewest);
  Columns columns(*comm, W.columns.numOwned() * size);
  for (const Address ghost : W.columns.ghosts()) {
    for (int m = 0; m < size; ++m) columns.numberOf({ghost.rank, ghost.row * size + m});
  }
  return {std::move(product), std::move(columns)};
}

#define BATHMOS_INSTANTIATE(Scalar)                                  \
  template std::pair<SparseMatrix<Scalar>, Columns> galerkinProduct( \
      const HostRows<Scalar>&, Prolongator&, const ModeBases&, const Teuchos::RCP<const Comm>&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
