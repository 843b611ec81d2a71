#pragma once

#include <Bathmos_Lanes.hpp>
#include <Bathmos_SparseMatrix.hpp>
#include <Bathmos_Sweep.hpp>

namespace Bathmos::Details {

/// A pack may be read this far beyond the last block of an array.
inline constexpr int beyondBlocks = 16;

/// Square blocks, stored by columns. A pack is a piece of a column: on a CPU a vector register, and
/// on a device one number. `Size` is 0 if it is known only at run time.
template <class Scalar, int Size, bool OnHost>
struct BlockShape {
  using Lanes = decltype(lanesHolding < Scalar, !OnHost ? 1 : Size == 0 ? beyondBlocks : Size > ());
  using Pack = typename Lanes::Pack;
  static constexpr int width = Lanes::width;

  KOKKOS_FORCEINLINE_FUNCTION int size() const { return Size > 0 ? Size : givenSize; }
  KOKKOS_FORCEINLINE_FUNCTION std::size_t area() const { return std::size_t{1} * size() * size(); }
  KOKKOS_FORCEINLINE_FUNCTION int packs() const { return (size() + width - 1) / width; }

  /// One pack of a block times x. The columns of the block are `stride` apart.
  template <class Stored>
  KOKKOS_FORCEINLINE_FUNCTION Pack times(const Stored* block, const Scalar* x, int stride) const {
    Pack sum = Lanes::load(block) * x[0];
    for (int c = 1; c < size(); ++c) sum += Lanes::load(block + c * stride) * x[c];
    return sum;
  }

  /// y = y - pack, or y = pack, as far as the node reaches.
  template <bool Subtracts, class Number>
  KOKKOS_FORCEINLINE_FUNCTION void put(Pack pack, int first, Number* y) const {
    Number numbers[width];  // NOLINT(modernize-avoid-c-arrays): it is device code
    Lanes::store(pack, numbers);
    for (int k = 0; k < width && first + k < size(); ++k)
      y[first + k] = Subtracts ? y[first + k] - numbers[k] : numbers[k];
  }

  int givenSize;
};

/// Calls body(shape). A device has no use for a constant size.
template <class Scalar, bool OnHost, int Size = OnHost ? 6 : 0, class Body>
void withShape(int size, const Body& body) {
  if constexpr (Size > 0) {
    if (size != Size) return withShape<Scalar, OnHost, Size - 1>(size, body);
  }
  body(BlockShape<Scalar, Size, OnHost>{size});
}

/// A sparse matrix of the blocks between nodes. Its vectors hold one node after the other.
template <class Stored, class Device>
struct NodeBlocks {
  /// Its values are yet to be written.
  static NodeBlocks on(const SparseMatrix<char>& pattern, int size) {
    const std::size_t count = pattern.numEntries() * size * size;
    NodeBlocks blocks{size, pattern.numColumns,
                      compactOffsets<Device>("Bathmos::starts of nodes", pattern.start),
                      toDevice<Device>("Bathmos::columns of blocks", pattern.column),
                      allocate<Stored, Device>("Bathmos::blocks", count + beyondBlocks)};
    std::fill_n(blocks.value.data() + count, beyondBlocks, Stored(0));
    return blocks;
  }

  int numNodes() const { return std::max(0, sizeOf(start) - 1); }
  std::size_t bytes() const { return bytesOf(start, column, value); }

  template <class Other>
  NodeBlocks<Stored, Other> in() const {
    return {size, numColumns, mirrorIn<Other>(start), mirrorIn<Other>(column),
            mirrorIn<Other>(value)};
  }

  /// On the host. Its values mean nothing.
  SparseMatrix<char> pattern() const {
    SparseMatrix<char> result(numColumns);
    result.start.assign(start.data(), start.data() + start.size());
    result.column.assign(column.data(), column.data() + column.size());
    return result;
  }

  /// On the host.
  NodeBlocks transposed() const {
    SparseMatrix<char> mirror(numNodes());
    mirror.start.assign(numColumns + 1, 0);
    for (std::size_t k = 0; k < column.size(); ++k) ++mirror.start[column(k) + 1];
    std::partial_sum(mirror.start.begin(), mirror.start.end(), mirror.start.begin());
    mirror.column.resize(column.size());
    NodeBlocks result = on(mirror, size);
    for (int node = 0; node < numNodes(); ++node) {
      for (std::size_t k = start(node); k < start(node + 1); ++k) {
        const std::size_t place = mirror.start[column(k)]++;
        result.column(place) = node;
        for (int i = 0; i < size; ++i) {
          for (int j = 0; j < size; ++j)
            result.value((place * size + i) * size + j) = value((k * size + j) * size + i);
        }
      }
    }
    return result;
  }

  /// y = A x
  template <class Scalar>
  void multiply(const Scalar* x, Scalar* y) const {
    withShape<Scalar, runsOnHost<Device>>(size, [&](auto shape) {
      const Step<decltype(shape), Scalar, false> step{
          shape, start.data(), column.data(), value.data(), x, y};
      forEach<Device>("Bathmos::product with blocks", {0, numNodes() * step.items()}, step);
    });
  }

  /// x = (I + A)^{-1} x, for a strict triangle A with that sweep. With the blocks of a diagonal
  /// matrix D, the right-hand side is D b instead.
  template <class Scalar>
  void substitute(const Sweep<Device>& sweep, Scalar* x, const Scalar* D = nullptr,
                  const Scalar* b = nullptr) const {
    constexpr const char* label = "Bathmos::substitute with blocks";
    withShape<Scalar, runsOnHost<Device>>(size, [&](auto shape) {
      const Step<decltype(shape), Scalar, true> step{
          shape, start.data(), column.data(), value.data(), x, x, D, b};
      if constexpr (runsOnHost<Device>) {
        sweep.run(label, sweep.allBlocks(), false, step);
      } else {
        sweep.runLevels(label, false, step.items(), step);
      }
    });
  }

  /// An item of work is a whole node on a CPU, and one of its rows on a device.
  template <class Shape, class Scalar, bool Subtracts>
  struct Step {
    KOKKOS_FORCEINLINE_FUNCTION int items() const { return runsOnHost<Device> ? 1 : shape.packs(); }

    KOKKOS_FORCEINLINE_FUNCTION void operator()(int item) const {
      if constexpr (runsOnHost<Device>) {
        for (int pack = 0; pack < shape.packs(); ++pack) (*this)(item, pack);
      } else {
        (*this)(item / items(), item % items());
      }
    }

    KOKKOS_FORCEINLINE_FUNCTION void operator()(int node, int pack) const {
      const std::size_t n = shape.size();
      const int first = pack * Shape::width;
      typename Shape::Pack sum{};
      for (std::size_t k = start[node]; k < start[node + 1]; ++k)
        sum += shape.times(value + k * shape.area() + first, x + column[k] * n, shape.size());
      if (Subtracts && D != nullptr) {
        const auto own = shape.times(D + node * shape.area() + first, b + node * n, shape.size());
        shape.template put<false>(own - sum, first, y + node * n);
      } else {
        shape.template put<Subtracts>(sum, first, y + node * n);
      }
    }

    Shape shape;
    const std::uint32_t* start;
    const int* column;
    const Stored* value;
    const Scalar* x;
    Scalar* y;
    const Scalar* D = nullptr;
    const Scalar* b = nullptr;
  };

  int size = 1;
  int numColumns = 0;  ///< in nodes
  Array<std::uint32_t, Device> start{};
  Array<int, Device> column{};
  Array<Stored, Device> value{};
};

}  // namespace Bathmos::Details
