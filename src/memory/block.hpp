#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

namespace tine {

inline constexpr size_t kPageSize = size_t{4} << 10;
inline constexpr size_t kHugePageSize = size_t{2} << 20;

/// What kind of pages hold some memory, and what a fork does to them.
enum class Placement : uint8_t {
  Frozen,   ///< Huge pages, never written again, shared with children.
  Paged,    ///< Small pages, copy-on-write.
  Copied,   ///< Huge pages, copied at each fork.
  Private,  ///< Huge pages, absent in children: indexes and log buffers.
  Query,    ///< Huge pages, absent in children, each of which starts a pool of its own.
};

std::string_view to_string(Placement placement);

/// Owns memory from the pool of one placement, charged against the memory limit. Allocation takes
/// a mutex, so ask for kilobytes or more. Contents are uninitialised and aligned to 64 bytes.
class Block {
 public:
  static constexpr int kLocalNode = -1;

  Block() = default;
  /// Throws 53200. Frozen blocks come from frozen_copy_of() only.
  Block(Placement placement, size_t size, int node = kLocalNode);
  static Block frozen_copy_of(std::string_view bytes, int node = kLocalNode);

  Block(Block&& other) noexcept { swap(other); }
  Block& operator=(Block&& other) noexcept {
    Block(std::move(other)).swap(*this);
    return *this;
  }
  ~Block() {
    if (data_) release();
  }

  char* data() const { return data_; }
  size_t size() const { return size_; }
  Placement placement() const { return placement_; }
  explicit operator bool() const { return data_ != nullptr; }

  /// Whether this frozen block keeps a mostly empty huge page from being released.
  bool is_stranded() const;

  template <class T>
  T* as() const {
    return reinterpret_cast<T*>(data_);
  }

 private:
  void swap(Block& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(forks_before_, other.forks_before_);
    std::swap(placement_, other.placement_);
    std::swap(node_, other.node_);
  }
  void release() noexcept;

  char* data_ = nullptr;
  size_t size_ = 0;
  uint32_t forks_before_ = 0;  ///< Tells which children have inherited it.
  Placement placement_ = Placement::Private;
  uint8_t node_ = 0;
};

/// Bytes in live blocks of one placement.
size_t memory_in_use(Placement placement);

/// Faults in a little memory ahead of demand, and returns what has lain unused to the kernel.
/// A background thread calls it a few times a second.
void tend_memory_pools();
/// Returns all unused memory to the kernel now.
void trim_memory_pools();

}  // namespace tine
