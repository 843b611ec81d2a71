#include <Bathmos_InverseFactor.hpp>

#include <limits>

namespace Bathmos::Details {
namespace {

constexpr int none = -1;

bool survives(double value, double tolerance) { return std::abs(value) >= tolerance && value != 0; }

}  // namespace

double Candidate::at(int column) const {
  for (const auto& [index, value] : schur) {
    if (index == column) return value;
  }
  return 0;
}

InverseFactor::InverseFactor(const HostMatrix& A, Tolerances tolerances,
                             const IulbfOptions& options)
    : result(A.numRows()),
      A_(A),
      tolerances_(tolerances),
      published_(options.dropping == Dropping::published),
      keepsInverse_(options.application == Application::inverse),
      entriesLeft_(options.maxFill > 0
                       ? (options.maxFill * static_cast<double>(A.numEntries()) - A.numRows()) / 2
                       : std::numeric_limits<double>::infinity()),
      weightLeft_(static_cast<double>(A.numEntries())),
      firstMultiplier_(longVector(A.numRows(), none)),
      heldAt_(longVector(A.numRows(), none)),
      openEntries_(longVector<int>(A.numRows())),
      eliminated_(A.numRows()),
      sum_(A.numRows()) {
  constexpr int usualFill = 4;
  result.reserve(A.numRows(), usualFill * A.numEntries());
  for (int row = 0; row < A.numRows(); ++row) openEntries_[row] = A.length(row);
  listedEntries_ = openEntries_;
  reserveLong(entries_, A.numEntries());
  for (std::size_t k = 0; k < A.numEntries(); ++k) entries_.push_back({A.column[k], A.value[k]});
}

void InverseFactor::examine(int row, const InverseFactor& other, Candidate& candidate) {
  const double tolerance = tolerances_.inverse;
  const auto thin = [tolerance](double& entry) { entry = std::abs(entry) < tolerance ? 0 : entry; };
  for (int k = firstMultiplier_[row]; k != none; k = multipliers_[k].next) {
    const SparseVector& w = held_[heldAt_[multipliers_[k].step]].w;
    if (published_) {
      sum_.add(-multipliers_[k].value, w.data(), w.data() + w.size(), thin);
    } else {
      sum_.add(-multipliers_[k].value, w.data(), w.data() + w.size());
    }
  }
  sum_.collect(candidate.w, [&](int index, double value) {
    return std::abs(value) >= tolerance && (keepsInverse_ || openEntries_[index] > 0);
  });
  keepLargest(candidate.w, allowance(A_.length(row)));

  addOpenEntries(1, row, other);
  for (const auto& [index, value] : candidate.w) addOpenEntries(value, index, other);
  sum_.collect(candidate.schur, [](int /*column*/, double /*value*/) { return true; });

  candidate.row = row;
  candidate.largest = {none, 0};
  for (const auto& [column, value] : candidate.schur) {
    if (std::abs(value) > candidate.largest.value) candidate.largest = {column, std::abs(value)};
  }
}

void InverseFactor::addOpenEntries(double weight, int row, const InverseFactor& other) {
  Term* const first = entries_.data() + A_.start[row];
  if (listedEntries_[row] != openEntries_[row]) {
    const auto isClosed = [&](const Term& entry) { return !other.remains(entry.index); };
    listedEntries_[row] =
        static_cast<int>(std::remove_if(first, first + listedEntries_[row], isClosed) - first);
  }
  sum_.add(weight, first, first + listedEntries_[row]);
}

void InverseFactor::eliminate(const Candidate& own, const Candidate& column, double pivot,
                              const InverseFactor& other) {
  const int step = result.numRows();
  eliminated_[own.row] = 1;
  for (const int row : other.A_.graph().neighbours(column.row)) --openEntries_[row];

  quotients_.clear();
  const double smallest = published_ ? 0 : tolerances_.multiplier;
  const double inverse = 1 / pivot;
  for (const auto& [row, value] : column.schur) {
    if (row != own.row && survives(value * inverse, smallest))
      quotients_.push_back({row, value * inverse});
  }
  keepLargest(quotients_, allowance(A_.length(own.row)));
  entriesLeft_ -= static_cast<double>(keepsInverse_ ? own.w.size() : quotients_.size());
  weightLeft_ -= A_.length(own.row);

  if (keepsInverse_) {
    for (const auto& [index, value] : own.w) result.add(index, value);
  }
  release(own.row);
  result.closeRow();
  if (quotients_.empty()) return;

  if (vacant_.empty()) {
    vacant_.push_back(sizeOf(held_));
    held_.emplace_back();
  }
  Held& held = held_[heldAt_[step] = vacant_.back()];
  vacant_.pop_back();
  held.uses = sizeOf(quotients_);
  held.w.assign(own.w.begin(), own.w.end());
  held.w.push_back({own.row, 1});
  for (const auto& [row, value] : quotients_) attach(row, step, value);
}

double InverseFactor::largestOriginal(int row) const {
  double largest = 0;
  A_.forEachEntry(
      row, [&](int /*column*/, double value) { largest = std::max(largest, std::abs(value)); });
  return largest;
}

/// What is left under the bound is shared among the remaining rows by their lengths in A.
std::size_t InverseFactor::allowance(double weight) const {
  const double share = std::max(weight, 1.0) / std::max(weightLeft_, 1.0);
  return static_cast<std::size_t>(std::clamp<double>(entriesLeft_ * share, 0, A_.numRows()));
}

/// Moves a row's multipliers to the result, earliest first, and frees what only they needed.
void InverseFactor::release(int row) {
  for (int k = std::exchange(firstMultiplier_[row], none); k != none;) {
    Multiplier& multiplier = multipliers_[k];
    if (!keepsInverse_ && survives(multiplier.value, tolerances_.multiplier))
      result.add(multiplier.step, multiplier.value);
    if (--held_[heldAt_[multiplier.step]].uses == 0) vacant_.push_back(heldAt_[multiplier.step]);
    k = std::exchange(multiplier.next, std::exchange(firstFree_, k));
  }
  result.reverseEntries(result.start.back(), result.numEntries());
}

void InverseFactor::attach(int row, int step, double value) {
  if (firstFree_ == none) {
    firstFree_ = sizeOf(multipliers_);
    multipliers_.push_back({0, 0, none});
  }
  const int place = std::exchange(firstFree_, multipliers_[firstFree_].next);
  multipliers_[place] = {value, step, std::exchange(firstMultiplier_[row], place)};
}

}  // namespace Bathmos::Details
