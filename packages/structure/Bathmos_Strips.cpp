#include <Bathmos_Strips.hpp>

#include <Bathmos_BandOrdering.hpp>
#include <Bathmos_Instantiation.hpp>

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace Bathmos::Details {
namespace {

constexpr int noStrip = -1;
constexpr int shortestLine = 8;

int rowAt(const Blocks& lines, int line, int place) {
  return lines.rows[lines.start[line] + place];
}

bool runSideBySide(const Graph& graph, const Blocks& lines, int a, int b) {
  if (lines.size(a) != lines.size(b) || lines.size(a) < shortestLine) return false;
  constexpr int probes = 4;
  for (int probe = 0; probe <= probes; ++probe) {
    const int place = (lines.size(a) - 1) * probe / probes;
    const auto neighbours = graph.neighbours(rowAt(lines, a, place));
    if (std::count(neighbours.begin(), neighbours.end(), rowAt(lines, b, place)) == 0) return false;
  }
  return true;
}

/// For each line, the later one beside it that it is most strongly coupled with.
template <class Scalar>
std::vector<int> nextLines(const HostRows<Scalar>& rows, const Blocks& lines) {
  const auto middle = [&](int line) { return rowAt(lines, line, lines.size(line) / 2); };
  std::unordered_map<int, int> lineOfMiddle;
  for (int line = 0; line < lines.count(); ++line) {
    if (lines.size(line) >= shortestLine) lineOfMiddle[middle(line)] = line;
  }
  std::vector<int> next(lines.count(), noStrip);
  for (int line = 0; line < lines.count(); ++line) {
    double toBeat = 0;
    rows.forEachEntry(middle(line), [&](int column, double value) {
      const auto found = lineOfMiddle.find(column);
      if (found == lineOfMiddle.end() || found->second <= line || std::abs(value) <= toBeat) return;
      if (!runSideBySide(graphOf(rows), lines, line, found->second)) return;
      next[line] = found->second;
      toBeat = 1.1 * std::abs(value);
    });
  }
  return next;
}

/// Lines in a strip. The band stays below two thirds of a row's entries, which keeps the factors
/// about as large as the matrix, and there must be strips enough to fill two phases of eight lanes.
int thicknessFor(const Graph& graph, const Blocks& lines) {
  constexpr double fullSet = 16;
  constexpr double mostPadding = 1.13;
  const int band = std::max(1, *std::max_element(lines.band.begin(), lines.band.end()));
  const int thickestThatPays = band == 1 ? 3 : 4;  // a wider stencil gains more from thickness
  const auto affordable =
      static_cast<int>(2 * graph.start[graph.numRows] / graph.numRows / 3 / band);
  for (int thickness = std::min(affordable, thickestThatPays); thickness > 1; --thickness) {
    const double strips = static_cast<double>(lines.count()) / thickness;
    if (fullSet * std::ceil(strips / fullSet) <= mostPadding * strips) return thickness;
  }
  return 1;
}

}  // namespace

template <class Scalar>
Blocks joinIntoStrips(const HostRows<Scalar>& rows, const Blocks& lines) {
  const Graph graph = graphOf(rows);
  const int thickness = lines.count() == 0 ? 1 : thicknessFor(graph, lines);
  if (thickness == 1) return lines;
  const std::vector<int> next = nextLines(rows, lines);

  Blocks strips;
  strips.rows.reserve(lines.rows.size());
  std::vector<char> taken(lines.count());
  std::vector<int> members;
  for (int first = 0; first < lines.count(); ++first) {
    if (taken[first] != 0) continue;
    members.clear();
    for (int line = first; line != noStrip && taken[line] == 0 && sizeOf(members) < thickness;
         line = next[line]) {
      members.push_back(line);
      taken[line] = 1;
    }
    for (int place = 0; place < lines.size(first); ++place) {
      for (const int line : members) strips.rows.push_back(rowAt(lines, line, place));
    }
    strips.close();
  }
  measureBands(graph, strips);
  return strips;
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template Blocks joinIntoStrips(const HostRows<Scalar>&, const Blocks&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
