#include <Bathmos_Woodbury.hpp>

#include <Bathmos_ColumnLanes.hpp>
#include <Bathmos_ColumnLevels.hpp>
#include <Bathmos_DeviceMemory.hpp>
#include <Bathmos_DistributedSystem.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Uneven.hpp>

#include <algorithm>
#include <numeric>

namespace Bathmos::Details {
namespace {

/// Calls work(lanes) with the kind of lanes that a layout was made for.
template <class Scalar, class Device, class Work>
void withLanesOf(const BlockLayout& layout, const Work& work) {
  if (layout.lanes == 1) {
    work(ThreadLanes<Scalar, 1>());
  } else {
    work(DefaultLanes<Scalar, Device>());
  }
}

}  // namespace

template <class Scalar, class Device>
Woodbury<Scalar, Device>::Woodbury(const Teuchos::RCP<const Comm>& comm,
                                   const BlockSolver<Scalar, Device>& blocks,
                                   const Correction& correction, const Options& options)
    : blocks_(blocks) {
  std::vector<Element<double>> elements;
  failTogether(*comm, [&] { elements = layOut(correction); });
  const std::vector<std::size_t> firstKept = placesOfKeptColumns();
  const auto keptBytes = static_cast<double>(firstKept.back() * sizeof(Scalar));
  const bool isSmaller =
      sumOverRanks(*comm, keptBytes - static_cast<double>(blocks.factorBytes())) < 0;
  const bool starves =
      !runsOnHost<Device> &&
      onAnyRank(*comm, blocks.hostLayout().lanes == 1);  // a thread takes a whole block of it
  stored_ = options.stored.value_or(isSmaller && !starves);
  failTogether(*comm, [&] {
    if (stored_) {
      requireMemoryOn<Device>(keptBytes, "the stored correction", "do not store it");
      columns_.firstKept = toDevice<Device>("Bathmos::first kept", firstKept);
      columns_.kept = allocate<Scalar, Device>("Bathmos::stored correction", firstKept.back());
    }
    computeInteractions(elements, correction.symmetric);
  });
  const auto distribute = [&](const std::vector<Element<double>>& shared, int order) {
    return std::make_unique<DistributedSystem<double, Scalar, Device>>(comm, shared, order,
                                                                       options.distributedSolver);
  };
  capacitance_.emplace(comm, std::move(elements), correction.variables, correction.form,
                       correction.symmetric, options.placement, distribute);
}

template <class Scalar, class Device>
void Woodbury<Scalar, Device>::solve(const Vector& y, const Vector& x, bool transpose) const {
  const Range all = blocks_.layout().allBatches();
  findCoefficients(y, x, transpose);
  if (stored_ && !transpose) {
    withLanesOf<Scalar, Device>(blocks_.hostLayout(), [&](auto lanes) {
      columns_.template subtractKept<decltype(lanes)>(blocks_.layout(), t_, x);
    });
  } else {
    (transpose ? Y_ : Z_).subtract(seatsOf(all), t_, y);
    blocks_.solve(all, y, x, transpose);
  }
}

template <class Scalar, class Device>
void Woodbury<Scalar, Device>::solve(const Remainder<Scalar, Device>& E, const Vector& y,
                                     const Vector& x, bool transpose) const {
  const Range all = blocks_.layout().allBatches();
  findCoefficients(y, x, transpose, &E);
  E.subtractCut(x, y, transpose);
  (transpose ? Y_ : Z_).subtract(seatsOf(all), t_, y);
  blocks_.solve(all, y, x, transpose);
}

template <class Scalar, class Device>
void Woodbury<Scalar, Device>::solveAndMultiplyByD(const Vector& y, const Vector& scratch,
                                                   bool transpose) const {
  findCoefficients(y, scratch, transpose);
  (transpose ? Y_ : Z_).subtract(seatsOf(blocks_.layout().allBatches()), t_, y);
}

/// Leaves D^{-1} y in x, and in t_ the c for which the solution is D^{-1} (y - Z c).
template <class Scalar, class Device>
void Woodbury<Scalar, Device>::findCoefficients(const Vector& y, const Vector& x, bool transpose,
                                                const Remainder<Scalar, Device>* E) const {
  const Range all = blocks_.layout().allBatches();
  blocks_.solve(all, y, x, transpose);
  (transpose ? Z_ : Y_).project(seatsOf(all), x, t_);
  transfer(hostT_, t_);
  std::copy_n(hostT_.data(), hostT_.size(), coefficients_.begin());
  capacitance_->solve(coefficients_, transpose);
  if (E != nullptr) E->addOtherSides(hostT_, coefficients_);
  std::copy(coefficients_.begin(), coefficients_.end(), hostT_.data());
  transfer(t_, hostT_);
}

/// Puts Z and Y on the device, and returns an element without values for each seat.
template <class Scalar, class Device>
std::vector<Element<double>> Woodbury<Scalar, Device>::layOut(const Correction& correction) {
  const BlockLayout& layout = blocks_.hostLayout();
  std::vector<std::vector<const Border*>> bordersOfSeat(layout.batches.size() * layout.lanes);
  for (const Border& border : correction.borders)
    bordersOfSeat[layout.seatOfBlock[border.block]].push_back(&border);

  std::vector<Element<double>> elements(bordersOfSeat.size());
  std::vector<int> firstBorder{0};
  std::vector<BorderShape> shapes;
  std::vector<const Border*> borders;
  std::size_t numValues = 0;
  int numSlots = 0;
  firstColumn_ = {0};
  for (int seat = 0; seat < sizeOf(bordersOfSeat); ++seat) {
    std::vector<int>& variables = elements[seat].variables;
    for (const Border* border : bordersOfSeat[seat]) {
      borders.push_back(border);
      shapes.push_back({numValues, numSlots, sizeOf(border->rows),
                        firstColumn_.back() + sizeOf(variables), border->Z.columns()});
      for (int j = 0; j < border->Z.columns(); ++j) variables.push_back(border->firstVariable + j);
      numValues += border->Z.values().size();
      numSlots += sizeOf(border->rows);
    }
    firstBorder.push_back(sizeOf(shapes));
    firstColumn_.push_back(firstColumn_.back() + sizeOf(variables));
  }

  const auto slots = allocate<int, Kokkos::HostSpace>("Bathmos::border slots", numSlots);
  const auto z = allocate<Scalar, Kokkos::HostSpace>("Bathmos::Z", numValues);
  const auto y =
      allocate<Scalar, Kokkos::HostSpace>("Bathmos::Y", correction.symmetric ? 0 : numValues);
  forEachOnHost("Bathmos::lay out borders", {0, sizeOf(borders)}, [&](int k) {
    const Border& border = *borders[k];
    std::transform(border.rows.begin(), border.rows.end(), slots.data() + shapes[k].firstSlot,
                   [&](int row) { return layout.slotOfColumn[row]; });
    std::copy(border.Z.values().begin(), border.Z.values().end(), z.data() + shapes[k].firstValue);
    if (!correction.symmetric)
      std::copy(border.Y.values().begin(), border.Y.values().end(),
                y.data() + shapes[k].firstValue);
  });

  Y_ = Z_ = {toDevice<Device>("Bathmos::first border", firstBorder),
             toDevice<Device>("Bathmos::border shapes", shapes), mirrorIn<Device>(slots),
             mirrorIn<Device>(z)};
  if (!correction.symmetric) Y_.values = mirrorIn<Device>(y);
  columns_.firstColumn = toDevice<Device>("Bathmos::first column", firstColumn_);
  t_ = zeros<Scalar, Device>("Bathmos::coefficients", firstColumn_.back());
  hostT_ = Kokkos::create_mirror_view(Kokkos::HostSpace(), t_);
  coefficients_.resize(t_.size());
  return elements;
}

/// G_k = Y_k^T D_k^{-1} Z_k
template <class Scalar, class Device>
void Woodbury<Scalar, Device>::computeInteractions(std::vector<Element<double>>& elements,
                                                   bool symmetric) {
  std::vector<std::size_t> firstEntry{0};
  for (const Element<double>& element : elements)
    firstEntry.push_back(firstEntry.back() + element.variables.size() * element.variables.size());
  requireMemoryOnBoth<Device>(4.0 * sizeof(double) * firstEntry.back(), "the capacitance matrix",
                              "use larger subdomains or a lower rank");
  const auto squares = allocate<Scalar, Device>("Bathmos::interactions", firstEntry.back());
  const auto firstOnDevice = toDevice<Device>("Bathmos::first interaction", firstEntry);
  if (const auto* sparse = blocks_.sparseFactors(); sparse != nullptr && symmetric && !stored_) {
    const int widest = widestIn(blocks_.layout().allBatches());
    if constexpr (runsOnHost<Device>) {
      ColumnLanes<Scalar, Device>{sparse->lower,
                                  sparse->upper,
                                  sparse->inversePivots,
                                  sparse->forward.blockStart(),
                                  Z_,
                                  columns_.firstColumn,
                                  firstOnDevice,
                                  squares}
          .run(widest);
    } else {
      ColumnLevels<Scalar, Device>{Z_, firstColumn_.back(), columns_.firstColumn, firstOnDevice,
                                   squares}
          .run(*sparse, widest, freeDeviceMemory() / 4 / sizeof(Scalar));
    }
  } else {
    solveColumnByColumn(firstOnDevice, squares);
  }

  const auto host = mirrorIn<Kokkos::HostSpace>(squares);
  forEachOnHost("Bathmos::elements", {0, sizeOf(elements)}, [&](int seat) {
    auto& [variables, G] = elements[seat];
    G = DenseMatrix(sizeOf(variables), sizeOf(variables));
    std::copy_n(host.data() + firstEntry[seat], G.values().size(), G.column(0));
  });
}

/// On a CPU a thread takes one batch at a time, whose factors stay in cache for all the columns.
template <class Scalar, class Device>
void Woodbury<Scalar, Device>::solveColumnByColumn(
    const Array<const std::size_t, Device>& firstEntry, const Vector& squares) {
  const BlockLayout& layout = blocks_.hostLayout();
  const auto x = allocate<Scalar, Device>("Bathmos::solved column", layout.numSlots());

  const auto solveIn = [&](Range batches) {
    const Range seats = seatsOf(batches);
    for (int j = widestIn(batches) - 1; j >= 0; --j) {
      VectorKernels<Scalar, Device>::combine(layout.slotsOf(batches), x, {});
      columns_.select(seats, j, -1, t_);
      Z_.subtract(seats, t_, x);
      blocks_.solve(batches, x, x, false);
      Y_.project(seats, x, t_);
      columns_.recordSquare(seats, j, t_, firstEntry, squares);
      if (!stored_) continue;
      withLanesOf<Scalar, Device>(layout, [&](auto lanes) {
        columns_.template keep<decltype(lanes)>(blocks_.layout(), batches, j, x);
      });
    }
  };
  if (!runsOnHost<Device>) return solveIn(blocks_.layout().allBatches());
  forEachInChunks("Bathmos::solve columns", blocks_.layout().allBatches(), [&](int batch) {
    solveIn({batch, batch + 1});
  });
}

template <class Scalar, class Device>
std::vector<std::size_t> Woodbury<Scalar, Device>::placesOfKeptColumns() const {
  const BlockLayout& layout = blocks_.hostLayout();
  std::vector<std::size_t> first{0};
  for (int batch = 0; batch < sizeOf(layout.batches); ++batch) {
    const Range only{batch, batch + 1};
    first.push_back(first.back() + std::size_t{1} * widestIn(only) * layout.slotsOf(only).size());
  }
  return first;
}

template <class Scalar, class Device>
int Woodbury<Scalar, Device>::widestIn(Range batches) const {
  int widest = 0;
  for (int seat = seatsOf(batches).begin; seat < seatsOf(batches).end; ++seat) {
    widest = std::max(widest, firstColumn_[seat + 1] - firstColumn_[seat]);
  }
  return widest;
}

template <class Scalar, class Device>
Range Woodbury<Scalar, Device>::seatsOf(Range batches) const {
  const int lanes = blocks_.hostLayout().lanes;
  return {batches.begin * lanes, batches.end * lanes};
}

template <class Scalar, class Device>
std::size_t Woodbury<Scalar, Device>::bytes() const {
  return capacitance_->bytes() +
         bytesOf(Z_.firstBorder, Z_.shapes, Z_.slots, Z_.values, columns_.kept, t_, coefficients_) +
         (Y_.values.data() == Z_.values.data() ? 0 : bytesOf(Y_.values));
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class Woodbury<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
