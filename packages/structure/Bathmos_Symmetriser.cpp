#include <Bathmos_Symmetriser.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {
namespace {

constexpr double sameSize = 1e-5;

/// s_j / s_i, or 0 if the coupling is so weak that its entries may be rounding errors. Noise in a
/// ratio of 1 is dropped, or it would grow along the paths.
double ratioOf(double aij, double aji, double aii, double ajj, double noise) {
  constexpr double weakest = 1e-16;
  if (!(std::abs(aij / aii * (aji / ajj)) > weakest)) return 0;
  const double ratio = aij / aji;
  return std::abs(std::abs(ratio) - 1) < noise ? std::copysign(1, ratio) : ratio;
}

/// The trees within one rank, each with its own weights.
struct Forest {
  template <class Scalar>
  Forest(const HostRows<Scalar>& rows, const std::vector<double>& diagonal, double noise)
      : weight(rows.numRows), treeOf(rows.numRows, -1) {
    std::vector<int> queue;
    for (int root = 0; root < rows.numRows; ++root) {
      if (treeOf[root] >= 0) continue;
      weight[root] = 1 / diagonal[root];
      treeOf[root] = numTrees++;
      queue.assign(1, root);
      for (std::size_t next = 0; next < queue.size(); ++next) {
        const int i = queue[next];
        rows.forEachEntry(i, [&](int j, double value) {
          if (j >= rows.numRows || treeOf[j] >= 0) return;
          const double ratio = ratioOf(value, entryAt(rows, j, i), diagonal[i], diagonal[j], noise);
          if (ratio == 0) return;
          weight[j] = weight[i] * ratio;
          treeOf[j] = treeOf[i];
          queue.push_back(j);
        });
      }
    }
  }

  std::vector<double> weight;
  std::vector<int> treeOf;
  int numTrees = 0;
};

struct Link {
  int row;
  int ghost;
  double ratio;
};

template <class Scalar>
std::vector<Link> linksToGhosts(const HostRows<Scalar>& rows, const Distribution& where,
                                const std::vector<double>& diagonal, double noise) {
  Columns columns = columnsOf(where, rows.numRows);
  const SparseMatrix<Scalar> others = fetchRows(where.comm, *where.halo, rows, columns);
  std::vector<Link> links;
  for (int ghost = 0; ghost < others.numRows(); ++ghost) {
    const int j = rows.numRows + ghost;
    const double ajj = entryAt(others, ghost, j);
    others.forEachEntry(ghost, [&](int i, double aji) {
      if (i >= rows.numRows) return;
      if (const double ratio = ratioOf(entryAt(rows, i, j), aji, diagonal[i], ajj, noise);
          ratio != 0)
        links.push_back({i, ghost, ratio});
    });
  }
  return links;
}

}  // namespace

template <class Scalar>
bool mayBeSymmetrisable(const HostRows<Scalar>& rows, const Comm& comm, bool orFarApart) {
  constexpr int everyFewRows = 4;
  constexpr double farApart = 9;
  constexpr double nearlyAll = 0.9;
  constexpr double noise = 1e-13;
  const std::vector<int> sample = sampleOfRows(graphOf(rows));
  double excess = 0;
  for (int k = 0; k < sizeOf(sample); k += everyFewRows) {
    const int i = sample[k];
    const double least = orFarApart ? 0 : noise * std::abs(entryAt(rows, i, i));
    rows.forEachEntry(i, [&](int j, double value) {
      if (j == i || j >= rows.numRows || std::abs(value) <= least) return;
      const double ratio = std::abs(entryAt(rows, j, i) / value);
      const bool apart = ratio > farApart || (ratio > 0 && ratio < 1 / farApart);
      excess += (std::abs(ratio - 1) < sameSize || (orFarApart && apart) ? 1 : 0) - nearlyAll;
    });
  }
  return sumOverRanks(comm, excess) >= 0;
}

/// Trees that touch across ranks take the least of their labels, and with it that tree's weights.
template <class Scalar>
std::vector<double> symmetriserOf(const HostRows<Scalar>& rows, const Distribution& distribution,
                                  const RowSizes& sizes, bool bearsNoise) {
  const double noise = bearsNoise ? sameSize : 0;
  struct Labelled {
    long long label;
    double weight;
  };
  Forest forest(rows, sizes.diagonal, noise);
  const std::vector<Link> links = linksToGhosts(rows, distribution, sizes.diagonal, noise);
  std::vector<Labelled> trees(forest.numTrees,
                              {sumOverLowerRanks(*distribution.comm, forest.numTrees), 1});
  for (int tree = 0; tree < forest.numTrees; ++tree) trees[tree].label += tree;
  const auto ofRow = [&](int row) {
    const Labelled& tree = trees[forest.treeOf[row]];
    return Labelled{tree.label, tree.weight * forest.weight[row]};
  };
  for (bool changed = true; onAnyRank(*distribution.comm, std::exchange(changed, false));) {
    const auto ghosts = distribution.halo->atGhosts<Labelled>(ofRow);
    for (const auto& [row, ghost, ratio] : links) {
      Labelled& tree = trees[forest.treeOf[row]];
      if (ghosts[ghost].label >= tree.label) continue;
      tree = {ghosts[ghost].label, ghosts[ghost].weight / ratio / forest.weight[row]};
      changed = true;
    }
  }
  for (int row = 0; row < rows.numRows; ++row) forest.weight[row] = ofRow(row).weight;
  return std::move(forest.weight);
}

#define BATHMOS_INSTANTIATE(Scalar)                                                        \
  template bool mayBeSymmetrisable(const HostRows<Scalar>&, const Comm&, bool);            \
  template std::vector<double> symmetriserOf(const HostRows<Scalar>&, const Distribution&, \
                                             const RowSizes&, bool);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
