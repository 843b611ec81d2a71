#include "Nodes.hpp"

#include "Distributed.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <random>
#include <set>

namespace Bathmos::Testing {
namespace {

Dense blockAt(const Dense& A, int size, int i, int j) {
  return {size, size, [&](int a, int b) { return A(i * size + a, j * size + b); }};
}

void setBlock(Dense& A, int i, int j, const Dense& block) {
  const int size = block.rows();
  for (int k = 0; k < size * size; ++k)
    A(i * size + k % size, j * size + k / size) = block.values()[k];
}

std::vector<int> rowsOfBlock(const Dense& A, int size, std::vector<bool> holds, int overlap) {
  for (int layer = 0; layer < overlap; ++layer) {
    const std::vector<bool> before = holds;
    for (int i = 0; i < A.rows(); ++i) {
      for (int j = 0; j < A.rows() && before[i]; ++j) {
        if (A(i, j) != 0) std::fill_n(holds.begin() + (j - j % size), size, true);
      }
    }
  }
  std::vector<int> rows;
  for (int i = 0; i < A.rows(); ++i) {
    if (holds[i]) rows.push_back(i);
  }
  return rows;
}

/// Each node takes the first colour that no earlier neighbour has.
std::vector<int> byColours(const Dense& A, int size, const std::vector<int>& rows) {
  std::map<int, int> colour;
  for (const int i : rows) {
    std::set<int> taken;
    for (const int j : rows) {
      if (j / size < i / size && blockAt(A, size, i / size, j / size).norm() > 0)
        taken.insert(colour[j / size]);
    }
    for (colour[i / size] = 0; taken.count(colour[i / size]) > 0;) ++colour[i / size];
  }
  std::vector<int> sorted = rows;
  std::stable_sort(sorted.begin(), sorted.end(),
                   [&](int i, int j) { return colour[i / size] < colour[j / size]; });
  return sorted;
}

}  // namespace

Dense inBlocks(const Dense& scalar, int size, unsigned seed) {
  const int n = scalar.rows() * size;
  const Dense draws = Dense::random(n, n, seed);
  return {n, n, [&](int i, int j) {
            return scalar(i / size, j / size) * (i % size == j % size ? 1 : draws(i, j) / 8 / size);
          }};
}

Dense incompleteBlockProduct(const Dense& A, int size, int level) {
  const int n = A.rows() / size;
  Dense levels(n, n, [&](int i, int j) { return blockAt(A, size, i, j).norm() > 0 ? 0.0 : 1e9; });
  Dense F = A;
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < i; ++k) {
      if (levels(i, k) > level) continue;
      const Dense ratio = blockAt(F, size, i, k) * blockAt(F, size, k, k).inverse();
      setBlock(F, i, k, ratio);
      for (int j = k + 1; j < n; ++j) {
        if (levels(k, j) > level) continue;
        setBlock(F, i, j, blockAt(F, size, i, j) - ratio * blockAt(F, size, k, j));
        levels(i, j) = std::min(levels(i, j), levels(i, k) + levels(k, j) + 1);
      }
    }
  }
  const Dense kept = F.where([&](int i, int j) { return levels(i / size, j / size) <= level; });
  const Dense lower = kept.where([&](int i, int j) { return i / size > j / size; });
  return (Dense::identity(A.rows()) + lower) * (kept - lower);
}

Dense blockSchwarz(const Dense& A, int size, int parts, int overlap, int level) {
  const int n = A.rows();
  Dense M(n, n);
  for (int part = 0; part < parts; ++part) {
    std::vector<bool> owns(n);
    for (int i = 0; i < n; ++i) owns[i] = i * parts / n == part;
    std::vector<int> rows = rowsOfBlock(A, size, owns, overlap);
    if (!Details::runsOnHost<Details::Bridge::Types::Device>) rows = byColours(A, size, rows);
    const Dense inverse = incompleteBlockProduct(renumbered(A, rows), size, level).inverse();
    for (int i = 0; i < inverse.rows(); ++i) {
      for (int j = 0; j < inverse.rows() && owns[rows[i]]; ++j) M(rows[i], rows[j]) = inverse(i, j);
    }
  }
  return M;
}

Dense renumbered(const Dense& A, const std::vector<int>& from) {
  const auto n = static_cast<int>(from.size());
  return {n, n, [&](int i, int j) { return A(from[i], from[j]); }};
}

std::vector<int> byComponents(int rows, int size) {
  std::vector<int> from(rows);
  for (int i = 0; i < rows; ++i) from[i] = i % (rows / size) * size + i / (rows / size);
  return from;
}

std::vector<int> shuffledRuns(int rows, int run) {
  std::vector<int> runs(rows / run);
  std::iota(runs.begin(), runs.end(), 0);
  std::shuffle(runs.begin(), runs.end(), std::mt19937(3));
  std::vector<int> from(rows);
  for (int i = 0; i < rows; ++i) from[i] = runs[i / run] * run + i % run;
  return from;
}

Dense inTurn(int rows, const std::vector<double>& units) {
  return {rows, rows, [&](int i, int j) { return i == j ? units[i % units.size()] : 0; }};
}

}  // namespace Bathmos::Testing
