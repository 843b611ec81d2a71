#pragma once

// The device of the tests' device mode. Its kernels run on the CPU, in a memory space of its own.
// A new memory space needs Kokkos's internals, and these are those of Kokkos 3.4.

#include <Kokkos_Core.hpp>

#include <cstring>
#include <string>

namespace Bathmos::Details {

/// Memory whose new blocks hold NaN. If it is guarded, only a kernel or a copy can touch it: for
/// any other code the process ends with a segmentation fault, as it would beside a GPU.
struct MockMemory {
  /// Opens it, while this lives.
  struct Access {
    Access();
    Access(const Access&) = delete;
    Access& operator=(const Access&) = delete;
    ~Access();
  };

  /// That takes a CPU with protection keys.
  static bool isGuarded();

  static void* allocate(std::size_t bytes);
  static void release(void* block, std::size_t bytes);
  static std::size_t freeBytes();

  /// Lets a test play a small device. Returns the capacity so far.
  static std::size_t setCapacity(std::size_t bytes);
};

// NOLINTBEGIN(readability-identifier-naming): Kokkos's names
struct MockSpace {
  using memory_space = MockSpace;
  using execution_space = Kokkos::Serial;
  using device_type = Kokkos::Device<execution_space, memory_space>;
  using size_type = std::size_t;

  static constexpr const char* name() { return "Mock"; }
};

using MockDevice = MockSpace::device_type;

struct MockCopy {
  MockCopy(void* to, const void* from, std::size_t bytes) {
    const MockMemory::Access access;
    std::memcpy(to, from, bytes);
  }
};

}  // namespace Bathmos::Details

namespace Kokkos::Impl {

/// Kernels on the CPU may index its views, but no view of the host can be made from one.
template <>
struct MemorySpaceAccess<HostSpace, Bathmos::Details::MockSpace> {
  static constexpr bool assignable = false;
  static constexpr bool accessible = true;
  static constexpr bool deepcopy = true;
};

template <class Space>
struct DeepCopy<Bathmos::Details::MockSpace, HostSpace, Space> : Bathmos::Details::MockCopy {
  using MockCopy::MockCopy;
};
template <class Space>
struct DeepCopy<HostSpace, Bathmos::Details::MockSpace, Space> : Bathmos::Details::MockCopy {
  using MockCopy::MockCopy;
};
template <class Space>
struct DeepCopy<Bathmos::Details::MockSpace, Bathmos::Details::MockSpace, Space>
    : Bathmos::Details::MockCopy {
  using MockCopy::MockCopy;
};

template <>
class SharedAllocationRecord<Bathmos::Details::MockSpace, void>
    : public SharedAllocationRecord<void, void> {
  using Base = SharedAllocationRecord<void, void>;
  using Memory = Bathmos::Details::MockMemory;

 public:
  std::string get_label() const override { return label_; }

 protected:
  SharedAllocationRecord() = default;
  SharedAllocationRecord(const Bathmos::Details::MockSpace& /*space*/, std::string label,
                         std::size_t bytes, function_type destroy)
      : Base(static_cast<SharedAllocationHeader*>(
                 Memory::allocate(sizeof(SharedAllocationHeader) + bytes)),
             sizeof(SharedAllocationHeader) + bytes, destroy),
        label_(std::move(label)) {}
  ~SharedAllocationRecord() override { Memory::release(m_alloc_ptr, m_alloc_size); }

 private:
  std::string label_;
};
// NOLINTEND(readability-identifier-naming)

}  // namespace Kokkos::Impl
