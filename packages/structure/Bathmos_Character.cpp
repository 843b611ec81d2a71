#include <Bathmos_Character.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Strength.hpp>

namespace Bathmos::Details {

template <class Scalar>
Character::Character(const HostRows<Scalar>& rows, const MatrixProfile<Scalar>& profile,
                     bool wholeGraph)
    : symmetric_(profile.symmetric()), definite_(profile.looksDefinite()) {
  if (wholeGraph)
    graph_ = hashOf(rows.start.data(), rows.numRows + 1UL) +
             hashOf(rows.column.data(), rows.start(rows.numRows));
  for (const int row : sampleOfRows(graphOf(rows))) {
    const double size = std::max(profile.sizes().of(row), std::numeric_limits<double>::min());
    logSizes_.push_back(static_cast<float>(std::log10(size)));
    rows.forEachEntry(row, [&](int column, double value) {
      shapes_.add(column, static_cast<float>(value / size));
    });
    shapes_.closeRow();
  }
}

bool Character::resembles(const Character& other, const Comm& comm) const {
  // Shapes are measured in the 1-norm, in which a row is 1. Values that are drawn afresh from the
  // same distribution stay within these bounds.
  constexpr double otherShape = 0.4;
  constexpr double mostRows = 0.6;
  constexpr double farShape = 0.9;
  constexpr double fewRows = 0.05;
  constexpr double commonChange = 0.12;  // of the mean shape, as under a new anisotropy
  constexpr double otherSize = 1;        // decade
  constexpr double veryFewRows = 0.02;
  constexpr std::size_t places = 64;
  if (onAnyRank(comm, symmetric_ != other.symmetric_ || definite_ != other.definite_ ||
                          graph_ != other.graph_ || shapes_.start != other.shapes_.start ||
                          shapes_.column != other.shapes_.column))
    return false;
  const int count = shapes_.numRows();
  const double total = std::max(1.0, sumOverRanks(comm, 1.0 * count));
  double growth = 0;
  for (int row = 0; row < count; ++row) growth += logSizes_[row] - other.logSizes_[row];
  growth = sumOverRanks(comm, growth) / total;
  std::vector<double> changed(3);
  std::vector<double> drift(places);
  for (int row = 0; row < count; ++row) {
    double distance = 0;
    for (std::size_t k = shapes_.start[row]; k < shapes_.start[row + 1]; ++k) {
      distance += std::abs(shapes_.value[k] - other.shapes_.value[k]);
      drift[(k - shapes_.start[row]) % places] += shapes_.value[k] - other.shapes_.value[k];
    }
    changed[0] += distance > otherShape ? 1 : 0;
    changed[1] += distance > farShape ? 1 : 0;
    changed[2] += std::abs(logSizes_[row] - other.logSizes_[row] - growth) > otherSize ? 1 : 0;
  }
  sumOverRanks(comm, changed);
  sumOverRanks(comm, drift);
  double common = 0;
  for (const double change : drift) common += std::abs(change);
  const auto atMost = [&](double sum, double share) {
    return sum <= share * total + std::sqrt(share * total);
  };  // with room for chance
  return atMost(changed[0], mostRows) && atMost(changed[1], fewRows) &&
         atMost(changed[2], veryFewRows) && atMost(common, commonChange);
}

#define BATHMOS_INSTANTIATE(Scalar) \
  template Character::Character(const HostRows<Scalar>&, const MatrixProfile<Scalar>&, bool);
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
