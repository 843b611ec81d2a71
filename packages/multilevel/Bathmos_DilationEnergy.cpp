#include <Bathmos_DilationEnergy.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_SparseAccumulator.hpp>
#include <Bathmos_Uneven.hpp>

#include <cmath>
#include <numeric>

namespace Bathmos::Details {
namespace {

template <class Block>
double traceOf(const Block& block) {
  return block[0][0] + block[1][1] + block[2][2];
}

template <class Block>
double normOf(const Block& block) {
  double squares = 0;
  for (const auto& row : block) {
    for (const double entry : row) squares += entry * entry;
  }
  return std::sqrt(squares);
}

std::vector<char> wholeNodes(const RowSizes& sizes, const NodeTable& nodes) {
  std::vector<char> whole(nodes.count());
  for (int node = 0; node < nodes.count(); ++node) {
    int coupled = 0;
    nodes.forEachRow(node,
                     [&](int /*component*/, int row) { coupled += sizes.others[row] > 0 ? 1 : 0; });
    whole[node] = static_cast<char>(coupled == nodes.size);
  }
  return whole;
}

}  // namespace

template <class Scalar>
DilationEnergy::DilationEnergy(const HostRows<Scalar>& K, const RowSizes& sizes,
                               const NodeTable& nodes, const Teuchos::RCP<const Comm>& comm)
    : where(distributionInRuns(comm, nodes.columns)), mass(nodes.count()), dimension_(nodes.size) {
  using Exact = std::array<Triple, 3>;
  const std::vector<char> whole = where.halo->withGhosts(wholeNodes(sizes, nodes));
  const double scale = 1 / sizes.largestDiagonal;
  std::vector<double> held(nodes.count());
  const auto turn = [&](const RowSupply& supply, SparseMatrix<Block>& L) {
    SparseAccumulator<Exact> blocks(nodes.columns.size());
    for (const int node : supply) {
      if (whole[node] == 0) {
        L.closeRow();
        continue;
      }
      nodes.forEachRow(node, [&](int component, int row) {
        K.forEachEntry(row, [&](int column, double value) {
          blocks[nodes.of[column].node][component][nodes.of[column].component] += scale * value;
        });
      });
      const double diagonal = normOf(blocks[node]);
      mass[node] = traceOf(blocks[node]);
      Exact sum{};
      blocks.drain([&](int other, const Exact& block) {
        if (whole[other] == 0) return;
        Block turned{};
        for (const int a : {0, 1, 2}) {
          for (const int b : {0, 1, 2}) {
            sum[a][b] += block[a][b];
            turned[a][b] =
                static_cast<float>((a == b && a < dimension_ ? traceOf(block) : 0) - block[b][a]);
          }
        }
        if (other != node) L.add(other, turned);
      });
      L.closeRow();
      held[node] = normOf(sum) / diagonal;
    }
  };
  L_ = rowsOnThreads<Block>("Bathmos::dilation energy", nodes.count(), nodes.columns.size(),
                            K.start(K.numRows) / nodes.size, turn);
  tieTheCut(where.halo->withGhosts(std::move(held)));
}

/// What is left of the elements at a support may give negative energy. Ties between the held nodes
/// outweigh that, and as a thin membrane they hardly change the body.
void DilationEnergy::tieTheCut(const std::vector<double>& held) {
  constexpr double barelyHeld = 1e-4;
  constexpr double fullyHeld = 0.05;
  constexpr float tie = 0.3F;
  isCut_ = onAnyRank(*where.comm, std::any_of(held.begin(), held.end(),
                                              [&](double share) { return share > barelyHeld; }));
  if (!isCut_) return;
  ties_ = longVector<float>(L_.numEntries());
  isAtCut_.resize(L_.numRows());
  for (int node = 0; node < L_.numRows(); ++node) {
    for (std::size_t k = L_.start[node]; k < L_.start[node + 1] && held[node] > barelyHeld; ++k) {
      const double share = std::min({held[node], held[L_.column[k]], fullyHeld});
      ties_[k] =
          share > barelyHeld ? static_cast<float>(share / fullyHeld * normOf(L_.value[k])) : 0;
      if (ties_[k] != 0) isAtCut_[node] = 1;
      for (int a = 0; a < dimension_; ++a) L_.value[k][a][a] -= tie * ties_[k];
    }
  }
}

bool DilationEnergy::couplesComponents() const {
  return onAnyRank(*where.comm, std::any_of(L_.value.begin(), L_.value.end(),
                                            [](const Block& block) { return block[0][1] != 0; }));
}

double DilationEnergy::sizeOfBlock(std::size_t place) const { return normOf(L_.value[place]); }

DilationEnergy DilationEnergy::scaled(const std::vector<double>& ofMasses,
                                      const std::vector<double>& ofBlocks) const {
  DilationEnergy result(where, dimension_, L_.numColumns);
  result.L_.reserve(L_.numRows(), L_.numEntries());
  for (int node = 0; node < L_.numRows(); result.L_.closeRow(), ++node) {
    result.mass.push_back(ofMasses[node] * mass[node]);
    for (std::size_t k = L_.start[node]; k < L_.start[node + 1]; ++k) {
      Block block = L_.value[k];
      for (auto& row : block) {
        for (float& entry : row) entry = static_cast<float>(ofBlocks[k] * entry);
      }
      if (ofBlocks[k] != 0) result.L_.add(L_.column[k], block);
    }
  }
  return result;
}

void DilationEnergy::refresh(Displacements& x) const {
  x.resize(L_.numRows());
  x = where.halo->withGhosts(std::move(x));
}

double DilationEnergy::multiply(Displacements& x, Displacements& y) const {
  refresh(x);
  const auto multiplyIn = [&](Range share) {
    double strain = 0;
    for (int node = share.begin; node < share.end; ++node) {
      std::array<float, 3> sum{};
      float own = 0;
      L_.forEachEntry(node, [&](int other, const Block& block) {
        std::array<float, 3> step{};
        for (const int a : {0, 1, 2}) step[a] = static_cast<float>(x[other][a] - x[node][a]);
        for (const int a : {0, 1, 2})
          sum[a] += block[a][0] * step[0] + block[a][1] * step[1] + block[a][2] * step[2];
        own -= (block[0][0] + block[1][1] + block[2][2]) *
               (step[0] * step[0] + step[1] * step[1] + step[2] * step[2]);
      });
      y[node] = {sum[0], sum[1], sum[2]};
      strain += own;
    }
    return strain;
  };
  const std::vector<double> strains =
      resultsOfShares("Bathmos::product with the energy", {0, L_.numRows()}, multiplyIn);
  return std::accumulate(strains.begin(), strains.end(), 0.0) / (2 * dimension_);
}

/// With a trace of a shift, which leaves it definite.
template <class WeightOf>
SparseMatrix<double> DilationEnergy::laplacianOf(const WeightOf& weightOf) const {
  constexpr double shift = 1e-7;
  const auto build = [&](const RowSupply& nodes, SparseMatrix<double>& S) {
    for (const int node : nodes) {
      double diagonal = 0;
      for (std::size_t k = L_.start[node]; k < L_.start[node + 1]; ++k) {
        const double weight = weightOf(k);
        if (weight != 0) S.add(L_.column[k], -weight);
        diagonal += weight;
      }
      S.add(node, diagonal > 0 ? (1 + shift) * diagonal : 1);
      S.closeRow();
    }
  };
  return rowsOnThreads<double>("Bathmos::Laplacian of nodes", L_.numRows(), L_.numColumns,
                               L_.numEntries() + L_.numRows(), build);
}

SparseMatrix<double> DilationEnergy::laplacian() const {
  return laplacianOf([&](std::size_t k) { return -traceOf(L_.value[k]) / dimension_; });
}

SparseMatrix<double> DilationEnergy::laplacianOfCut() const {
  return laplacianOf([&](std::size_t k) { return ties_[k]; });
}

Displacements DilationEnergy::skewSums() const {
  Displacements sums(L_.numRows());
  forEachInChunks("Bathmos::skew sums", {0, L_.numRows()}, [&](int node) {
    if (isAtCut_[node] == 0) return;
    L_.forEachEntry(node, [&](int /*other*/, const Block& block) {
      for (const int a : {0, 1, 2})
        sums[node][a] += (block[a][(a + 1) % 3] - block[(a + 1) % 3][a]) / 2;
    });
  });
  return sums;
}

void DilationEnergy::closeCut(Displacements potential) {
  refresh(potential);
  forEachInChunks("Bathmos::close the cut", {0, L_.numRows()}, [&](int node) {
    for (std::size_t k = L_.start[node]; k < L_.start[node + 1] && isAtCut_[node] != 0; ++k) {
      for (int a = 0; a < 3 && ties_[k] != 0; ++a) {
        const auto flow =
            static_cast<float>(ties_[k] * (potential[node][a] - potential[L_.column[k]][a]));
        L_.value[k][a][(a + 1) % 3] -= flow;
        L_.value[k][(a + 1) % 3][a] += flow;
      }
    }
  });
}

void DilationEnergy::extend(Displacements& x, const Graph& K, const NodeTable& nodes) const {
  constexpr int layers = 3;
  std::vector<double> known = mass;
  for (int layer = 0; layer < layers; ++layer) {
    refresh(x);
    const std::vector<double> before = where.halo->withGhosts(known);
    for (int node = 0; node < nodes.count(); ++node) {
      if (before[node] != 0) continue;
      x[node] = {};
      nodes.forEachRow(node, [&](int /*component*/, int row) {
        for (const int column : K.neighbours(row)) {
          const int other = nodes.of[column].node;
          if (before[other] == 0) continue;
          known[node] += 1;
          for (const int a : {0, 1, 2}) x[node][a] += (x[other][a] - x[node][a]) / known[node];
        }
      });
    }
  }
}

#define BATHMOS_INSTANTIATE(Scalar)                                                 \
  template DilationEnergy::DilationEnergy(const HostRows<Scalar>&, const RowSizes&, \
                                          const NodeTable&, const Teuchos::RCP<const Comm>&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
