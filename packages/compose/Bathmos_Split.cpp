#include <Bathmos_Split.hpp>

#include <Bathmos_Instantiation.hpp>

namespace Bathmos::Details {

template <class Scalar, class Device>
Split<Scalar, Device>::Split(const Layout& layout, std::vector<int> order)
    : order_(std::move(order)) {
  for (const Field& field : layout.fields)
    blocks_.push_back({toDevice<Device>("Bathmos::rows of a field", field.rows),
                       allocate<Scalar, Device>("Bathmos::field", field.size()),
                       allocate<Scalar, Device>("Bathmos::solved field", field.size())});
}

template <class Scalar, class Device>
void Split<Scalar, Device>::setInverse(int field, const Base& M, Scalar weight) {
  blocks_[field].inverse = &M;
  blocks_[field].weight = weight;
}

template <class Scalar, class Device>
void Split<Scalar, Device>::couple(int to, int from, const SparseMatrix<Scalar>& block,
                                   const Layout& layout) {
  bool isUsed = false;
  for (int visit = 0; visit < sizeOf(order_); ++visit)
    isUsed = isUsed || (order_[visit] == from && reaches(visit, to));
  if (!isUsed) return;
  const Field& columns = layout.fields[from];
  couplings_.push_back({to, from, {block, columns.where.halo, columns.size()}});
}

template <class Scalar, class Device>
int Split<Scalar, Device>::nextVisit(int field, int after) const {
  return static_cast<int>(std::find(order_.begin() + after + 1, order_.end(), field) -
                          order_.begin());
}

template <class Scalar, class Device>
bool Split<Scalar, Device>::reaches(int visit, int field) const {
  return nextVisit(field, visit) < nextVisit(order_[visit], visit);
}

template <class Scalar, class Device>
void Split<Scalar, Device>::apply(typename Base::Input X, typename Base::Output Y,
                                  bool transpose) const {
  using Kernels = VectorKernels<Scalar, Device>;
  for (int j = 0; j < X.numColumns; ++j) {
    for (const Block& block : blocks_) Kernels::gather(block.rows, X[j], block.x);
    transpose ? sweepTransposed() : sweep();
    for (const Block& block : blocks_) Kernels::scatter(block.rows, block.y, Y[j]);
  }
}

template <class Scalar, class Device>
void Split<Scalar, Device>::sweep() const {
  for (int visit = 0; visit < sizeOf(order_); ++visit) {
    const Block& block = blocks_[order_[visit]];
    block.inverse->apply(block.x, block.y, false);
    if (block.weight != 1)
      VectorKernels<Scalar, Device>::combine({0, sizeOf(block.y)}, block.y,
                                             {block.weight, block.y});
    for (const auto& [to, from, matrix] : couplings_) {
      if (from == order_[visit] && reaches(visit, to))
        matrix.multiply(-1, block.y, blocks_[to].x, {1, blocks_[to].x});
    }
  }
}

/// The visits in reverse. Only a field's last visit has reached the result, so only that takes x_i.
template <class Scalar, class Device>
void Split<Scalar, Device>::sweepTransposed() const {
  using Kernels = VectorKernels<Scalar, Device>;
  for (int visit = sizeOf(order_) - 1; visit >= 0; --visit) {
    const Block& block = blocks_[order_[visit]];
    const Range all{0, sizeOf(block.x)};
    const bool again = nextVisit(order_[visit], visit) < sizeOf(order_);
    if (again) Kernels::combine(all, block.x, {0, block.x});
    for (const auto& [to, from, matrix] : couplings_) {
      if (from == order_[visit] && reaches(visit, to))
        matrix.multiply(-1, blocks_[to].y, block.x, {1, block.x}, true);
    }
    const Vector step = again ? step_(all.end, 1)[0] : block.y;
    block.inverse->apply(block.x, step, true);
    Kernels::combine(all, block.y, {block.weight, step}, {Scalar(again ? 1 : 0), block.y});
  }
}

template <class Scalar, class Device>
std::size_t Split<Scalar, Device>::bytes() const {
  std::size_t total = step_.bytes();
  for (const Block& block : blocks_) total += bytesOf(block.rows, block.x, block.y);
  for (const Coupling& coupling : couplings_) total += coupling.matrix.bytes();
  return total;
}

#define BATHMOS_INSTANTIATE(Scalar, Device) template class Split<Scalar, Device>;
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
