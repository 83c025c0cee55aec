#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <ranges>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

#include "runtime/code_arena.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::runtime {

/// The descriptors and constants of one program. They lie in the code arena, so generated code
/// embeds their addresses, and they may point to each other but never into the heap of a statement.
class ConstantPool {
 public:
  explicit ConstantPool(std::shared_ptr<CodeArena> arena) : arena_(std::move(arena)) {}

  /// Value-initialised. The pool never moves what it holds, so it may be filled in later.
  template <class T>
    requires std::is_trivially_destructible_v<T>
  std::span<T> make_array(size_t count) {
    T* first = static_cast<T*>(allocate(count * sizeof(T), alignof(T)));
    std::uninitialized_value_construct_n(first, count);
    return {first, count};
  }

  template <class T>
    requires std::is_trivially_destructible_v<T>
  T* add(const T& value) {
    return new (allocate(sizeof(T), alignof(T))) T(value);
  }

  template <std::ranges::sized_range Range, class T = std::ranges::range_value_t<Range>>
    requires std::is_trivially_destructible_v<T>
  std::span<T> add_array(const Range& values) {
    const size_t count = std::ranges::size(values);
    T* first = static_cast<T*>(allocate(count * sizeof(T), alignof(T)));
    std::uninitialized_copy_n(std::ranges::begin(values), count, first);
    return {first, count};
  }

  /// The copy ends in a zero byte.
  std::string_view add_string(std::string_view text);
  /// `value`, with the bytes of a long string moved here.
  Datum intern(Type type, const Datum& value);

  CodeArena& arena() const { return *arena_; }

 private:
  void* allocate(size_t size, size_t alignment);

  std::shared_ptr<CodeArena> arena_;
  std::vector<CodeArena::Allocation> blocks_;
  size_t used_ = 0;  ///< Of the last block.
};

}  // namespace tine::runtime
