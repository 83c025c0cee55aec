#include "mvcc/key_shares.hpp"

#include <algorithm>
#include <bit>
#include <mutex>
#include <optional>
#include <utility>

#include "mvcc/transaction_state.hpp"

namespace tine::mvcc {
namespace {

constexpr size_t kFewestBuckets = 32;

uint64_t bit_in_group(RowId row) { return uint64_t{1} << row % 64; }

}  // namespace

template <class Visit>
void KeyShares::for_each_sharer(SharedState& shared, const KeyShares* except, uint64_t relation,
                                Visit visit) {
  const uint8_t bit = relation_bit(relation);
  if (shared.key_sharers[bit].count.load() == 0) return;
  for (TransactionState* state = shared.first_transaction; state; state = state->next) {
    KeyShares& other = state->key_shares;
    if (&other == except || (other.relation_bits_.load() >> bit & 1) == 0) continue;
    const std::lock_guard lock(other.lock_);
    visit(other);
  }
}

template <class Visit>
void KeyShares::for_each_entry(uint64_t relation, RowId row, Visit visit) {
  if (buckets_.empty()) return;
  for (uint32_t i = bucket_of(relation, row / 64); i != kNoEntry; i = entries_[i].next)
    if (entries_[i].group == row / 64 && entries_[i].relation == relation) visit(entries_[i]);
}

bool KeyShares::add(uint64_t relation, RowId row) {
  const uint8_t bit = relation_bit(relation);
  if ((relation_bits_.load(std::memory_order_relaxed) >> bit & 1) == 0) {
    relation_bits_ |= uint64_t{1} << bit;
    ++shared_.key_sharers[bit].count;
  }
  age_of_newest_ = age_;
  const std::lock_guard lock(lock_);
  return insert(relation, row, age_);
}

void KeyShares::withdraw(uint64_t relation, std::span<const RowId> rows) {
  {
    const std::lock_guard lock(lock_);
    for (const RowId row : rows) erase(relation, row);
  }
  waiter_.announce_release();
}

void KeyShares::release_since(uint64_t mark) noexcept {
  if (age_of_newest_ < mark) return;
  age_of_newest_ = mark - std::min<uint64_t>(mark, 1);
  {
    const std::lock_guard lock(lock_);
    for (Entry& entry : entries_)
      if (entry.age >= mark) entry.rows = 0;
    // The last entry is the first of its bucket.
    for (; !entries_.empty() && entries_.back().rows == 0; entries_.pop_back())
      bucket_of(entries_.back().relation, entries_.back().group) = entries_.back().next;
  }
  waiter_.announce_release();
}

void KeyShares::clear() noexcept {
  {
    const std::lock_guard lock(lock_);
    clear_and_trim(entries_);
    clear_and_trim(buckets_);
  }
  for (uint64_t bits = relation_bits_.exchange(0); bits != 0; bits &= bits - 1)
    --shared_.key_sharers[std::countr_zero(bits)].count;
}

bool KeyShares::search_others(uint64_t relation, RowId row, Waiter::Holders* holders) const {
  bool found = false;
  for_each_sharer(shared_, this, relation, [&](KeyShares& other) {
    if ((other.rows_around(relation, row) & bit_in_group(row)) == 0) return;
    found = true;
    if (holders) holders->push_back(&other.waiter_);
  });
  return found;
}

void KeyShares::remove_those_of_others(uint64_t relation, RowId first,
                                       storage::BlockMask& rows) const {
  for_each_sharer(shared_, this, relation, [&](KeyShares& other) {
    for (size_t word = 0; word < rows.size(); ++word)
      if (rows[word] != 0) rows[word] &= ~other.rows_around(relation, first + word * 64);
  });
}

void KeyShares::extend_those_of_others(uint64_t relation, RowId source, RowId destination) const {
  for_each_sharer(shared_, this, relation, [&](KeyShares& other) {
    std::optional<uint64_t> age;
    other.for_each_entry(relation, source, [&](const Entry& entry) {
      if ((entry.rows & bit_in_group(source)) != 0) age = entry.age;
    });
    if (age) other.insert(relation, destination, *age);
  });
}

void KeyShares::revoke(SharedState& shared, uint64_t relation, RowId row) {
  for_each_sharer(shared, nullptr, relation, [&](KeyShares& other) { other.erase(relation, row); });
}

uint64_t KeyShares::rows_around(uint64_t relation, RowId row) {
  uint64_t rows = 0;
  for_each_entry(relation, row, [&](const Entry& entry) { rows |= entry.rows; });
  return rows;
}

bool KeyShares::insert(uint64_t relation, RowId row, uint64_t age) {
  uint64_t held = 0;
  Entry* same_age = nullptr;
  for_each_entry(relation, row, [&](Entry& entry) {
    held |= entry.rows;
    if (entry.age == age) same_age = &entry;
  });
  if ((held & bit_in_group(row)) != 0) return false;
  if (same_age) {
    same_age->rows |= bit_in_group(row);
    return true;
  }
  if (entries_.size() >= buckets_.size()) grow();
  uint32_t& bucket = bucket_of(relation, row / 64);
  entries_.push_back({relation, row / 64, bit_in_group(row), age, bucket});
  bucket = entries_.size() - 1;
  return true;
}

void KeyShares::erase(uint64_t relation, RowId row) {
  for_each_entry(relation, row, [&](Entry& entry) { entry.rows &= ~bit_in_group(row); });
}

uint32_t& KeyShares::bucket_of(uint64_t relation, uint64_t group) {
  return buckets_[hash_row(relation, group) & (buckets_.size() - 1)];
}

void KeyShares::grow() {
  const size_t count = std::max(kFewestBuckets, 2 * buckets_.size());
  buckets_.reserve(count);
  buckets_.assign(count, kNoEntry);
  for (uint32_t i = 0; i < entries_.size(); ++i)
    entries_[i].next = std::exchange(bucket_of(entries_[i].relation, entries_[i].group), i);
}

}  // namespace tine::mvcc
