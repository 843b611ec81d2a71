#include <Bathmos_FieldSurvey.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {
namespace {

/// In rising order, or none if they are more than a node can have. Collective.
std::vector<int> distinctNumbers(const std::vector<double>& numbers, const Comm& comm) {
  std::vector<int> all;
  for (double last = -HUGE_VAL; sizeOf(all) <= largestNode;) {
    double next = HUGE_VAL;
    for (const double number : numbers) next = number > last ? std::min(next, number) : next;
    last = minOverRanks(comm, next);
    if (last == HUGE_VAL) return all;
    if (std::abs(last) > std::numeric_limits<int>::max()) break;
    all.push_back(static_cast<int>(last));
  }
  return {};
}

/// Sums over the sampled rows of one component, for their entries in the columns of another.
class BlockSums {
 public:
  enum Sum {
    reachingRows,    ///< that have several entries
    leftOver,        ///< the logarithms of their sums over their sizes
    mutual,          ///< the roots of |a_ij a_ji / (a_ii a_jj)|
    definite,        ///< those with their signs
    beyondDiagonal,  ///< |a_ij| + |a_ji|, over the size of the row
    oneWay,          ///< |a_ij - a_ji|, likewise
    numSums
  };

  template <class Scalar>
  BlockSums(const HostRows<Scalar>& rows, const Comm& comm, const RowSizes& sizes,
            const std::vector<int>& componentOf, int count)
      : count_(count), sums_(std::size_t{numSums} * count * count) {
    constexpr int forEachComponent = 100;
    std::vector<int> taken(count);
    for (const int row : sampleOfRows(graphOf(rows))) {
      if (sizes.others[row] > 0 && taken[componentOf[row]]++ < forEachComponent)
        addRow(rows, row, sizes, componentOf);
    }
    sumOverRanks(comm, sums_);
  }

  double operator()(Sum sum, int of, int to) const { return sums_[indexOf(sum, of, to)]; }

  /// The geometric mean of what is left, in the equations where the constant cancels best.
  double leftOfConstant(int to) const {
    double least = 1;
    for (int of = 0; of < count_; ++of) {
      if (const double rows = (*this)(reachingRows, of, to); rows > 0)
        least = std::min(least, std::exp((*this)(leftOver, of, to) / rows));
    }
    return least;
  }

  bool holdEachOther(int a, int b) const {
    constexpr double nearlyAll = 0.9;
    return bothWays(definite, a, b) > nearlyAll * bothWays(mutual, a, b);
  }
  bool areUncoupled(int a, int b) const { return bothWays(beyondDiagonal, a, b) == 0; }
  /// From 0 for a diffusion to 1 for upwinding, or for no couplings at all.
  double onesidedness(int c) const {
    const double all = (*this)(beyondDiagonal, c, c);
    return all > 0 ? (*this)(oneWay, c, c) / all : 1;
  }
  bool returnsFaintly(int c, int from) const {
    constexpr double faint = 0.03;
    return (*this)(mutual, c, from) <= faint * (*this)(mutual, c, c);
  }

 private:
  double bothWays(Sum sum, int a, int b) const { return (*this)(sum, a, b) + (*this)(sum, b, a); }
  std::size_t indexOf(Sum sum, int of, int to) const { return (sum * count_ + of) * count_ + to; }

  template <class Scalar>
  void addRow(const HostRows<Scalar>& rows, int row, const RowSizes& sizes,
              const std::vector<int>& componentOf) {
    constexpr double negligible = 1e-4;
    const int own = componentOf[row];
    std::vector<std::array<double, 3>> blocks(count_);  // the entries, their sum and their sizes
    rows.forEachEntry(row, [&](int column, double value) {
      if (value == 0) return;
      const int other = componentOf[column];
      auto& [entries, sum, size] = blocks[other];
      entries += 1;
      sum += value;
      size += std::abs(value);
      if (column == row || column >= rows.numRows || sizes.others[column] == 0) return;
      const double mirror = entryAt(rows, column, row);
      const double product = value / sizes.diagonal[row] * mirror / sizes.diagonal[column];
      if (std::isfinite(product)) {
        sums_[indexOf(mutual, own, other)] += std::sqrt(std::abs(product));
        sums_[indexOf(definite, own, other)] +=
            std::copysign(std::sqrt(std::abs(product)), product);
      }
      sums_[indexOf(beyondDiagonal, own, other)] +=
          (std::abs(value) + std::abs(mirror)) / sizes.of(row);
      sums_[indexOf(oneWay, own, other)] += std::abs(value - mirror) / sizes.of(row);
    });
    for (int other = 0; other < count_; ++other) {
      const auto [entries, sum, size] = blocks[other];
      if (entries < 2) continue;
      sums_[indexOf(reachingRows, own, other)] += 1;
      sums_[indexOf(leftOver, own, other)] += std::log(std::max(std::abs(sum) / size, negligible));
    }
  }

  int count_;
  std::vector<double> sums_;
};

}  // namespace

template <class Scalar>
std::vector<SurveyedField> surveyFields(const HostRows<Scalar>& rows, const Distribution& where,
                                        const RowSizes& sizes, const std::vector<double>& numbers) {
  constexpr double nearlyCancelled = 0.02;
  constexpr double hardly = 0.05;
  constexpr double mostly = 0.5;
  const std::vector<int> names = distinctNumbers(numbers, *where.comm);
  if (names.empty()) return {};
  std::vector<int> componentOf(rows.numRows);
  for (int row = 0; row < rows.numRows; ++row)
    componentOf[row] = static_cast<int>(std::lower_bound(names.begin(), names.end(), numbers[row]) -
                                        names.begin());
  const BlockSums sums(rows, *where.comm, sizes, where.halo->withGhosts(std::move(componentOf)),
                       sizeOf(names));

  std::vector<SurveyedField> fields;
  std::vector<int> firstOf;  // each field
  std::vector<int> fieldOf;  // each component
  for (int c = 0; c < sizeOf(names); ++c) {
    const bool isLocal = sums.leftOfConstant(c) > nearlyCancelled;
    const auto belongsTo = [&](int k) {
      return fields[k].isLocal == isLocal &&
             (isLocal || sums.holdEachOther(c, firstOf[k]) || sums.areUncoupled(c, firstOf[k]));
    };
    int k = 0;
    while (k < sizeOf(fields) && !belongsTo(k)) ++k;
    if (k == sizeOf(fields)) {
      fields.push_back({{}, isLocal, true});
      firstOf.push_back(c);
    }
    fieldOf.push_back(k);
    SurveyedField& field = fields[k];
    field.numbers.push_back(names[c]);
    field.isCoupled = field.isCoupled || (c != firstOf[k] && sums.holdEachOther(c, firstOf[k]) &&
                                          sums.onesidedness(c) < hardly);
    field.isCarried = field.isCarried && sums.onesidedness(c) >= mostly;
  }
  for (int c = 0; c < sizeOf(names); ++c) {
    for (int other = 0; other < sizeOf(names); ++other) {
      if (fieldOf[other] != fieldOf[c] && !sums.returnsFaintly(c, other))
        fields[fieldOf[c]].isLoose = false;
    }
  }
  return fields;
}

#define BATHMOS_INSTANTIATE(Scalar)                                                              \
  template std::vector<SurveyedField> surveyFields(const HostRows<Scalar>&, const Distribution&, \
                                                   const RowSizes&, const std::vector<double>&);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
