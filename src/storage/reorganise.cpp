#include "storage/reorganise.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <string>
#include <vector>

#include "base/scope_exit.hpp"
#include "memory/charged.hpp"
#include "memory/fork_gate.hpp"

namespace tine::storage {
namespace {

using VectorList = std::vector<std::unique_ptr<Vector>>;

/// Keeps writers off some hot vectors. The chunk's mutex must be held when it starts and ends.
class Seal {
 public:
  Seal(const Table& table, const Chunk& chunk, Columns columns)
      : table_(table), chunk_(chunk), columns_(columns) {
    for (const ColumnId column : columns) chunk.vector(column).set_sealed(true);
    ForkGate::synchronize();
  }
  Seal(const Seal&) = delete;
  Seal& operator=(const Seal&) = delete;
  ~Seal() {
    for (const ColumnId column : columns_) {
      Vector& vector = chunk_.vector(column);
      if (!vector.is_frozen()) vector.set_sealed(table_.lacks_null_flags(column, vector));
    }
  }

 private:
  const Table& table_;
  const Chunk& chunk_;
  Columns columns_;
};

/// A sealed vector's cells, to work on while writers go on. Long strings stay in its heap.
struct CellCopy {
  CellCopy(const Vector& vector, uint32_t rows)
      : memory(Placement::Query, size_t{rows} * (width_of(vector.physical()) + 1)),
        column{vector.physical(), rows, memory.data(), nullptr} {
    vector.copy_cells(0, rows, memory.data());
    if (!vector.nulls()) return;
    uint8_t* const nulls = memory.as<uint8_t>() + size_t{rows} * width_of(vector.physical());
    std::copy_n(vector.nulls(), rows, nulls);
    column.nulls = nulls;
  }

