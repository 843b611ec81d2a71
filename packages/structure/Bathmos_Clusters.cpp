#include <Bathmos_Clusters.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Regions.hpp>

#include <array>
#include <cmath>
#include <limits>

namespace Bathmos::Details {
namespace {

/// A level's couplings have at least this share of the sizes of both their rows.
constexpr std::array thresholds{3e-3, 1e-5, 1e-8, 0.0};

/// Entries of one row that are alike, and lead to one set of rows.
struct Coupling {
  int row;
  int column;  ///< in that set
  int count;
  std::uint8_t level;  ///< the first whose threshold they reach
  bool isFelt;         ///< they are strong for the other end
  double value;        ///< their sum
  double size;         ///< that of their sizes
};

template <class Scalar>
class ClusterSearch {
 public:
  ClusterSearch(const HostRows<Scalar>& rows, const Distribution& where, const RowSizes& sizes)
      : rows_(rows),
        where_(where),
        sizes_(sizes),
        sizesOfGhosts_(where.halo->atGhosts<double>([&](int row) { return sizes.of(row); })),
        sums_(longVector<double>(rows.numRows)),
        sets_(rows.numColumns),
        isOpen_(rows.numColumns) {}

  Cohesion result(bool symmetric) {
    Cohesion found;
    found.symmetric = symmetric;
    const int fewest = fewestForRegions(graphOf(rows_), rowsForAThread);
    const auto open = resultsOfShares(
        "Bathmos::join the strongest", {0, rows_.numRows},
        [&](Range share) { return joinTheStrongest(share); }, fewest);
    if (sizeOf(open) > 1 || open.front() > 0) findTheWeak();
    for (int depth = 0; depth < sizeOf(thresholds); ++depth) {
      if (!joinFrom(depth) && !found.levels.empty()) continue;
      Clusters& level = found.levels.emplace_back(sets_, rows_.numRows, where_);
      measure(level);
    }
    found.right = whichFloat(found.parts(), sums_);
    found.left = symmetric ? found.right : whichFloat(found.parts(), columnSums());
    conclude(found);
    return found;
  }

 private:
  static constexpr double epsilon = std::numeric_limits<Scalar>::epsilon();
  static constexpr double ofAssembly = 500 * epsilon;

  double sizeAt(int column) const {
    return column < rows_.numRows ? sizes_.of(column) : sizesOfGhosts_[column - rows_.numRows];
  }

  Coupling couplingOf(int row, int column, int root, double value) const {
    const double size = std::abs(value);
    const double larger = std::max(sizes_.of(row), sizeAt(column));
    std::uint8_t level = 0;
    for (const double threshold : thresholds) level += size >= threshold * larger ? 0 : 1;
    return {row, root, 1, level, size >= thresholds[0] * sizeAt(column), value, size};
  }

  /// Where fields are weakly coupled, most entries are like one of the row's last few.
  static void addToALikeOne(const Coupling& coupling, std::vector<Coupling>& all,
                            std::size_t firstOfRow) {
    constexpr std::size_t few = 4;
    for (auto like = all.end() - std::min(all.size() - firstOfRow, few); like != all.end();
         ++like) {
      if (like->column != coupling.column || like->level != coupling.level ||
          like->isFelt != coupling.isFelt)
        continue;
      ++like->count;
      like->value += coupling.value;
      like->size += coupling.size;
      return;
    }
    all.push_back(coupling);
  }

  /// Most entries find their two rows in one set already. It marks both ends of the weak ones that
  /// do not, and the rows of those that lead to another thread's. Returns how many marks lie
  /// outside the set of the first.
  int joinTheStrongest(Range share) {
    const Range own = share.size() == rows_.numRows ? Range{0, rows_.numColumns} : share;
    for (int row = share.begin; row < share.end; ++row) {
      const double least = thresholds[0] * sizes_.of(row);
      int root = sets_.rootOf(row);
      double sum = 0;
      rows_.forEachEntry(row, [&](int column, double value) {
        sum += value;
        if (!own.contains(column)) return void(isOpen_[row] = 1);
        if (sets_.hangsFrom(column, root) || value == 0) return;
        if (std::abs(value) >= least && std::abs(value) >= thresholds[0] * sizeAt(column)) {
          root = sets_.join(row, column);
        } else {
          isOpen_[row] = isOpen_[column] = 1;
        }
      });
      sums_[row] = sum;
    }
    std::optional<int> first;
    int others = 0;
    for (int k = own.begin; k < own.end; ++k) {
      if (isOpen_[k] == 0) continue;
      if (!first) first = sets_.rootOf(k);
      others += sets_.rootOf(k) == *first ? 0 : 1;
    }
    return others;
  }

