#pragma once

#include <cstdint>
#include <cstring>

#include "base/interrupt.hpp"
#include "types/function.hpp"

namespace tine::lowering {

/// Some rows of an aggregate that keeps its values. Each starts with a value as vectors hold it and
/// its NULL flag, and the rows follow this header.
struct CollectedChunk {
  char* row(size_t index) { return reinterpret_cast<char*>(this + 1) + index * row_size; }

  CollectedChunk* next = nullptr;
  uint32_t count = 0;
  uint16_t row_size = 0;
  uint8_t size_class = 0;  ///< The logarithm of its capacity.
};

/// The result of AggregateFunction::Collect or Gather: the address of a list of chunks, in a
/// bigint. The chunks and their strings last as long as the statement, and no value of a query is
/// made of the address. The functions that take it are also given a NULL of the values' type.
class Collected {
 public:
  static constexpr Type kType = TypeId::BigInt;

  Collected(CollectedChunk* first, Type type) : first_(first), type_(type) {}
  /// From the first two arguments.
  explicit Collected(const Call& call)
      : Collected(call[0].is_null ? nullptr : reinterpret_cast<CollectedChunk*>(call[0].integer),
                  call.types[1]) {}

  Type type() const { return type_; }
  bool empty() const { return first_ == nullptr; }

  size_t size() const {
    size_t count = 0;
    for (const CollectedChunk* chunk = first_; chunk; chunk = chunk->next) count += chunk->count;
    return count;
  }

  /// Visits the first row and every `step`th after it.
  template <class Visit>
  void for_each_row(Visit visit, size_t step = 1) const {
    size_t index = 0;
    for (CollectedChunk* chunk = first_; chunk; index -= chunk->count, chunk = chunk->next) {
      poll_interrupt();
      if (chunk->next) __builtin_prefetch(chunk->next);
      char* const rows = chunk->row(0);
      for (const size_t count = chunk->count, size = chunk->row_size; index < count; index += step)
        visit(rows + index * size);
    }
  }

  Datum value_in(const char* row) const {
    const auto read = [row]<class Cell>(Cell cell) {
      std::memcpy(&cell, row, sizeof cell);
      return Datum{.wide = cell, .is_null = row[sizeof cell] != 0};
    };
    switch (width_of(type_.physical())) {
      case 1: return read(int8_t{});
      case 2: return read(int16_t{});
      case 4: return read(int32_t{});
      case 8: return read(int64_t{});
      default: return read(__int128{});
    }
  }

 private:
  CollectedChunk* first_;
  Type type_;
};

}  // namespace tine::lowering
