#include "storage/table.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "base/scope_exit.hpp"
#include "memory/fork_gate.hpp"
#include "memory/numa.hpp"
#include "storage/shared_dictionary.hpp"

namespace tine::storage {
namespace {

constexpr uint64_t kSmallestChunk = 256;
/// Every so many insertions take the slow way, which notices a crowded chunk.
constexpr uint32_t kRowsPerCrowdingCheck = 16;

/// Threads share the first tail of every table until they get in each other's way.
thread_local unsigned preferred_tail = 0;

/// Thawing a large chunk for the sake of a free slot would cost more than the slot is worth.
bool takes_insertions(const Chunk& chunk) {
  return chunk.frozen_vectors() == 0 || chunk.capacity() < kBlockRows;
}

bool is_worth_refilling(const Chunk& chunk) {
  if (chunk.origin != 0 || !takes_insertions(chunk)) return false;
  const uint32_t slots = chunk.is_crowded() ? chunk.size() : chunk.capacity();
  return chunk.use().vacancies + slots - chunk.size() > slots / 4;
}

/// A crowded chunk grows no further, but a row may take the place of one that was deleted.
bool takes_insertion_at(const Chunk& chunk, uint32_t slot) {
  return takes_insertions(chunk) &&
         (slot < chunk.size() || (slot < chunk.capacity() && !chunk.is_crowded()));
}

}  // namespace

Table::Insertion::Insertion(Table& table) : tail_(table.lock_tail()) {
  const Chunk* const chunk = tail_.chunk;
  if (chunk && tail_.next == chunk->size() && tail_.next < chunk->capacity() &&
      tail_.next % kRowsPerCrowdingCheck != 0 && takes_insertions(*chunk)) [[likely]]
    return;
  ScopeExit unlock([&] { tail_.lock.unlock(); });
  table.find_free_slot(tail_);
  unlock.dismiss();
}

void Table::Insertion::store(const Datum* values) const {
  const Chunk& target = chunk();
  const uint32_t row = slot();
  if (row == target.size()) {
    target.for_each_hot_vector(
        [&](ColumnId column, Vector& vector) { vector.store(row, values[column]); });
  } else {
    target.for_each_hot_vector(
        [&](ColumnId column, Vector& vector) { vector.overwrite(row, values[column]); });
  }
}

void Table::Insertion::publish() const {
  Chunk& target = chunk();
  const uint32_t row = tail_.next++;
  count_roughly(target.use().insertions);
  if (row == target.size()) return target.set_size(row + 1);
  target.set_deleted(row, false);
  if (target.use().vacancies > 0) --target.use().vacancies;
}

/// What the vectors of one column share.
struct Table::ColumnStore {
  explicit ColumnStore(const ColumnSpec& column)
      : initial(Vector::make_constant(column.type.physical(), column.initial.datum())) {}

