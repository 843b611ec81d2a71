#include <Bathmos_Lines.hpp>

#include <Bathmos_BandOrdering.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Strength.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>

namespace Bathmos::Details {
namespace {

constexpr int longLine = 2048;   // for dominant couplings, where a cut costs iterations
constexpr int cachedLine = 384;  // a batch of strips of these fits a core's cache
constexpr int shortLine = 128;   // bounds the band of a line that winds back on itself
constexpr int widestLongLine = 8;
constexpr double dominantStrength = 0.45;  // two such couplings make up most of a diagonal entry

struct Stride {
  int distance;
  int longestLine;
};

template <class Scalar>
std::optional<Stride> dominantStride(const HostRows<Scalar>& rows) {
  const auto scale = [&](int row) { return inverseRootOfDiagonal(rows, row); };
  const std::vector<int> sample = sampleOfRows(graphOf(rows));
  std::map<int, double> strengthOfStride;
  double attainable = 0;
  for (const int row : sample) {
    double strongest = 0;
    double second = 0;
    forEachCoupling(rows, row, scale, [&](int column, double strength) {
      strengthOfStride[std::abs(column - row)] += strength;
      second = std::max(second, std::min(strongest, strength));
      strongest = std::max(strongest, strength);
    });
    attainable += strongest + second;
  }

  // A longer stride is slower to walk, so it must be clearly stronger.
  std::optional<Stride> best;
  double toBeat = 0.8 * attainable;
  for (const auto& [distance, strength] : strengthOfStride) {
    if (strength <= toBeat) continue;
    const bool dominant = strength >= 2 * dominantStrength * sizeOf(sample);
    best = {distance, dominant ? longLine : cachedLine};
    toBeat = 1.1 * strength;
  }
  return best;
}

/// Cuts the rows appended since the last block into blocks of about equal size.
void closeInPieces(Blocks& lines, int longest) {
  const int first = lines.start.back();
  const long long length = sizeOf(lines.rows) - first;
  const long long pieces = (length + longest - 1) / longest;
  for (int piece = 1; piece <= pieces; ++piece) {
    lines.start.push_back(first + static_cast<int>(length * piece / pieces));
  }
}

Blocks linesAlong(Stride along, const Graph& graph) {
  const int stride = along.distance;
  std::vector<char> linkedBack(graph.numRows);
  for (int row = stride; row < graph.numRows; ++row) {
    for (const int column : graph.neighbours(row)) {
      if (column == row - stride) linkedBack[row] = 1;
    }
  }
  Blocks lines;
  lines.rows.reserve(graph.numRows);
  for (int first = 0; first < graph.numRows; ++first) {
    if (linkedBack[first] != 0) continue;
    lines.rows.push_back(first);
    for (int row = first; row < graph.numRows - stride && linkedBack[row + stride] != 0;) {
      lines.rows.push_back(row += stride);
    }
    closeInPieces(lines, along.longestLine);
  }
  return lines;
}

/// Disjoint paths, which grow by joining their ends.
class Paths {
 public:
  explicit Paths(int numNodes) : nodes_(numNodes) {
    for (int node = 0; node < numNodes; ++node) nodes_[node].otherEnd = node;
  }

  void tryToJoin(int a, int b, int longest) {
    if (!isEnd(a) || !isEnd(b) || nodes_[a].otherEnd == b) return;
    const int length = nodes_[a].length + nodes_[b].length;
    if (length > longest) return;
    const int farA = nodes_[a].otherEnd;
    const int farB = nodes_[b].otherEnd;
    nodes_[farA].otherEnd = farB;
    nodes_[farB].otherEnd = farA;
    nodes_[farA].length = nodes_[farB].length = length;
    link(a, b);
    link(b, a);
  }

  Blocks asBlocks() const {
    Blocks lines;
    lines.rows.reserve(nodes_.size());
    for (int first = 0; first < sizeOf(nodes_); ++first) {
      if (!isEnd(first) || nodes_[first].otherEnd < first) continue;
      for (int previous = -1, node = first; node >= 0;) {
        lines.rows.push_back(node);
        const auto& links = nodes_[node].links;
        previous = std::exchange(node, links[0] == previous ? links[1] : links[0]);
      }
      lines.close();
    }
    return lines;
  }

 private:
  /// otherEnd and length are kept up to date at the ends of a path only.
  struct Node {
    std::array<int, 2> links{-1, -1};
    int otherEnd = 0;
    int length = 1;
  };

  bool isEnd(int node) const { return nodes_[node].links[1] < 0; }
  void link(int from, int to) { nodes_[from].links[nodes_[from].links[0] < 0 ? 0 : 1] = to; }

