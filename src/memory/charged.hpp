#pragma once

#include <cstddef>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/bytes.hpp"
#include "memory/accounting.hpp"

// Working memory whose size a statement or a client decides. It is charged against the limit before
// it is allocated, so whatever makes it grow may throw 53200.

namespace tine {

/// Containers up to this size are not charged: they cost no atomic operation, and short statements
/// run even when memory is full.
inline constexpr size_t kUnchargedBytes = size_t{256} << 10;

/// Allocations from this size on go back to the kernel as soon as they are freed. malloc() would
/// keep them for the thread, uncharged.
inline constexpr size_t kSmallestMappedBytes = size_t{2} << 20;

/// Charges any size, and aligns to 64 bytes.
void* charged_new(size_t size);
void charged_delete(void* memory, size_t size) noexcept;
/// As realloc(). Large allocations are remapped, so the old and the new one never both count.
void* charged_resize(void* memory, size_t old_size, size_t new_size);

/// The same for a string's bytes, with 54000 for one that has outgrown 1 GB.
char* charged_new_string(size_t size);

template <class T>
struct ChargedAllocator {
  using value_type = T;

  ChargedAllocator() = default;
  template <class Other>
  ChargedAllocator(const ChargedAllocator<Other>& /*other*/) {}
  bool operator==(const ChargedAllocator&) const = default;

  T* allocate(size_t count) {
    if (bytes(count) <= kUnchargedBytes) [[likely]]
      return std::allocator<T>().allocate(count);
    if constexpr (std::is_same_v<T, char>) return charged_new_string(count);
    return static_cast<T*>(charged_new(bytes(count)));
  }

  void deallocate(T* memory, size_t count) noexcept {
    if (bytes(count) <= kUnchargedBytes) [[likely]]
      return std::allocator<T>().deallocate(memory, count);
    charged_delete(memory, bytes(count));
  }

 private:
  // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer.
  static size_t bytes(size_t count) { return count * sizeof(T); }
};

template <class T>
using ChargedVector = std::vector<T, ChargedAllocator<T>>;
using ChargedString = std::basic_string<char, std::char_traits<char>, ChargedAllocator<char>>;
using ChargedByteWriter = BasicByteWriter<ChargedString>;

/// Empties a buffer that is kept for reuse, and frees its memory if that is charged.
template <class Container>
void clear_and_trim(Container& buffer) {
  buffer.clear();
  // NOLINTNEXTLINE(bugprone-sizeof-expression): the elements may be pointers.
  if (buffer.capacity() >= kUnchargedBytes / sizeof(typename Container::value_type))
    Container().swap(buffer);
}

/// Stands for memory that is allocated where no allocator of ours can be put, as in a library.
class [[nodiscard]] MemoryCharge {
 public:
  MemoryCharge() = default;
  explicit MemoryCharge(MemoryUse use) : use_(use) {}
  explicit MemoryCharge(size_t bytes, size_t free_up_to = kUnchargedBytes);
  MemoryCharge(MemoryCharge&& other) noexcept
      : bytes_(std::exchange(other.bytes_, 0)), use_(other.use_) {}
  MemoryCharge& operator=(MemoryCharge&& other) noexcept {
    std::swap(bytes_, other.bytes_);
    std::swap(use_, other.use_);
    return *this;
  }
  ~MemoryCharge();

  /// Charges any size. If it throws, nothing has changed.
  void resize(size_t bytes);
  size_t size() const { return bytes_; }

 private:
  size_t bytes_ = 0;
  MemoryUse use_ = MemoryUse::Work;
};

}  // namespace tine