  SharedDictionary dictionary;
  std::unique_ptr<Vector> initial;
};

Table::Table(TableHost& host, std::vector<ColumnSpec> columns) : host_(host) {
  define_columns(std::move(columns));
  for (const ColumnId column : all_columns_)
    if (columns_[column].dropped) discarded_.push_back(column);
}

Table::~Table() {
  for_each_chunk([](Chunk& chunk) { delete &chunk; });
}

void Table::define_columns(std::vector<ColumnSpec> columns) {
  while (stores_.size() < columns.size())
    stores_.push_back(std::make_unique<ColumnStore>(columns[stores_.size()]));
  stores_.resize(columns.size());
  all_columns_.resize(columns.size());
  std::iota(all_columns_.begin(), all_columns_.end(), 0);
  physicals_.resize(columns.size());
  for (const ColumnId column : all_columns_) physicals_[column] = columns[column].type.physical();
  columns_ = std::move(columns);
}

void Table::set_columns(std::vector<ColumnSpec> columns) {
  const std::lock_guard turn(reorganisation_mutex_);
  std::vector<ColumnId> newly_nullable;
  for (size_t column = 0; column < std::min(columns.size(), columns_.size()); ++column)
    if (columns[column].nullable && !columns_[column].nullable) newly_nullable.push_back(column);
  {
    const ForkGate::Pass pass;
    const std::lock_guard lock(mutex_);
    define_columns(std::move(columns));
    layout_ = fit_to_columns(*layout_);
  }
  for (uint32_t number = 0; number < chunk_count(); ++number) {
    const ForkGate::Pass keeps_chunk_alive;
    if (Chunk* const found = chunk(number)) fit_to_columns(*found, newly_nullable);
  }
}

// It needs no chunk mutex: there is no writer, and all others wait for the reorganisation mutex.
void Table::fit_to_columns(Chunk& chunk, Columns newly_nullable) {
  const auto retire = [&](std::unique_ptr<Vector> vector) {
    if (!vector) return;
    const size_t bytes = vector->bytes();
    host_.retire(std::move(vector), bytes);
  };
  while (chunk.column_count() > columns_.size()) retire(chunk.pop_column());
  while (chunk.column_count() < columns_.size())
    retire(chunk.push_column(stores_[chunk.column_count()]->initial->duplicate()));
  for (const ColumnId column : newly_nullable)
    if (lacks_null_flags(column, chunk.vector(column))) chunk.vector(column).set_sealed(true);
}

std::shared_ptr<const Layout> Table::fit_to_columns(Layout layout) const {
  for (ColumnGroup& group : layout.groups) {
    std::erase_if(group.columns, [&](ColumnId column) {
      return column >= columns_.size() || columns_[column].dropped;
    });
  }
  std::erase_if(layout.groups, [](const ColumnGroup& group) { return group.columns.size() < 2; });
  return std::make_shared<Layout>(std::move(layout));
}

void Table::discard_column(ColumnId column) {
  const ForkGate::Pass pass;
  const std::lock_guard lock(mutex_);
  if (std::ranges::count(discarded_, column) == 0) discarded_.push_back(column);
}

std::vector<ColumnId> Table::discarded_columns() const {
  const std::lock_guard lock(mutex_);
  return discarded_;
}

Table::Tail& Table::lock_tail() {
  for (Backoff backoff;; backoff.pause()) {
    Tail& tail = tails_[preferred_tail];
    if (tail.lock.try_lock()) return tail;
    preferred_tail = (preferred_tail + 1) % kTails;
  }
}

void Table::find_free_slot(Tail& tail) {
  while (true) {
    if (Chunk* const chunk = tail.chunk) {
      tail.next = chunk->next_vacant(tail.next);
      if (takes_insertion_at(*chunk, tail.next)) return;
      tail.chunk = nullptr;
      chunk->use().is_tail = false;
    }
    Chunk& chunk = open_tail_chunk();
    tail.chunk = &chunk;
    tail.next = chunk.next_vacant(0);
    if (tail.next == chunk.size()) chunk.use().vacancies = 0;
  }
}

Chunk& Table::open_tail_chunk() {
  uint64_t slots = 0;
  const Chunk* newest = nullptr;
  {
    const std::lock_guard lock(mutex_);
    for (uint32_t number = 0; number < chunk_count(); ++number) {
      Chunk* const candidate = chunk(number);
      if (!candidate) continue;
      slots += candidate->size();
      newest = candidate;
      if (is_worth_refilling(*candidate) && !candidate->use().is_tail.exchange(true))
        return *candidate;
    }
  }
  const uint64_t expected = newest && newest->is_crowded() ? newest->size() : 2 * slots + 1;
  const auto capacity =
      std::clamp<uint64_t>(std::bit_ceil(expected), kSmallestChunk, kMaxChunkRows);
  std::unique_ptr<Chunk> fresh = make_chunk(capacity, current_numa_node());
  fresh->use().is_tail = true;
  return add_chunk(std::move(fresh));
}

void Table::close_tail(Chunk& chunk) {
  for (Tail& tail : tails_) {
    const std::lock_guard lock(tail.lock);
    if (tail.chunk != &chunk) continue;
    tail.chunk = nullptr;
    chunk.use().is_tail = false;
  }
}

std::unique_ptr<Vector> Table::make_frozen(ColumnId column, std::string_view blob, int node) const {
  return stores_[column]->dictionary.make_vector(blob, node);
}

std::unique_ptr<Vector> Table::make_constant(ColumnId column) const {
  if (std::ranges::count(discarded_columns(), column) > 0)
    return Vector::make_discarded(physical(column));
  if (columns_[column].dropped) return Vector::make_constant(physical(column), Datum::null());
  return stores_[column]->initial->duplicate();
}

std::unique_ptr<Chunk> Table::make_chunk(uint32_t capacity, int node) const {
  std::vector<std::unique_ptr<Vector>> vectors(columns_.size());
  const auto add_group = [&](Columns group) {
    auto made = Vector::make_hot(columns_, group, capacity, host_.hot_placement, node);
    for (size_t i = 0; i < group.size(); ++i) vectors[group[i]] = std::move(made[i]);
  };
  const std::shared_ptr<const Layout> current = layout();
  for (const ColumnGroup& group : current->groups) add_group(group.columns);
  for (const ColumnId column : discarded_columns())
    vectors[column] = Vector::make_discarded(physical(column));
  for (const ColumnId column : all_columns_)
    if (!vectors[column]) add_group({&column, 1});
  return std::make_unique<Chunk>(std::move(vectors), capacity, 0, node);
}

Chunk& Table::add_chunk(std::unique_ptr<Chunk> chunk) {
  const std::lock_guard lock(mutex_);
  return put_locked(chunk_count(), std::move(chunk));
}

Chunk& Table::put_chunk(uint32_t number, std::unique_ptr<Chunk> chunk) {
  const std::lock_guard lock(mutex_);
  return put_locked(number, std::move(chunk));
}

Chunk& Table::put_locked(uint32_t number, std::unique_ptr<Chunk> added) {
  if (number >= directory_capacity_) {
    const uint32_t capacity = std::bit_ceil(number + 8);
    Directory* const grown =
        directories_.emplace_back(std::make_unique<Directory[]>(capacity)).get();
    for (uint32_t i = 0; i < chunk_count(); ++i) grown[i] = chunk(i);
    directory_ = grown;
    directory_capacity_ = capacity;
  }
  added->number_ = number;
  Chunk& result = *added;
  if (Chunk* const old = directory_.load()[number].exchange(added.release()))
    host_.retire(std::unique_ptr<Chunk>(old), old->bytes());
  chunk_count_ = std::max(chunk_count(), number + 1);
  return result;
}

void Table::drop_chunk(Chunk& chunk) {
  {
    const std::lock_guard lock(mutex_);
    directory_.load()[chunk.number()] = nullptr;
  }
  close_tail(chunk);
  host_.retire(std::unique_ptr<Chunk>(&chunk), chunk.bytes());
}

uint64_t Table::row_count() const {
  uint64_t rows = 0;
  for_each_chunk([&](const Chunk& chunk) {
    const uint32_t deleted = chunk.deleted_count();
    rows += std::max(chunk.size(), deleted) - deleted;
  });
  return rows;
}

std::shared_ptr<const Layout> Table::layout() const {
  const std::lock_guard lock(mutex_);
  return layout_;
}

void Table::set_layout(Layout layout) {
  const std::lock_guard lock(mutex_);
  layout_ = fit_to_columns(std::move(layout));
}

void Table::replace_layout(const Layout& seen, Layout layout) {
  const std::lock_guard lock(mutex_);
  if (layout_.get() == &seen) layout_ = fit_to_columns(std::move(layout));
}

}  // namespace tine::storage
