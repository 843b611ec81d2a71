#include <Bathmos_ErrorGauge.hpp>

#include <Bathmos_HostProduct.hpp>
#include <Bathmos_Instantiation.hpp>

#include <algorithm>
#include <limits>

namespace Bathmos::Details {
namespace {

double square(double value) { return value * value; }

double ratioOfNorms(double squaresOfError, double squaresOfSolution) {
  return squaresOfError == 0 ? 0
                             : std::min(HUGE_VAL, std::sqrt(squaresOfError / squaresOfSolution));
}

template <class Scalar, class WeightOf>
double ratioUnder(const WeightOf& weightOf, const Scalar* d, const Scalar* x, int size,
                  const Comm& comm) {
  const auto squaresOf = [&](const Scalar* v) {
    return sumOfShares("Bathmos::squares of an error", {0, size}, [&](Range rows) {
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (int row = rows.begin; row < rows.end; ++row) sum += square(weightOf(row) * v[row]);
      return sum;
    });
  };
  std::vector<double> both{squaresOf(d), squaresOf(x)};
  sumOverRanks(comm, both);
  return ratioOfNorms(both[0], both[1]);
}

bool hasStiffParts(const Cohesion& cohesion) {
  return std::any_of(cohesion.levels.begin(), cohesion.levels.end(),
                     [](const Clusters& level) { return level.anySoft; });
}

}  // namespace

template <class Scalar>
ErrorGauge<Scalar>::ErrorGauge(const HostRows<Scalar>& rows, const Distribution& where,
                               const MatrixProfile<Scalar>& profile, const Findings& findings,
                               const Frame* frame)
    : comm_(where.comm),
      frame_(frame),
      hasUnits_(findings.hasUnits),
      mayFold_(frame != nullptr && hasStiffParts(frame->cohesion()) && profile.symmetric() &&
               profile.nodes()) {
  if (hasUnits_) units_ = findings.units;
  if (findings.fields) {
    takeFields(*findings.fields);
  } else if (const auto& second = profile.secondField()) {
    takeFields(vectorOf(*second));
  } else if (!profile.symmetric() && !profile.complexForm() && !hasUnits_) {
    const NodeLabels& nodes = profile.coupledNodes();
    numFields_ = nodes.size;
    for (int row = 0; row < rows.numRows && nodes.size > 1; ++row)
      fieldOf_.push_back(nodes.of[row].component);
  }
  if (numFields_ == 1) return;
  std::vector<double> weights(rows.numRows);
  for (int row = 0; row < rows.numRows; ++row)
    weights[row] = 1 / std::max(profile.sizes().of(row), std::numeric_limits<double>::min());
  influence_ = absoluteProduct(rows, *where.halo, std::move(weights), true);
}

/// Beyond the most fields, the others count as one.
template <class Scalar>
void ErrorGauge<Scalar>::takeFields(const std::vector<double>& labels) {
  constexpr int mostFields = 16;
  fieldOf_.assign(labels.size(), 0);
  double last = -HUGE_VAL;
  for (numFields_ = 0; numFields_ < mostFields; ++numFields_) {
    double next = HUGE_VAL;
    for (int row = 0; row < sizeOf(labels); ++row) {
      if (labels[row] <= last) continue;
      fieldOf_[row] = numFields_;
      next = std::min(next, labels[row]);
    }
    last = minOverRanks(*comm_, next);
    if (last == HUGE_VAL) return;
  }
}

template <class Scalar>
double ErrorGauge<Scalar>::largestIn(const Values& x) const {
  const Scalar* const entries = x.data();
  const auto largestAmong = [&](Range rows) {
    double largest = std::numeric_limits<double>::min();
#pragma omp simd reduction(max : largest)
    for (int row = rows.begin; row < rows.end; ++row)
      largest = std::max<double>(largest, std::abs(entries[row]));
    return largest;
  };
  return maxOverRanks(*comm_, largestOfShares("Bathmos::largest", {0, sizeOf(x)}, largestAmong));
}

template <class Scalar>
double ErrorGauge<Scalar>::relative(const Values& d, const Values& x) const {
  const double scale = 1 / largestIn(x);
  const auto under = [&](const auto& weightOf) {
    return ratioUnder(weightOf, d.data(), x.data(), sizeOf(x), *comm_);
  };
  return std::max({under([=](int /*row*/) { return scale; }),
                   hasUnits_ ? under([&](int row) { return scale / units_[row]; }) : 0,
                   numFields_ > 1 ? relativeInFields(d, x, scale) : 0});
}

/// A field may be zero, as a pressure at rest. Then its measure is the size at which it would
/// begin to matter in the equations.
template <class Scalar>
double ErrorGauge<Scalar>::relativeInFields(const Values& d, const Values& x, double scale) const {
  constexpr double shareThatMatters = 1e-4;
  enum { error, solution, count, influence, terms, numSums };
  std::vector<double> sums(std::size_t{numSums} * numFields_);
  for (int row = 0; row < sizeOf(x); ++row) {
    double* const own = &sums[std::size_t{numSums} * fieldOf_[row]];
    own[error] += square(scale * d(row));
    own[solution] += square(scale * x(row));
    own[count] += 1;
    own[influence] += influence_[row];
    sums[terms] += influence_[row] * std::abs(scale * x(row));
  }
  sumOverRanks(*comm_, sums);
  double worst = 0;
  for (int field = 0; field < numFields_; ++field) {
    const double* const own = &sums[std::size_t{numSums} * field];
    const double least = own[count] * square(shareThatMatters * sums[terms] / own[influence]);
    worst = std::max(worst, ratioOfNorms(own[error], std::max(own[solution], least)));
  }
  return worst;
}

template <class Scalar>
Imbalance ErrorGauge<Scalar>::imbalance(const Values& r, const Values& x) const {
  constexpr double fewRoundings = 4;
  if (frame_ == nullptr) return {};
  const double scale = 1 / largestIn(x);
  const bool symmetric = frame_->cohesion().symmetric;
  Imbalance worst;
  worst.mayFold = mayFold_;
  for (const Clusters& level : frame_->cohesion().levels) {
    const auto defect = level.sums([&](int row) { return scale * r(row) * frame_->left(row); });
    const auto squares =
        level.sums([&](int row) { return square(scale * x(row) / frame_->right(row)); });
    const auto floor = [&](int k) {
      return level.noise[k] / level.energy[k] * std::sqrt(squares[k] / level.rows[k]);
    };
    const std::vector<double> forces =
        level.anySoft || !symmetric
            ? level.sums([&](int row) { return square(scale * r(row) * frame_->left(row)); })
            : std::vector<double>(level.count);
    // Without symmetry the equations add up under unknown weights, in which the residual need not
    // cancel.
    const auto shift = [&](int k) {
      return (std::abs(defect[k]) + (symmetric ? 0 : std::sqrt(forces[k]))) / level.energy[k];
    };
    // No one equation tells whether such a cluster is in balance, so any residual in it may move
    // it.
    const auto slack = [&](int k) {
      const double rounding = fewRoundings * level.noise[k] * std::sqrt(squares[k] / level.rows[k]);
      return std::max(0.0, std::sqrt(forces[k]) - rounding) / std::sqrt(level.rows[k]) /
             level.softness[k];
    };
    const double solution = level.total([&](int k) { return squares[k]; });
    const auto relativeTo = [&](const auto& shiftOf) {
      return ratioOfNorms(level.total([&](int k) { return level.rows[k] * square(shiftOf(k)); }),
                          solution);
    };
    worst.error = std::max(
        worst.error, relativeTo([&](int k) { return std::max(shift(k) + floor(k), slack(k)); }));
    worst.beyondRounding = std::max(worst.beyondRounding, relativeTo([&](int k) {
                                      return std::max(slack(k), shift(k) - fewRoundings * floor(k));
                                    }));
  }
  return worst;
}

#define BATHMOS_INSTANTIATE(Scalar) template class ErrorGauge<Scalar>;
BATHMOS_FOR_EACH_SCALAR(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