  std::vector<Node> nodes_;
};

/// Classes of strength a few percent wide, strongest first. Sorting by class takes linear time.
constexpr int numClasses = 1024;
int classOf(double strength) {
  int exponent = 0;
  const double fraction = std::frexp(strength, &exponent);
  return std::clamp((8 - exponent) * 32 + static_cast<int>((1 - fraction) * 64), 0, numClasses - 1);
}

template <class Scalar>
Blocks strongestPaths(const HostRows<Scalar>& rows) {
  const std::vector<double> scales = inverseRootsOfDiagonal(rows);
  const auto scale = [&](int row) { return scales[row]; };
  std::vector<std::vector<std::array<int, 2>>> edgesOfClass(numClasses);
  for (int row = 0; row < rows.numRows; ++row) {
    forEachCoupling(rows, row, scale, [&](int column, double strength) {
      edgesOfClass[classOf(strength)].push_back({row, column});
    });
  }

  Paths paths(rows.numRows);
  for (int strengthClass = 0; strengthClass < numClasses; ++strengthClass) {
    const int longest = strengthClass <= classOf(dominantStrength) ? longLine : shortLine;
    for (const auto& [a, b] : edgesOfClass[strengthClass]) paths.tryToJoin(a, b, longest);
  }
  return paths.asBlocks();
}

bool isLongAndWide(const Blocks& lines, int line) {
  return lines.size(line) > shortLine && lines.band[line] > widestLongLine;
}

template <class LongestOf>
Blocks inPieces(const Blocks& lines, const LongestOf& longestOf) {
  Blocks cut;
  for (int line = 0; line < lines.count(); ++line) {
    cut.rows.insert(cut.rows.end(), lines.rows.begin() + lines.start[line],
                    lines.rows.begin() + lines.start[line + 1]);
    closeInPieces(cut, longestOf(line));
  }
  return cut;
}

/// The couplings of a row that have the opposite sign to its diagonal, as shares of that.
struct Pulls {
  template <class Scalar>
  Pulls(const HostRows<Scalar>& rows, int row) : diagonal(diagonalEntry(rows, row)) {
    std::array<double, 3> most{};
    rows.forEachEntry(row, [&](int column, double value) {
      const double pull = column == row || diagonal == 0 ? 0 : -value / diagonal;
      isCoupled = isCoupled || (column != row && value != 0);
      if (pull <= most[2]) return;
      if (pull > most[1])
        to = pull > most[0] ? std::array{column, to[0]} : std::array{to[0], column};
      most = {std::max(most[0], pull), std::clamp(pull, most[1], most[0]), std::min(pull, most[1])};
    });
    strongest = {most[0], most[1]};
    third = most[2];
  }

  double on(int column) const {
    return column == to[0] ? strongest[0] : column == to[1] ? strongest[1] : 0;
  }
  bool dominates(int column) const { return on(column) > 2.5 * third; }

  double diagonal;
  std::array<int, 2> to{-1, -1};
  std::array<double, 2> strongest{};
  double third = 0;
  bool isCoupled = false;
};

}  // namespace

// The sweeps on lines leave errors that are smooth across them. Those also are nearly constant
// along a piece if its stiffness across, times its resistance along, is small.
template <class Scalar>
Blocks piecesOfLines(const HostRows<Scalar>& rows) {
  constexpr double mostStiffness = 30;
  std::vector<Pulls> pulls;
  reserveLong(pulls, rows.numRows);
  for (int row = 0; row < rows.numRows; ++row) pulls.emplace_back(rows, row);
  const auto areLinked = [&](int a, int b) {
    if (b < 0 || b >= rows.numRows) return b >= 0 && pulls[a].dominates(b);
    return pulls[b].on(a) > 0 && (pulls[a].dominates(b) || pulls[b].dominates(a));
  };
  Paths paths(rows.numRows);
  std::vector<double> across(rows.numRows, 1);
  for (int row = 0; row < rows.numRows; ++row) {
    for (const int other : pulls[row].to) {
      if (!areLinked(row, other)) continue;
      across[row] -= pulls[row].on(other);
      if (other < row) paths.tryToJoin(row, other, longLine);
    }
  }
  const Blocks lines = paths.asBlocks();
  Blocks pieces;
  for (int line = 0; line < lines.count(); ++line) {
    double stiffness = 0;
    double resistance = 0;
    for (int k = lines.start[line]; k < lines.start[line + 1]; ++k) {
      const int row = lines.rows[k];
      const double size = std::abs(pulls[row].diagonal);
      const double own = size * std::max(across[row], 0.0);
      stiffness += own;
      if (k > lines.start[line]) resistance += 1 / (size * pulls[row].on(lines.rows[k - 1]));
      if (stiffness * resistance > mostStiffness) {
        pieces.close();
        stiffness = own;
        resistance = 0;
      }
      if (pulls[row].isCoupled) pieces.rows.push_back(row);
    }
    if (sizeOf(pieces.rows) > pieces.start.back()) pieces.close();
  }
  return pieces;
}

template <class Scalar>
Blocks findLines(const HostRows<Scalar>& rows, std::optional<int> longest) {
  const Graph graph = graphOf(rows);
  const auto stride = dominantStride(rows);
  Blocks lines = stride ? linesAlong(*stride, graph) : strongestPaths(rows);
  if (longest) lines = inPieces(lines, [&](int /*line*/) { return *longest; });
  Blocks ordered = lines;
  orderForNarrowBands(graph, ordered);
  for (int line = 0; line < ordered.count(); ++line) {
    if (!isLongAndWide(ordered, line)) continue;
    ordered =
        inPieces(lines, [&](int k) { return isLongAndWide(ordered, k) ? shortLine : longLine; });
    orderForNarrowBands(graph, ordered);
    break;
  }
  return ordered;
}

#define BATHMOS_INSTANTIATE(Scalar)                       \
  template Blocks piecesOfLines(const HostRows<Scalar>&); \
  template Blocks findLines(const HostRows<Scalar>&, std::optional<int>);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
