#include <Bathmos_SharedAggregates.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Strength.hpp>
#include <Bathmos_Transfer.hpp>

namespace Bathmos::Details {
namespace {

using Host = Kokkos::HostSpace;

/// Fluxes cancel in the sum of conservative rows, so their columns sum to about zero. This tells
/// whether they come clearly nearer to that once each is divided by its diagonal entry.
template <class Matrix>
bool conservesWhenWeighed(const Matrix& A, const NodeTable& nodes) {
  constexpr int enough = 60;
  constexpr double clearly = 0.5;
  if (A.profile.symmetric() || A.profile.sizes().anyZeroDiagonal) return false;
  const std::vector<double>& diagonal = A.profile.sizes().diagonal;
  const std::vector<int> sample = sampleOfRows(A.graph());
  double excess = 0;
  for (int k = 0; k < sizeOf(sample); k += sizeOf(sample) / enough + 1) {
    const int column = sample[k];
    std::array<double, 2> sums{};
    std::array<double, 2> sizes{};
    for (const int row : A.graph().neighbours(column)) {
      if (row >= A.numRows() || nodes.of[row].component != nodes.of[column].component) continue;
      const double entry = entryAt(A.hostRows, row, column);
      const std::array terms{entry, entry / diagonal[row]};
      for (const int way : {0, 1}) {
        sums[way] += terms[way];
        sizes[way] += std::abs(terms[way]);
      }
    }
    if (sizes[0] > 0)
      excess += std::abs(sums[1]) / sizes[1] - clearly * std::abs(sums[0]) / sizes[0];
  }
  return sumOverRanks(*A.comm, excess) < 0;
}

}  // namespace

template <class Scalar, class Device>
SharedAggregates<Scalar, Device>::SharedAggregates(const Matrix& A, const NodeTable& nodes,
                                                   const Graph& graph, const Aggregates& aggregates,
                                                   bool rounds)
    : size_(nodes.size),
      weighs_(conservesWhenWeighed(A, nodes)),
      nodesOfCoarse_(*A.comm, aggregates.count) {
  std::vector<int> coarseOfNode(aggregates.of.size());
  for (int node = 0; node < sizeOf(coarseOfNode); ++node)
    coarseOfNode[node] =
        aggregates.of[node].rank < 0 ? -1 : nodesOfCoarse_.numberOf(aggregates.of[node]);
  findPatterns(nodes, graph, coarseOfNode, rounds);

  const std::vector<double>& others = A.profile.sizes().others;
  const auto isFree = [&](int row) { return static_cast<char>(others[row] > 0); };
  const std::vector<char> freeGhosts = A.halo->template atGhosts<char>(isFree);
  const int n = A.numRows();
  coarseOfColumn_.resize(nodes.of.size());
  for (int column = 0; column < sizeOf(nodes.of); ++column) {
    const int coarse = coarseOfNode[nodes.of[column].node];
    const bool counts = coarse >= 0 && (column < n ? isFree(column) : freeGhosts[column - n]) != 0;
    coarseOfColumn_[column] = counts ? coarse * size_ + nodes.of[column].component : -1;
  }
  std::vector<int> freeRows = rowOfPlace_;
  std::vector<int> placeOfRow(n);
  for (int place = 0; place < sizeOf(freeRows); ++place) {
    int& row = freeRows[place];
    if (row >= 0) placeOfRow[row] = place;
    if (row >= 0 && coarseOfColumn_[row] < 0) row = -1;
  }
  firstMembers_ = toDevice<Device>("Bathmos::first members", firstMember_);
  freeRowOfPlace_ = toDevice<Device>("Bathmos::rows of aggregates", freeRows);
  placeOfRow_ = toDevice<Device>("Bathmos::places in aggregates", placeOfRow);
  coarseOfRow_ = seenFrom<Device>("Bathmos::aggregates of rows", coarseOfColumn_.data(), n);
  onPlaces_ = allocate<Scalar, Device>("Bathmos::vector by aggregates", freeRows.size());
  columnsOfCoarse_ = repeated(nodesOfCoarse_, size_, *A.comm);
  coarse_.emplace(std::make_shared<Halo>(A.comm, columnsOfCoarse_->ghosts()),
                  columnsOfCoarse_->numOwned());
}

template <class Scalar, class Device>
void SharedAggregates<Scalar, Device>::findPatterns(const NodeTable& nodes, const Graph& graph,
                                                    const std::vector<int>& coarseOfNode,
                                                    bool rounds) {
  const int count = nodesOfCoarse_.size();
  std::vector<int> labels(nodes.count());
  for (int node = 0; node < nodes.count(); ++node)
    labels[node] = coarseOfNode[node] < 0 ? count : coarseOfNode[node];
  const std::vector<int> members = blocksByLabel(labels, count + 1).rows;
  firstMember_.assign(count + 2, 0);
  for (const int label : labels) ++firstMember_[label + 1];
  std::partial_sum(firstMember_.begin(), firstMember_.end(), firstMember_.begin());
  SparseMatrix<char> pattern(count);
  reserveLong(pattern.column, graph.start[graph.numRows]);
  reserveLong(rowOfPlace_, nodes.rows.size());
  patternOfCoarse_.numColumns = count;
  std::vector<int> seenByNode(count + 1, -1);
  std::vector<int> seenByAggregate(count, -1);
  for (int aggregate = 0; aggregate <= count; ++aggregate) {
    const std::size_t first = pattern.numEntries();
    for (int k = firstMember_[aggregate]; k < firstMember_[aggregate + 1]; ++k) {
      const int node = seenByNode[0] = members[k];
      for (int c = 0; c < size_; ++c) rowOfPlace_.push_back(nodes.rows[node * size_ + c]);
      for (const int other : graph.neighbours(node)) {
        if (std::exchange(seenByNode[coarseOfNode[other] + 1], node) != node)
          pattern.column.push_back(coarseOfNode[other]);
      }
      pattern.closeRow();
    }
    if (aggregate == count) break;
    patternOfCoarse_.column.push_back(seenByAggregate[aggregate] = aggregate);
    for (std::size_t k = first; k < pattern.numEntries(); ++k) {
      if (std::exchange(seenByAggregate[pattern.column[k]], aggregate) != aggregate)
        patternOfCoarse_.column.push_back(pattern.column[k]);
    }
    patternOfCoarse_.closeRow();
  }
  hostAP_ = rounds ? Blocks<Host>(NodeBlocks<float, Host>::on(pattern, size_))
                   : NodeBlocks<double, Host>::on(pattern, size_);
}

template <class Scalar, class Device>
template <class Shape, class Stored>
void SharedAggregates<Scalar, Device>::sumAggregates(Shape shape, Range aggregates, const Matrix& A,
                                                     const std::vector<double>& weights,
                                                     const NodeBlocks<Stored, Host>& AP,
                                                     SparseMatrix<Scalar>& RAP) const {
  const int size = shape.size();
  const int count = nodesOfCoarse_.size();
  std::vector<double> room(count * size + 1);
  double* const sums = room.data() + 1;  // of one row of A P, after those that belong nowhere
  std::vector<int> slotOfCoarse(count);
  for (int aggregate = aggregates.begin; aggregate < aggregates.end; ++aggregate) {
    if (aggregate < count) {
      int slot = 0;
      for (const int other : patternOfCoarse_.graph().neighbours(aggregate))
        slotOfCoarse[other] = size * slot++;
    }
    for (int node = firstMember_[aggregate]; node < firstMember_[aggregate + 1]; ++node) {
      for (int i = 0; i < size; ++i) {
        const int row = rowOfPlace_[node * size + i];
        const bool counts = row >= 0 && coarseOfColumn_[row] >= 0;
        if (row >= 0)
          A.hostRows.forEachEntry(
              row, [&](int column, double value) { sums[coarseOfColumn_[column]] += value; });
        Scalar* const coarse = counts ? &RAP.value[RAP.start[aggregate * size + i]] : nullptr;
        const double weight = counts && weighs_ ? weights[row] : 1;
        for (std::size_t k = AP.start(node); k < AP.start(node + 1); ++k) {
          const int other = AP.column(k);
          for (int j = 0; j < size; ++j) {
            const double sum = std::exchange(sums[other * size + j], 0);
            AP.value((k * size + j) * size + i) = static_cast<Stored>(sum);
            if (counts) coarse[slotOfCoarse[other] + j] += static_cast<Scalar>(weight * sum);
          }
        }
      }
    }
  }
}

template <class Scalar, class Device>
LocalMatrix<Scalar, Device> SharedAggregates<Scalar, Device>::coarsened(const Matrix& A,
                                                                        double scale) {
  const int count = nodesOfCoarse_.size();
  SparseMatrix<Scalar> RAP(count * size_);
  RAP.reserve(count * size_, patternOfCoarse_.numEntries() * size_ * size_);
  for (int row = 0; row < count * size_; RAP.closeRow(), ++row) {
    for (const int other : patternOfCoarse_.graph().neighbours(row / size_)) {
      for (int j = 0; j < size_; ++j) RAP.column.push_back(other * size_ + j);
    }
  }
  RAP.value.resize(RAP.numEntries());
  std::vector<double> weights;
  if (weighs_) {
    for (const double diagonal : A.profile.sizes().diagonal)
      weights.push_back(diagonal == 0 ? 0 : 1 / diagonal);
    weights_ = toDeviceAs<Scalar, Device>("Bathmos::weights of a restriction", weights);
  }
  const auto sumUp = [&](const auto& AP) {
    withShape<Scalar, true>(size_, [&](auto shape) {
      forEachShare("Bathmos::sums over aggregates", {0, count + 1},
                   [&](Range share) { sumAggregates(shape, share, A, weights, AP, RAP); });
    });
    AP_ = AP.template in<Device>();
  };
  std::visit(sumUp, hostAP_);
  transposedAP_.reset();
  for (Scalar& value : RAP.value) value *= static_cast<Scalar>(scale);
  const std::vector<Address> ghostRows = repeated(nodesOfCoarse_, size_, *A.comm).ghosts();
  RAP = addRowsToOwners(A.comm, ghostRows, std::move(RAP), *columnsOfCoarse_);
  for (int row = 0; row < RAP.numRows(); ++row) {
    Scalar* const first = &RAP.value[RAP.start[row]];
    if (std::all_of(first, first + RAP.length(row), [](Scalar value) { return value == 0; }))
      first[row % size_] = 1;
  }
  if (!next_) next_ = distributionInRuns(A.comm, *columnsOfCoarse_);
  return localMatrixOf<Device>(std::move(RAP), *next_);
}

template <class Scalar, class Device>
void SharedAggregates<Scalar, Device>::handToOwners(const Vector& coarse) const {
  coarse_->exchange.addToOwners(coarse_->values);
  VectorKernels<Scalar, Device>::combine(coarse_->owned, coarse, {1, coarse_->values});
}

template <class Scalar, class Device>
void SharedAggregates<Scalar, Device>::restrict(const ConstVector& x, const Vector& coarse) const {
  Kernels::sum(firstMembers_, freeRowOfPlace_, size_, x.data(), weighs_ ? weights_.data() : nullptr,
               nullptr, coarse_->values);
  handToOwners(coarse);
}

template <class Scalar, class Device>
void SharedAggregates<Scalar, Device>::findResidual(const ConstVector& b, const ConstVector& e,
                                                    const Vector& r) const {
  coarse_->takeWithGhosts(e);
  std::visit([&](const auto& AP) { AP.multiply(coarse_->values.data(), onPlaces_.data()); }, AP_);
  Kernels::addAt(placeOfRow_, onPlaces_.data(), -1, nullptr, b.data(), r.data());
}

template <class Scalar, class Device>
void SharedAggregates<Scalar, Device>::addCorrection(const Vector& x) const {
  Kernels::addAt(coarseOfRow_, coarse_->values.data(), 1, nullptr, x.data(), x.data());
}

template <class Scalar, class Device>
void SharedAggregates<Scalar, Device>::restrictResidual(const ConstVector& b, const ConstVector& x,
                                                        const Vector& coarse) const {
  if (!transposedAP_) {
    std::visit([&](const auto& AP) { transposedAP_ = AP.transposed().template in<Device>(); },
               hostAP_);
    rowsOfPlaces_ = seenFrom<Device>("Bathmos::rows by aggregates", rowOfPlace_);
  }
  Scalar* const sums = coarse_->values.data();
  VectorKernels<Scalar, Device>::gather(rowsOfPlaces_, x, onPlaces_);
  std::visit([&](const auto& PA) { PA.multiply(onPlaces_.data(), sums); }, *transposedAP_);
  Kernels::sum(firstMembers_, freeRowOfPlace_, size_, b.data(), nullptr, sums, coarse_->values);
  handToOwners(coarse);
}

template <class Scalar, class Device>
void SharedAggregates<Scalar, Device>::addTransposed(const ConstVector& e, const Vector& x) const {
  coarse_->takeWithGhosts(e);
  Kernels::addAt(coarseOfRow_, coarse_->values.data(), 1, weighs_ ? weights_.data() : nullptr,
                 x.data(), x.data());
}

template <class Scalar, class Device>
std::size_t SharedAggregates<Scalar, Device>::bytes() const {
  const std::size_t ofProduct = std::visit([](const auto& AP) { return AP.bytes(); }, AP_);
  return (transposedAP_ ? 2 : 1) * ofProduct + coarse_->bytes() +
         bytesOf(rowOfPlace_, coarseOfColumn_, freeRowOfPlace_, placeOfRow_, weights_, onPlaces_,
                 patternOfCoarse_.column);
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class SharedAggregates<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