  /// The couplings between the sets.
  void findTheWeak() {
    auto roots = longVector<int>(rows_.numColumns);
    for (int k = 0; k < rows_.numColumns; ++k) roots[k] = sets_.rootOf(k);
    weak_ = joinedShares(
        "Bathmos::find the weak", {0, rows_.numRows},
        [&](Range share) {
          std::vector<Coupling> found;
          for (int row = share.begin; row < share.end; ++row) {
            if (isOpen_[row] == 0) continue;
            const std::size_t first = found.size();
            rows_.forEachEntry(row, [&](int column, double value) {
              if (roots[column] != roots[row] && value != 0)
                addToALikeOne(couplingOf(row, column, roots[column], value), found, first);
            });
          }
          return found;
        },
        rowsForAThread);
  }

  /// Whether any rank had a coupling to join.
  bool joinFrom(int depth) {
    bool any = false;
    for (const Coupling& coupling : weak_) {
      if (coupling.level > depth) continue;
      sets_.join(coupling.row, coupling.column);
      any = true;
    }
    return onAnyRank(*where_.comm, any);
  }

  /// It keeps only the couplings between clusters. In an indefinite matrix the energy may vanish by
  /// chance, so the sizes of the terms of A v count too.
  void measure(Clusters& level) {
    constexpr double shareOfTerms = 0.1;
    const auto inside = [&](const Coupling& coupling) {
      return level.of[coupling.row] == level.at(coupling.column);
    };
    weak_.erase(std::remove_if(weak_.begin(), weak_.end(), inside), weak_.end());
    std::vector<double> outward(level.count);
    std::vector<double> crossing(level.count);
    for (const Coupling& coupling : weak_) {
      outward[level.of[coupling.row]] += coupling.value;
      crossing[level.of[coupling.row]] += coupling.size;
    }
    level.sumOverRanks(outward);
    level.sumOverRanks(crossing);
    level.rows = level.sums([](int /*row*/) { return 1.0; });
    level.energy = level.sums([&](int row) { return sums_[row]; });
    level.noise = level.sums([&](int row) { return sizes_.of(row); });
    const auto unsummed = level.sums(
        [&](int row) { return std::max(0.0, std::abs(sums_[row]) - ofAssembly * sizes_.of(row)); });
    for (int k = 0; k < level.count; ++k) {
      level.noise[k] *= epsilon / std::sqrt(level.rows[k]);
      level.energy[k] =
          std::max({std::abs(level.energy[k] - outward[k]),
                    shareOfTerms * std::max(crossing[k], unsummed[k]), level.noise[k]});
    }
    measureSoftness(level);
  }

  /// Where the couplings have one sign, only the constant costs nothing.
  void measureSoftness(Clusters& level) const {
    constexpr double leastShareOfMixed = 0.15;
    level.softness.assign(level.count, HUGE_VAL);
    if (!onAnyRank(*where_.comm, !weak_.empty())) return;
    std::vector<double> total(level.count);
    std::vector<double> count(level.count);
    for (const Coupling& coupling : weak_) {
      if (!coupling.isFelt) continue;
      total[level.of[coupling.row]] += coupling.size;
      count[level.of[coupling.row]] += coupling.count;
    }
    level.sumOverRanks(total);
    level.sumOverRanks(count);
    const auto mixed = level.sums([&](int row) {
      const double net =
          std::copysign(1, sizes_.diagonal[row]) * (sums_[row] - sizes_.diagonal[row]);
      return (sizes_.others[row] + net) / 2 - leastShareOfMixed * sizes_.others[row];
    });
    for (int k = 0; k < level.count; ++k) {
      if (count[k] > 0 && mixed[k] > 0 && level.rows[k] > 1)
        level.softness[k] = total[k] / count[k];
    }
    level.anySoft =
        onAnyRank(*where_.comm, std::any_of(level.softness.begin(), level.softness.end(),
                                            [](double value) { return value < HUGE_VAL; }));
  }

