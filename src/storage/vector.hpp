#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "memory/block.hpp"
#include "memory/write_cards.hpp"
#include "storage/cell.hpp"
#include "storage/frozen_vector.hpp"
#include "storage/schema.hpp"
#include "storage/string_heap.hpp"

namespace tine::storage {

/// The values of one column in one chunk: plain cells that are written in place, or a frozen blob.
/// A chunk that holds no values for a column has a *constant* in their place, which reads like a
/// frozen vector of any length. A vector's shape never changes; a chunk replaces it instead.
class alignas(64) Vector {
 public:
  using SharedParts = std::vector<std::shared_ptr<const Block>>;

  /// Hot vectors for `group`, whose cells lie side by side, row after row. No cell is initialised.
  static std::vector<std::unique_ptr<Vector>> make_hot(std::span<const ColumnSpec> columns,
                                                       Columns group, uint32_t capacity,
                                                       Placement placement, int node);
  /// `parts` hold the strings that the blob points to; see SharedDictionary.
  static std::unique_ptr<Vector> make_frozen(std::string_view blob, int node,
                                             SharedParts parts = {});
  static std::unique_ptr<Vector> make_constant(Physical physical, const Datum& value);
  /// For a column whose values are gone for good: a constant NULL that is not sealed, so that
  /// insertions pass over it and do not thaw it.
  static std::unique_ptr<Vector> make_discarded(Physical physical);
  /// Of a constant. The two share the value's memory.
  std::unique_ptr<Vector> duplicate() const;

  /// While a writer is at work on the row, this may give a torn value, which must not be used.
  [[gnu::always_inline]] void load(uint32_t slot, Datum& out) const {
    if (!cells_) return frozen_.load(slot, out);
    load_cell(physical_, cell(slot), out);
    out.is_null = nulls_ && nulls_[slot];
  }
  void prefetch(uint32_t slot) const {
    if (!cells_) return frozen_.prefetch(slot);
    __builtin_prefetch(cell(slot));
  }

  void prefetch_string(uint32_t slot) const {
    if (!cells_) frozen_.prefetch_string(slot);
  }

  /// Copies a long string into the heap.
  [[gnu::always_inline]] void store(uint32_t slot, const Datum& value) {
    if (is_long_string(physical_, value)) [[unlikely]]
      return store_as_is(slot, Datum::of_string(heap_->add(value.string.view())));
    store_as_is(slot, value);
  }
  [[gnu::always_inline]] void store_as_is(uint32_t slot, const Datum& value) {
    char* const target = cell(slot);
    store_cell(width_, target, value);
    WriteCards::mark_value(target, width_);
    if (!nulls_) return;
    nulls_[slot] = value.is_null;
    WriteCards::mark_value(nulls_ + slot, 1);
  }
  /// store() for a slot that already has a value.
  void overwrite(uint32_t slot, const Datum& value) {
    const uint32_t old_size = heap_ ? load_unaligned<String>(cell(slot)).size() : 0;
    store(slot, value);
    if (old_size > String::kInlineSize) heap_->discard(old_size);
  }

  /// Writers check this inside the fork gate, and keep off if it is set. Frozen vectors have it.
  bool sealed() const { return sealed_.load(); }
  void set_sealed(bool sealed) { sealed_.store(sealed); }

  Physical physical() const { return physical_; }
  Placement placement() const { return is_frozen() ? Placement::Frozen : memory_->placement(); }
  bool is_frozen() const { return !cells_; }
  bool is_constant() const { return constant_; }
  bool is_discarded() const { return constant_ && !sealed(); }
  const FrozenVector& frozen() const { return frozen_; }
  /// The blob, or the cells of the whole group and after them the NULL flags. Null for a constant
  /// NULL.
  const std::shared_ptr<const Block>& memory() const { return memory_; }
  /// This vector's share of memory, with its strings.
  size_t bytes() const;
  /// About what its long strings take, without those that were overwritten.
  size_t string_bytes() const;

  // Of a hot vector:
  /// Whoever writes through cell() or nulls() says so afterwards.
  void note_written(uint32_t begin, uint32_t count) const;
  char* cell(uint32_t slot) const { return cells_ + size_t{slot} * stride_; }
  uint32_t stride() const { return stride_; }
  bool is_grouped() const { return stride_ != width_; }
  /// Null if the column took no NULLs when the vector was made.
  uint8_t* nulls() const { return nulls_; }
  /// Null unless it holds strings.
  StringHeap* heap() const { return heap_.get(); }
  /// Packs `count` cells end to end.
  void copy_cells(uint32_t begin, uint32_t count, char* out) const;

 private:
  static std::unique_ptr<Vector> wrap(const FrozenVector& frozen,
                                      std::shared_ptr<const Block> memory);

  char* cells_ = nullptr;
  uint8_t* nulls_ = nullptr;
  std::unique_ptr<StringHeap> heap_;
  uint32_t stride_ = 0;
  Physical physical_ = Physical::Int8;
  uint8_t width_ = 0;
  std::atomic<bool> sealed_{false};
  bool constant_ = false;
  FrozenVector frozen_;
  std::shared_ptr<const Block> memory_;
  SharedParts shared_parts_;
  size_t bytes_ = 0;
};

}  // namespace tine::storage
