#include <Bathmos_IncompleteLu.hpp>

#include <Bathmos_Instantiation.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>

namespace Bathmos::Details {
namespace {

/// The pattern of the row in hand, with the level of each entry, to be taken in rising order.
class LevelledRow {
 public:
  explicit LevelledRow(int order) : level_(order, absent) {}

  void insert(int column, int level) {
    if (level_[column] == absent) pending_.push(column);
    level_[column] = std::min(level_[column], level);
  }

  bool empty() const { return pending_.empty(); }

  std::pair<int, int> takeFirst() {
    const int column = pending_.top();
    pending_.pop();
    return {column, std::exchange(level_[column], absent)};
  }

 private:
  static constexpr int absent = std::numeric_limits<int>::max();
  std::vector<int> level_;
  std::priority_queue<int, std::vector<int>, std::greater<>> pending_;
};

}  // namespace

IncompleteLu::IncompleteLu(const Graph& graph, const BlockLayout& layout, int level)
    : rowOfSlot_(layout.rowOfSlot), slotOfColumn_(layout.slotOfColumn) {
  LevelledRow row(layout.numSlots());
  std::vector<int> levels;
  for (const Batch& block : layout.batches) {
    for (int i = block.firstSlot; i < block.firstSlot + block.length; ++i) {
      row.insert(i, 0);
      for (const int column : graph.neighbours(rowOfSlot_[i])) {
        if (inSameBlock(block, 1, i, slotOfColumn_[column])) row.insert(slotOfColumn_[column], 0);
      }
      while (!row.empty()) {
        const auto [j, own] = row.takeFirst();
        if (j == i) diagonal_.push_back(column_.size());
        column_.push_back(j);
        levels.push_back(own);
        if (j >= i || own >= level) continue;
        for (std::size_t k = diagonal_[j] + 1; k < start_[j + 1]; ++k) {
          if (levels[k] < level - own) row.insert(column_[k], own + levels[k] + 1);
        }
      }
      start_.push_back(column_.size());
    }
  }
}

bool IncompleteLu::holds(int row, int column) const {
  return std::binary_search(column_.data() + start_[row], column_.data() + start_[row + 1], column);
}

template <class Scalar, class Device>
PivotReport IncompleteLu::factor(const HostRows<Scalar>& rows, bool symmetric,
                                 SparseFactors<Scalar, Device>& factors) const {
  PivotReport report;
  auto value = longVector<Scalar>(column_.size());
  std::vector<Scalar*> entryAt(slotOfColumn_.size());
  for (int i = 0; i < sizeOf(rowOfSlot_); ++i) {
    for (std::size_t k = start_[i]; k < start_[i + 1]; ++k) {
      if (!symmetric || holds(column_[k], i)) entryAt[column_[k]] = &value[k];
    }
    rows.forEachEntry(rowOfSlot_[i], [&](int column, Scalar entry) {
      if (Scalar* const own = entryAt[slotOfColumn_[column]]) *own += entry;
    });
    const Scalar original = std::abs(value[diagonal_[i]]);
    for (std::size_t k = start_[i]; k < diagonal_[i]; ++k) {
      const int j = column_[k];
      const Scalar multiplier = value[k] *= value[diagonal_[j]];
      for (std::size_t u = diagonal_[j] + 1; u < start_[j + 1]; ++u) {
        if (Scalar* const own = entryAt[column_[u]]) *own -= multiplier * value[u];
      }
    }
    for (std::size_t k = start_[i]; k < start_[i + 1]; ++k) entryAt[column_[k]] = nullptr;

    Scalar& pivot = value[diagonal_[i]];
    if (!std::isnormal(pivot) ||
        std::abs(pivot) <= 8 * std::numeric_limits<Scalar>::epsilon() * original) {
      return {rowOfSlot_[i], false};
    }
    report.allPositive = report.allPositive && pivot > 0;
    pivot = 1 / pivot;
  }
  factors = {toDevice<Device>("Bathmos::ILU starts", start_),
             toDevice<Device>("Bathmos::ILU diagonal", diagonal_),
             toDevice<Device>("Bathmos::ILU columns", column_),
             toDevice<Device>("Bathmos::ILU values", value)};
  return report;
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                \
  template PivotReport IncompleteLu::factor(const HostRows<Scalar>&, bool, \
                                            SparseFactors<Scalar, Device>&) const;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
