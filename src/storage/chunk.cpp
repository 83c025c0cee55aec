#include "storage/chunk.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "memory/accounting.hpp"
#include "memory/fork_gate.hpp"
#include "memory/write_cards.hpp"
#include "storage/block_mask.hpp"

namespace tine::storage {

size_t most_chunk_string_bytes() {
  return std::clamp(memory_limit() / 32, size_t{2} << 20, size_t{128} << 20);
}

Chunk::Chunk(std::vector<std::unique_ptr<Vector>> vectors, uint32_t capacity, uint32_t size,
             int node)
    : blocks_(std::make_unique<BlockVersions[]>((capacity + kBlockRows - 1) / kBlockRows)),
      size_(size),
      capacity_(capacity),
      node_(node),
      anchor_memory_(block_count()) {
  make_room_for_columns(vectors.size());
  for (std::unique_ptr<Vector>& vector : vectors) push_column(std::move(vector));
}

Chunk::~Chunk() {
  for (const std::atomic<Vector*>& vector : column_arrays_.back().vectors) delete vector.load();
  delete[] slot_bits_.load();
}

void Chunk::make_room_for_columns(size_t room) {
  ColumnArrays grown{std::vector<std::atomic<Vector*>>(room), std::vector<Heat>(room)};
  for (ColumnId column = 0; column < column_count(); ++column) {
    grown.vectors[column] = &vector(column);
    grown.heat[column].updates = heat(column).updates.load();
    grown.heat[column].temperature = heat(column).temperature.load();
  }
  ColumnArrays& arrays = column_arrays_.emplace_back(std::move(grown));
  vectors_ = arrays.vectors.data();
  heat_ = arrays.heat.data();
}

std::unique_ptr<Vector> Chunk::push_column(std::unique_ptr<Vector> vector) {
  const ColumnId column = column_count();
  if (column == column_arrays_.back().vectors.size()) make_room_for_columns(2 * column + 1);
  std::unique_ptr<Vector> old = exchange_vector(column, std::move(vector));
  ++column_count_;
  return old;
}

std::unique_ptr<Vector> Chunk::pop_column() {
  // The place stays filled, since the freezer may have read the count already.
  const ColumnId column = column_count() - 1;
  std::unique_ptr<Vector> old =
      exchange_vector(column, Vector::make_discarded(vector(column).physical()));
  --column_count_;
  return old;
}

void Chunk::count_vector(const Vector& vector, int change) {
  if (!vector.is_constant()) (vector.is_frozen() ? frozen_vectors_ : hot_vectors_) += change;
}

std::unique_ptr<Vector> Chunk::exchange_vector(ColumnId column, std::unique_ptr<Vector> vector) {
  if (vector->is_frozen()) heat(column).temperature = Temperature::Hot;  // For when it thaws.
  count_vector(*vector, 1);
  std::unique_ptr<Vector> old(vectors_.load()[column].exchange(vector.release()));
  if (old) count_vector(*old, -1);
  return old;
}

size_t Chunk::string_bytes() const {
  size_t bytes = 0;
  for (ColumnId column = 0; column < column_count(); ++column)
    bytes += vector(column).string_bytes();
  return bytes;
}

size_t Chunk::bytes() const {
  size_t bytes = 0;
  for (ColumnId column = 0; column < column_count(); ++column) bytes += vector(column).bytes();
  return bytes;
}

void Chunk::prepare_deletion() {
  if (slot_bits_.load(std::memory_order_acquire)) return;
  auto* const made = new std::atomic<uint64_t>[size_t{2} * word_count()]();
  std::atomic<uint64_t>* none = nullptr;
  if (!slot_bits_.compare_exchange_strong(none, made)) delete[] made;
}

void Chunk::set_deleted(uint32_t slot, bool deleted) {
  // In this order, so that the count is never 0 while a bit is set.
  const uint64_t bit = uint64_t{1} << slot % 64;
  if (deleted) {
    prepare_deletion();
    ++deleted_count_;
    deleted_word(slot / 64) |= bit;
  } else {
    deleted_word(slot / 64) &= ~bit;
    --deleted_count_;
  }
}

void Chunk::delete_rows(uint32_t begin, const BlockMask& rows) {
  prepare_deletion();
  deleted_count_ += count_bits(rows);
  for (uint32_t word = 0; word < rows.size(); ++word) {
    if (rows[word] == 0) continue;
    reserved_word(begin / 64 + word) |= rows[word];
    deleted_word(begin / 64 + word) |= rows[word];
  }
}

void Chunk::undelete_rows(uint32_t begin, const BlockMask& rows) {
  for (uint32_t word = 0; word < rows.size(); ++word)
    if (rows[word] != 0) deleted_word(begin / 64 + word) &= ~rows[word];
  deleted_count_ -= count_bits(rows);
}

void Chunk::release_slots(uint32_t begin, const BlockMask& rows) {
  for (uint32_t word = 0; word < rows.size(); ++word)
    if (rows[word] != 0) reserved_word(begin / 64 + word) &= ~rows[word];
}

void Chunk::mask_live_rows(uint32_t begin, uint32_t count, BlockMask& mask) const {
  const auto partial = std::fill_n(mask.begin(), count / 64, ~uint64_t{0});
  std::fill(partial, mask.end(), 0);
  if (count % 64 != 0) *partial = (uint64_t{1} << count % 64) - 1;
  if (deleted_count() == 0) return;
  for (uint32_t word = 0; word * 64 < count; ++word)
    mask[word] &= ~deleted_word(begin / 64 + word).load(std::memory_order_acquire);
}

uint32_t Chunk::next_vacant(uint32_t slot) const {
  const uint32_t end = size();
  if (!slot_bits_.load()) return end;
  while (slot < end) {
    const BlockVersions& block = versions(slot);
    const uint32_t rollbacks = block.rollbacks.load();
    const uint64_t deleted = deleted_word(slot / 64).load();
    const uint64_t later = (deleted & ~reserved_word(slot / 64).load()) >> slot % 64;
    if (later == 0) {
      slot = (slot / 64 + 1) * 64;
      continue;
    }
    slot += std::countr_zero(later);
    const Anchor* const anchors = block.anchors.load();
    const bool has_version = anchors && anchors[slot % kBlockRows].load() != 0;
    // A deletion that has left no trace was collected, unless it was rolled back meanwhile.
    if (block.rollbacks.load() != rollbacks) continue;
    if (!has_version) return slot;
    ++slot;
  }
  return end;
}

bool Chunk::has_versions() const {
  return origin.load() != 0 ||
         std::any_of(&blocks_[0], &blocks_[0] + block_count(),
                     [](const BlockVersions& block) { return block.versioned_rows.load() > 0; });
}

uint64_t Chunk::write_count() const {
  uint64_t count = 0;
  for (uint32_t i = 0; i < block_count(); ++i)
    count += blocks_[i].writes.load(std::memory_order_relaxed);
  return count;
}

void Chunk::open_anchors(uint32_t slot, Placement placement) {
  prepare_deletion();
  const std::lock_guard lock(mutex_);
  BlockVersions& block = versions(slot);
  Block& memory = anchor_memory_[slot / kBlockRows];
  if (!memory) {
    Block fresh(placement, std::min(capacity_, kBlockRows) * sizeof(Anchor), node_);
    std::memset(fresh.data(), 0, fresh.size());
    WriteCards::mark_range(fresh.data(), fresh.size());
    memory = std::move(fresh);
  }
  const ForkGate::Pass pass;
  block.anchors = memory.as<Anchor>();
  block.writable_anchors = memory.as<Anchor>();
}

std::vector<Block> Chunk::close_idle_anchors(bool all) {
  const std::lock_guard lock(mutex_);
  std::vector<uint32_t> idle;
  for (uint32_t i = 0; i < block_count(); ++i) {
    BlockVersions& block = blocks_[i];
    const uint32_t writes = block.writes.load(std::memory_order_relaxed);
    const bool written = std::exchange(block.writes_when_tended, writes) != writes;
    if (!anchor_memory_[i] || block.versioned_rows > 0 || (written && !all)) continue;
    block.writable_anchors = nullptr;
    idle.push_back(i);
  }
  if (idle.empty()) return {};

  ForkGate::synchronize();
  std::vector<Block> closed;
  const ForkGate::Pass pass;
  for (const uint32_t i : idle) {
    if (blocks_[i].versioned_rows > 0) continue;
    blocks_[i].anchors = nullptr;
    closed.push_back(std::move(anchor_memory_[i]));
  }
  return closed;
}

}  // namespace tine::storage
