#pragma once

#include <Bathmos_BandFactors.hpp>
#include <Bathmos_Couplings.hpp>
#include <Bathmos_DeviceMemory.hpp>
#include <Bathmos_GhostExchange.hpp>
#include <Bathmos_Splitting.hpp>

namespace Bathmos::Details {

/// The tuned splitting. A step never forms the residual: for type I, say,
///
///     x + S^{-1} (b - A x)  =  S^{-1} (b - (E + U) x),
///
/// so each phase is one pass of band solves with its couplings fused in (Algorithms II and III).
template <class Scalar, class Device, class Lanes = DefaultLanes<Scalar, Device>>
class BandSplitting final : public Splitting<Scalar, Device> {
  using Base = Splitting<Scalar, Device>;
  using Kernels = VectorKernels<Scalar, Device>;
  using Sources = CouplingSources<Scalar>;

 public:
  using typename Base::ConstVector;
  using typename Base::Extent;
  using typename Base::Vector;

  BandSplitting(const LocalMatrix<Scalar, Device>& A, const StairPhases& phases, StairType type,
                bool coupled = true)
      : exchangesAfter_(phases.numPhases) {
    const std::vector<int> phaseOfRow = phases.blocks.spread(phases.phase);
    const auto phaseOfGhost =
        A.halo->template atGhosts<int>([&](int row) { return phaseOfRow[row]; });
    failTogether(*A.comm, [&] { layOut(A, phases, phaseOfGhost, type, coupled); });
    for (const int phase : phaseOfGhost) exchangesAfter_[phase] = coupled ? 1 : 0;
    maxOverRanks(*A.comm, exchangesAfter_);
    couplesWithinPhases_ = onAnyRank(*A.comm, couplesWithinPhases_);
  }

  bool factor(const LocalMatrix<Scalar, Device>& A, bool symmetric) override {
    PivotReport pivots;
    failTogether(*A.comm, [&] {
      pivots = bands_->factor(A.rows, symmetric);
      if (pivots.failedRow) throw zeroPivot(A, *pivots.failedRow);
      couplings_->load(A.rows, bands_->layout());
    });
    return onEveryRank(*A.comm, pivots.allPositive);
  }

  ConstVector valuesOn(const SparseRows<Scalar, Device>& graph) const override {
    const auto values = zeros<Scalar, Device>("Bathmos::restored values", graph.column.size());
    bands_->restore(graph, values);
    couplings_->restore(graph, bands_->layout(), values);
    return values;
  }

  void toOwnOrder(const ConstVector& x, const Vector& own) const override {
    bands_->layout().toSlots(x, own);
  }

  void fromOwnOrder(const ConstVector& own, const Vector& x) const override {
    bands_->layout().toRows(own, x);
  }

  void step(StairForm form, Scalar scale, const ConstVector& b, const Vector* start,
            const Vector& z) const override {
    const Scalar* const x = start == nullptr ? nullptr : start->data();
    const auto ascend = [&](Sources sources, const Vector& out) {
      for (int phase = 0; phase < numPhases(); ++phase) solve(phase, scale, b, sources, out);
    };
    const auto descend = [&](int from, int to, Sources sources, const Vector& out) {
      for (int phase = from; phase >= to; --phase) solve(phase, scale, b, sources, out);
    };
    const int last = numPhases() - 1;
    switch (form.type) {
      case StairType::jacobi:
        return ascend({x, x, x}, z);
      case StairType::one:
        return ascend({z.data(), x, x}, z);
      case StairType::two:
        return descend(last, 0, {x, x, z.data()}, z);
      case StairType::symmetric:
        ascend({z.data(), x, x}, z);
        return descend(last - 1, defersFirstPhase(form) ? 1 : 0, {z.data(), x, z.data()}, z);
      case StairType::additive:
        ascend({z.data(), x, x}, z);
        descend(last, 0, {x, x, second_.data()}, second_);
        return Kernels::combine(extent(form).held, z, {form.first, z}, {1 - form.first, second_});
    }
  }

  void complete(StairForm form, Scalar scale, const ConstVector& b,
                const Vector& x) const override {
    if (!defersFirstPhase(form)) return;
    bands_->solve(batchesOfPhase_[0],
                  couplings_->subtractedFrom(scale, b.data(), {nullptr, nullptr, x.data()}), x);
  }

  Extent extent(StairForm form) const override {
    const int first = defersFirstPhase(form) ? endOfFirstPhase_ : 0;
    return {{first, bands_->layout().numSlots()}, {first, length_}};
  }

  bool couplesWithinPhases() const override { return couplesWithinPhases_; }

  std::size_t bytes() const override {
    return bands_->bytes() + couplings_->bytes() + ghosts_->bytes() + bytesOf(second_);
  }

 private:
  void layOut(const LocalMatrix<Scalar, Device>& A, const StairPhases& phases,
              const std::vector<int>& phaseOfGhost, StairType type, bool coupled) {
    const BlockLayout layout(phases.blocks, phases.phase, phases.numPhases, sizeOf(phaseOfGhost),
                             Lanes::count);
    requireMemoryOn<Device>(2.0 * sizeof(Scalar) * layout.numMultipliers, "the band factors",
                            "use a smaller \"stair: block size\", or 0");
    const std::vector<std::size_t> emptyRows(coupled ? 0 : A.numRows() + 1);
    Graph graph = A.graph();
    if (!coupled) graph.start = emptyRows.data();
    const CouplingPattern pattern(graph, layout, phaseOfGhost);
    bands_.emplace(layout);
    couplings_.emplace(pattern, layout, phaseOfGhost);
    ghosts_.emplace(A.halo, layout.slotOfColumn);
    batchesOfPhase_ = layout.batchesOfPhase;
    endOfFirstPhase_ = layout.slotsOfPhase[0].end;
    length_ = layout.numSlots() + sizeOf(phaseOfGhost);
    couplesWithinPhases_ = pattern.termsOnSide[samePhase] > 0;
    if (type == StairType::additive)
      second_ = zeros<Scalar, Device>("Bathmos::stair type II", length_);
  }

  int numPhases() const { return sizeOf(batchesOfPhase_); }

  /// Without E, a symmetric step does not read the first phase of x. So its last solve, which only
  /// that phase needs, is done once for all steps. That saves a third of the work on two phases.
  bool defersFirstPhase(StairForm form) const {
    return form.type == StairType::symmetric && !couplesWithinPhases_ && numPhases() > 1;
  }

  void solve(int phase, Scalar scale, const ConstVector& b, Sources sources,
             const Vector& out) const {
    bands_->solve(batchesOfPhase_[phase], couplings_->subtractedFrom(scale, b.data(), sources),
                  out);
    if (exchangesAfter_[phase] != 0) ghosts_->refresh(out);
  }

  std::optional<BandFactors<Scalar, Device, Lanes>> bands_;
  std::optional<Couplings<Scalar, Device, Lanes>> couplings_;
  std::optional<GhostExchange<Scalar, Device>> ghosts_;
  std::vector<Range> batchesOfPhase_;
  std::vector<int> exchangesAfter_;  ///< 1 for a phase that has ghosts on some rank
  int endOfFirstPhase_ = 0;
  int length_ = 0;
  bool couplesWithinPhases_ = false;
  Vector second_;
};

}  // namespace Bathmos::Details
