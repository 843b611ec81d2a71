#include <Bathmos_Stack.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Memory.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

struct Part {
  int number;
  Range rows;
};

/// The parts of rows [first, first + count) of n, which begin and end with a part.
std::vector<Part> partsWithin(long long first, int count, long long n, int K, int firstNumber) {
  std::vector<Part> parts;
  for (int row = 0; row < count; row = parts.back().rows.end) {
    const long long k = (first + row) * K / n;
    parts.push_back({firstNumber + static_cast<int>(k),
                     {row, static_cast<int>(firstRowOfPart(k + 1, n, K) - first)}});
  }
  return parts;
}

/// Finds the rows around a part, layer by layer.
template <class Scalar>
class Surroundings {
 public:
  explicit Surroundings(const Overlap<Scalar>& A) : A_(A), seen_(A.numColumns()) {}

  /// Those of the overlap by rising global index, and then the fringe.
  std::pair<std::vector<int>, std::vector<int>> of(Range part, int overlap, int fringe) {
    part_ = part;
    expanded_ = 0;
    found_.clear();
    if (overlap + fringe > 0) {
      for (int row = part.begin; row < part.end; ++row) visitNeighboursOf(row);
    }
    addLayers(overlap - 1);
    const std::size_t inOverlap = overlap > 0 ? found_.size() : 0;
    addLayers(overlap > 0 ? fringe : fringe - 1);
    for (const int row : found_) seen_[row] = 0;
    std::vector<int> near(found_.data(), found_.data() + inOverlap);
    std::sort(near.begin(), near.end(),
              [&](int a, int b) { return A_.globalIndex(a) < A_.globalIndex(b); });
    return {near, {found_.data() + inOverlap, found_.data() + found_.size()}};
  }

 private:
  void visitNeighboursOf(int row) {
    A_.forEachEntry(row, [&](int column, Scalar /*value*/) {
      if ((column < part_.begin || column >= part_.end) && std::exchange(seen_[column], 1) == 0)
        found_.push_back(column);
    });
  }

  void addLayers(int count) {
    for (int layer = 0; layer < count && expanded_ < found_.size(); ++layer) {
      for (const std::size_t end = found_.size(); expanded_ < end; ++expanded_)
        visitNeighboursOf(found_[expanded_]);
    }
  }

  const Overlap<Scalar>& A_;
  std::vector<char> seen_;
  std::vector<int> found_;
  std::size_t expanded_ = 0;
  Range part_;
};

template <class Scalar>
void pushWhole(const Overlap<Scalar>& A, Range part, Stack& stack) {
  for (int row = 0; row < A.numOwned(); ++row) {
    stack.rowOfPlace.push_back(row);
    stack.role.push_back(row >= part.begin && row < part.end ? Role::own : Role::overlap);
  }
}

template <class Scalar>
void pushBlock(const Overlap<Scalar>& A, Range part, const std::vector<int>& overlap,
               const std::vector<int>& fringe, Stack& stack) {
  const auto push = [&](int row, Role role) {
    stack.rowOfPlace.push_back(row);
    stack.role.push_back(role);
  };
  auto next = overlap.begin();
  for (; next != overlap.end() && A.globalIndex(*next) < A.globalIndex(part.begin); ++next)
    push(*next, Role::overlap);
  for (int row = part.begin; row < part.end; ++row) push(row, Role::own);
  for (; next != overlap.end(); ++next) push(*next, Role::overlap);
  for (const int row : fringe) push(row, Role::fringe);
}

void requireRoomFor(double places, double entriesPerRow) {
  const char* const advice = "use fewer parts, the block extent, or less overlap";
  requireMemory(places * (60 + 36 * entriesPerRow), "the parts' copies of their rows", advice);
  if (places > std::numeric_limits<int>::max())
    throw std::length_error(concat("the parts of one rank have more than 2^31 - 1 rows; ", advice));
}

}  // namespace