  Block memory;
  ColumnCells column;
};

void install(Table& table, Chunk& chunk, ColumnId column, std::unique_ptr<Vector> vector) {
  const ForkGate::Pass pass;
  const size_t bytes = chunk.vector(column).bytes();
  table.host().retire(chunk.exchange_vector(column, std::move(vector)), bytes);
}

VectorList make_like(const Table& table, const Chunk& chunk, Columns group, Placement placement) {
  return Vector::make_hot(table.columns(), group, chunk.capacity(), placement, chunk.node());
}

bool lies_in(const Block* block, const String& string) {
  return block && string.data() >= block->data() && string.data() < block->data() + block->size();
}

/// Between hot vectors. Long strings still point to where they were.
void copy_plain_values(const Vector& from, uint32_t begin, uint32_t count, Vector& to) {
  with_cell_type(width_of(from.physical()), [&]<class Cell>(Cell) {
    const char* source = from.cell(begin);
    char* target = to.cell(begin);
    for (size_t left = count, source_stride = from.stride(), target_stride = to.stride(); left > 0;
         --left, source += source_stride, target += target_stride)
      store_unaligned(target, load_unaligned<Cell>(source));
  });
  if (!to.nulls()) return;
  if (from.nulls()) {
    std::copy_n(from.nulls() + begin, count, to.nulls() + begin);
  } else {
    std::fill_n(to.nulls() + begin, count, 0);
  }
}

/// From a frozen vector to a hot one that is in no group. Long strings still point into the first.
void unpack_values(const FrozenVector& from, uint32_t rows, Vector& to) {
  const uint32_t width = width_of(to.physical());
  uint16_t positions[kBlockRows];
  std::iota(std::begin(positions), std::end(positions), 0);
  for (uint32_t begin = 0; begin < rows; begin += kBlockRows) {
    const uint32_t count = std::min(kBlockRows, rows - begin);
    char* const cells = to.cell(begin);
    ColumnData data;
    from.unpack(begin, count, {positions, count}, cells, data);
    if (data.base != cells) std::memcpy(cells, data.base, size_t{count} * width);
    const uint8_t* const nulls = from.nulls(begin);
    if (to.nulls() && nulls) std::copy_n(nulls, count, to.nulls() + begin);
    if (to.nulls() && !nulls) std::fill_n(to.nulls() + begin, count, 0);
    if (data.stride != 0 && !nulls) continue;
    with_cell_type(width, [&]<class Cell>(Cell) {
      // A block of equal values has given only its first. A NULL is stored as zeros.
      const auto first = load_unaligned<Cell>(cells);
      for (uint32_t i = 0; i < count; ++i) {
        const Cell value =
            data.stride == 0 ? first : load_unaligned<Cell>(cells + i * sizeof(Cell));
        store_unaligned(cells + i * sizeof(Cell), nulls && nulls[i] ? Cell{} : value);
      }
    });
  }
}

/// Copies the long strings of a new vector to its heap, except those that lie in `base`, which is
/// frozen memory or null.
void adopt_strings(const std::shared_ptr<const Block>& base, uint32_t rows, Vector& vector) {
  size_t bytes_in_base = 0;
  for (uint32_t slot = 0; slot < rows; ++slot) {
    const auto string = load_unaligned<String>(vector.cell(slot));
    if (string.is_inline()) continue;
    if (lies_in(base.get(), string)) {
      bytes_in_base += string.size();
    } else {
      store_unaligned(vector.cell(slot), String(vector.heap()->add(string.view())));
    }
  }
  if (bytes_in_base == 0) return;
  vector.heap()->set_base(base);
  vector.heap()->discard(base->size() - std::min(base->size(), bytes_in_base));
}

}  // namespace

void make_writable(Table& table, Chunk& chunk, Columns columns) {
  for (const ColumnId column : columns)
    if (table.lacks_null_flags(column, chunk.vector(column)))
      move_vectors(table, chunk, {&column, 1}, table.host().hot_placement);
  const std::lock_guard lock(chunk.mutex());
  for (const ColumnId column : columns) {
    Vector& vector = chunk.vector(column);
    if (vector.is_discarded()) continue;
    if (!vector.is_frozen()) {
      vector.set_sealed(false);
      continue;
    }
    VectorList thawed = make_like(table, chunk, {&column, 1}, table.host().hot_placement);
    unpack_values(vector.frozen(), chunk.size(), *thawed[0]);
    if (thawed[0]->heap()) adopt_strings(vector.memory(), chunk.size(), *thawed[0]);
    thawed[0]->note_written(0, chunk.size());
    install(table, chunk, column, std::move(thawed[0]));
  }
}

bool freeze_vector(Table& table, Chunk& chunk, ColumnId column, Encoder& encoder, Access access,
                   FunctionRef<bool()> is_settled) {
  const std::lock_guard turn(table.reorganisation_mutex());
  std::unique_lock lock(chunk.mutex());
  const Vector& hot = chunk.vector(column);
  if (hot.is_frozen() || chunk.size() == 0) return false;
  const Seal seal(table, chunk, {&column, 1});
  if (!is_settled()) return false;
  const CellCopy copy(hot, chunk.size());

  std::unique_ptr<Vector> frozen;
  {
    lock.unlock();
    const ScopeExit relock([&] { lock.lock(); });
    const MemoryCharge for_the_blob(hot.string_bytes());
    const ScopeExit free_blob([&] { encoder.release_if_large(); });
    const std::string_view blob = encoder.encode(copy.column, access);
    if (blob.empty() || !hot.sealed()) return false;
    frozen = table.make_frozen(column, blob, chunk.node());
  }
  if (!hot.sealed()) return false;
  install(table, chunk, column, std::move(frozen));
  return true;
}

void move_vectors(Table& table, Chunk& chunk, Columns group, Placement placement) {
  const std::lock_guard turn(table.reorganisation_mutex());
  const std::lock_guard lock(chunk.mutex());
  std::vector<ColumnId> hot(group.begin(), group.end());
  std::erase_if(hot, [&](ColumnId column) { return chunk.vector(column).is_frozen(); });
  if (hot.empty()) return;
  VectorList moved = make_like(table, chunk, hot, placement);
  const Seal seal(table, chunk, hot);
  const uint32_t rows = chunk.size();
  // A few rows at a time, so that wide rows stay cached while their columns take turns.
  constexpr uint32_t kTileRows = 128;
  for (uint32_t begin = 0; begin < rows; begin += kTileRows) {
    for (size_t i = 0; i < hot.size(); ++i)
      copy_plain_values(chunk.vector(hot[i]), begin, std::min(kTileRows, rows - begin), *moved[i]);
  }
  for (size_t i = 0; i < hot.size(); ++i) {
    if (moved[i]->heap()) adopt_strings(chunk.vector(hot[i]).heap()->base(), rows, *moved[i]);
    moved[i]->note_written(0, rows);
  }
  for (size_t i = 0; i < hot.size(); ++i) install(table, chunk, hot[i], std::move(moved[i]));
}

bool has_much_string_garbage(const Vector& vector) {
  constexpr size_t kNegligible = size_t{64} << 10;
  const StringHeap* const heap = vector.heap();
  return heap && heap->garbage_bytes() > std::max(kNegligible, heap->bytes() / 4);
}

void compact_strings(Table& table, Chunk& chunk, ColumnId column) {
  const std::lock_guard turn(table.reorganisation_mutex());
  std::unique_lock lock(chunk.mutex());
  const Vector& old = chunk.vector(column);
  if (!old.heap()) return;
  const CellCopy before = [&] {
    const Seal seal(table, chunk, {&column, 1});
    return CellCopy(old, chunk.size());
  }();
  lock.unlock();

  const auto* const strings = before.memory.as<String>();
  std::vector<size_t> starts(before.column.rows + 1);
  for (uint32_t slot = 0; slot < before.column.rows; ++slot)
    starts[slot + 1] = starts[slot] + (strings[slot].is_inline() ? 0 : strings[slot].size());
  const Block packed(Placement::Query, starts.back());
  for (uint32_t slot = 0; slot < before.column.rows; ++slot)
    std::copy_n(strings[slot].data(), starts[slot + 1] - starts[slot],
                packed.data() + starts[slot]);
  const auto base = std::make_shared<const Block>(
      Block::frozen_copy_of({packed.data(), packed.size()}, chunk.node()));
  VectorList compacted = make_like(table, chunk, {&column, 1}, old.placement());
  compacted[0]->heap()->set_base(base);

  lock.lock();
  const Seal seal(table, chunk, {&column, 1});
  for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
    Datum value;
    old.load(slot, value);
    if (is_long_string(Physical::String, value) && slot < before.column.rows &&
        value.string.data() == strings[slot].data()) {
      // The header's first half stays; making a new one would read the bytes.
      const char* const bytes = base->data() + starts[slot];
      store_unaligned(reinterpret_cast<char*>(&value.string) + sizeof bytes, bytes);
      compacted[0]->store_as_is(slot, value);
    } else {
      compacted[0]->store(slot, value);
    }
  }
  install(table, chunk, column, std::move(compacted[0]));
}

void move_frozen_vector(Table& table, Chunk& chunk, ColumnId column) {
  const std::lock_guard turn(table.reorganisation_mutex());
  const std::lock_guard lock(chunk.mutex());
  const Vector& old = chunk.vector(column);
  if (!old.is_frozen() || old.is_constant()) return;
  Encoder encoder;
  install(table, chunk, column,
          table.make_frozen(column, encoder.whole_blob(old.frozen()), chunk.node()));
}

void release_discarded(Table& table, Chunk& chunk, Columns discarded) {
  for (const ColumnId column : discarded) {
    if (chunk.vector(column).is_discarded()) continue;
    const std::lock_guard turn(table.reorganisation_mutex());
    const std::lock_guard lock(chunk.mutex());
    // No seal is needed: what an insertion still writes to the old vector is never read.
    install(table, chunk, column, Vector::make_discarded(table.physical(column)));
  }
}

}  // namespace tine::storage