  std::vector<double> columnSums() const {
    auto sums = longVector<double>(rows_.numColumns);
    for (std::size_t k = 0; k < rows_.start(rows_.numRows); ++k)
      sums[rows_.column(k)] += rows_.value(k);
    where_.halo->addToOwners(sums);
    return sums;
  }

  /// Sums of one sign are a term of the equation, however small. Those of rounding cancel.
  std::vector<Floats> whichFloat(const Clusters& parts, const std::vector<double>& sums) const {
    constexpr double ofSixDigits = std::max(mostBlur, ofAssembly);
    constexpr double mostCoherence = 0.25;
    std::vector<Floats> floats(parts.count, Floats::no);
    const auto worst = parts.largest([&](int row) {
      return sums[row] == 0 ? 0 : sizes_.of(row) == 0 ? 1 : std::abs(sums[row]) / sizes_.of(row);
    });
    const auto isSmall = [](double share) { return share <= ofSixDigits; };
    if (!onAnyRank(*where_.comm, std::any_of(worst.begin(), worst.end(), isSmall))) return floats;
    const auto net = parts.sums([&](int row) { return sums[row]; });
    const auto gross = parts.sums([&](int row) { return std::abs(sums[row]); });
    for (int k = 0; k < parts.count; ++k) {
      if (worst[k] <= ofAssembly &&
          std::abs(net[k]) <= 4 * parts.noise[k] * std::sqrt(parts.rows[k])) {
        floats[k] = Floats::exactly;
      } else if (isSmall(worst[k]) && std::abs(net[k]) <= mostCoherence * gross[k]) {
        floats[k] = Floats::blurred;
      }
    }
    return floats;
  }

  void conclude(Cohesion& found) const {
    const Clusters& parts = found.parts();
    for (int k = 0; k < parts.count; ++k) {
      found.anyFloats = found.anyFloats || found.floats(k);
      found.anyBlurred = found.anyBlurred || found.isBlurred(k);
      found.anyCoupledFloats = found.anyCoupledFloats || (found.floats(k) && parts.rows[k] > 1);
    }
    found.anyFloats = onAnyRank(*where_.comm, found.anyFloats);
    found.anyBlurred = onAnyRank(*where_.comm, found.anyBlurred);
    found.anyCoupledFloats = onAnyRank(*where_.comm, found.anyCoupledFloats);
    for (int depth = 0; depth < sizeOf(found.levels); ++depth) {
      Clusters& level = found.levels[depth];
      std::vector<double> wholeRows(level.count);  // of the floating part that a cluster lies in
      if (found.anyFloats)
        wholeRows = level.largest(
            [&](int row) { return found.floats(parts.of[row]) ? parts.rows[parts.of[row]] : 0; });
      for (int k = 0; k < level.count; ++k) {
        if (level.rows[k] == wholeRows[k] || level.energy[k] == 0) level.energy[k] = HUGE_VAL;
        const double size = level.noise[k] * std::sqrt(level.rows[k]) / epsilon;
        if (size > 0) found.looseness = std::min(found.looseness, level.energy[k] / size);
      }
    }
    found.looseness = minOverRanks(*where_.comm, found.looseness);
  }

  const HostRows<Scalar>& rows_;
  const Distribution& where_;
  const RowSizes& sizes_;
  std::vector<double> sizesOfGhosts_;
  std::vector<double> sums_;  ///< of the rows
  DisjointSets sets_;
  std::vector<char> isOpen_;  ///< a weak coupling of the row or ghost may leave its set
  std::vector<Coupling> weak_;
};

}  // namespace

template <class Scalar>
Cohesion cohesionOf(const HostRows<Scalar>& rows, const Distribution& where, const RowSizes& sizes,
                    bool symmetric) {
  return ClusterSearch<Scalar>(rows, where, sizes).result(symmetric);
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template Cohesion cohesionOf(const HostRows<Scalar>&, const Distribution&, const RowSizes&, bool);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