template <class Scalar>
Stack::Stack(const Overlap<Scalar>& A, const MultisplittingOptions& options, int partsOfRank) {
  const Comm& comm = *A.comm;
  const int n = A.numOwned();
  const long long here = std::min(n, partsOfRank);
  totalParts =
      options.parts ? *options.parts : std::max(1, static_cast<int>(sumOverRanks(comm, here)));
  const std::vector<Part> parts =
      options.parts ? partsWithin(sumOverLowerRanks(comm, n), n, A.globalRows, totalParts, 0)
                    : partsWithin(0, n, n, static_cast<int>(here),
                                  static_cast<int>(sumOverLowerRanks(comm, here)));
  failTogether(comm, [&] {
    const double entriesPerRow = static_cast<double>(A.numEntries()) / std::max(1, A.numRows());
    if (options.extent == Extent::whole) requireRoomFor(1.0 * n * sizeOf(parts), entriesPerRow);
    Surroundings<Scalar> surroundings(A);
    for (const auto& [k, rows] : parts) {
      if (options.extent == Extent::whole) {
        pushWhole(A, rows, *this);
      } else {
        const auto [overlap, fringe] =
            surroundings.of(rows, options.overlap, options.fringe(options.mostSweeps()));
        pushBlock(A, rows, overlap, fringe, *this);
        if (rowOfPlace.size() > 2 * static_cast<std::size_t>(A.numRows()) + (1U << 24U))
          requireRoomFor(static_cast<double>(rowOfPlace.size()), entriesPerRow);
      }
      number.push_back(k);
      start.push_back(numPlaces());
    }
  });
}

template <class Scalar>
SparseMatrix<Scalar> Stack::matrix(const Overlap<Scalar>& A) const {
  SparseMatrix<Scalar> S(numPlaces());
  S.reserve(numPlaces(), A.numEntries());
  auto placeOfRow = longVector(A.numColumns(), -1);
  for (int part = 0; part < numParts(); ++part) {
    const auto [first, end] = places(part);
    for (int place = first; place < end; ++place) {
      if (rowOfPlace[place] >= 0) placeOfRow[rowOfPlace[place]] = place;
    }
    for (int place = first; place < end; S.closeRow(), ++place) {
      if (rowOfPlace[place] < 0) continue;
      A.forEachEntry(rowOfPlace[place], [&](int column, Scalar value) {
        if (placeOfRow[column] >= start[part]) S.add(placeOfRow[column], value);
      });
    }
  }
  return S;
}

SparseMatrix<char> Stack::innerPattern(const Graph& graph, InnerSplitting inner) const {
  SparseMatrix<char> pattern(numPlaces());
  pattern.reserve(numPlaces(), graph.start[numPlaces()]);
  for (int place = 0; place < numPlaces(); ++place) {
    for (const int other : graph.neighbours(place)) {
      if (inner == InnerSplitting::jacobi || role[place] == Role::fringe) break;
      if (role[other] != Role::fringe && (inner != InnerSplitting::gaussSeidel || other < place))
        pattern.add(other, 0);
    }
    pattern.closeRow();
  }
  return pattern;
}

void Stack::reorder(const std::vector<int>& order) {
  const Stack old = *this;
  const std::vector<int> part = partOfPlace();
  std::vector<int> next = start;
  for (const int node : order) {
    for (int from = node * nodeSize; from < (node + 1) * nodeSize; ++from) {
      const int to = next[part[from]]++;
      rowOfPlace[to] = old.rowOfPlace[from];
      role[to] = old.role[from];
    }
  }
}

void Stack::groupInto(const NodeGroups& nodes) {
  const Stack old = *this;
  nodeSize = nodes.size;
  rowOfPlace.clear();
  role.clear();
  std::vector<int> firstOfNode(nodes.count(), -1);
  for (int part = 0; part < numParts(); ++part) {
    for (int from = old.start[part]; from < old.start[part + 1]; ++from) {
      const auto [node, component] = nodes.of[old.rowOfPlace[from]];
      if (firstOfNode[node] < start[part]) {
        firstOfNode[node] = numPlaces();
        rowOfPlace.resize(rowOfPlace.size() + nodeSize, -1);
        role.resize(rowOfPlace.size(), Role::fringe);
      }
      rowOfPlace[firstOfNode[node] + component] = old.rowOfPlace[from];
      role[firstOfNode[node] + component] = old.role[from];
    }
    start[part + 1] = numPlaces();
  }
}

std::vector<int> Stack::partOfPlace() const {
  std::vector<int> parts;
  for (int part = 0; part < numParts(); ++part) parts.resize(start[part + 1], part);
  return parts;
}

#define BATHMOS_INSTANTIATE(Scalar)                                                 \
  template Stack::Stack(const Overlap<Scalar>&, const MultisplittingOptions&, int); \
  template SparseMatrix<Scalar> Stack::matrix(const Overlap<Scalar>&) const;
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
