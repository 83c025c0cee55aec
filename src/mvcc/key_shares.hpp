#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "memory/charged.hpp"
#include "memory/spin_lock.hpp"
#include "mvcc/shared_state.hpp"
#include "mvcc/waiter.hpp"
#include "storage/kernels.hpp"

namespace tine::mvcc {

/// The rows that one transaction holds FOR KEY SHARE. Every foreign key check takes such a share,
/// so they are noted here and not at the rows: a popular parent costs no shared write, and a frozen
/// one no anchors. Whoever wants to delete a row looks through everybody's.
///
/// Relations are named by their ids.
class KeyShares {
 public:
  KeyShares(SharedState& shared, Waiter& waiter) : shared_(shared), waiter_(waiter) {}

  // The owner's own shares.

  /// Returns false if it had the share already.
  bool add(uint64_t relation, RowId row);
  /// Gives back shares that were just added, and turned out to be in conflict.
  void withdraw(uint64_t relation, std::span<const RowId> rows);
  /// A point to go back to with release_since().
  uint64_t mark() { return ++age_; }
  void release_since(uint64_t mark) noexcept;
  /// The caller announces the release.
  void release_all() noexcept {
    if (relation_bits_.load(std::memory_order_relaxed) != 0) clear();
  }

  // The shares of other transactions.

  /// Whether any has the row. Adds those who do to `holders`, if that is not null.
  bool find_others(uint64_t relation, RowId row, Waiter::Holders* holders) const {
    return others_may_share(relation) && search_others(relation, row, holders);
  }
  /// Clears the rows that any has, in the block that starts at `first`.
  void remove_those_of_others(uint64_t relation, RowId first, storage::BlockMask& rows) const;
  /// After a move: whoever has `source` gets `destination` too, for just as long.
  void extend_those_of_others(uint64_t relation, RowId source, RowId destination) const;
  /// Takes a row id from everybody, before its slot is reused for another row.
  static void revoke(SharedState& shared, uint64_t relation, RowId row);

 private:
  static constexpr uint32_t kNoEntry = UINT32_MAX;

  /// Shares among 64 neighbouring rows, all taken between the same two marks.
  struct Entry {
    uint64_t relation;
    uint64_t group;  ///< The rows' ids, divided by 64.
    uint64_t rows;
    uint64_t age;
    uint32_t next;  ///< In its bucket.
  };

  bool others_may_share(uint64_t relation) const {
    const uint8_t bit = relation_bit(relation);
    return shared_.key_sharers[bit].count.load() >
           (relation_bits_.load(std::memory_order_relaxed) >> bit & 1);
  }
  bool search_others(uint64_t relation, RowId row, Waiter::Holders* holders) const;
  /// Calls `visit`, under their locks, for the others who may have shares in the relation.
  template <class Visit>
  static void for_each_sharer(SharedState& shared, const KeyShares* except, uint64_t relation,
                              Visit visit);
  void clear() noexcept;

  // These need `lock_`.
  template <class Visit>
  void for_each_entry(uint64_t relation, RowId row, Visit visit);
  uint64_t rows_around(uint64_t relation, RowId row);
  bool insert(uint64_t relation, RowId row, uint64_t age);
  void erase(uint64_t relation, RowId row);
  uint32_t& bucket_of(uint64_t relation, uint64_t group);
  void grow();

  SharedState& shared_;
  Waiter& waiter_;
  /// The relation_bit() of each relation in which it has had a share. Others read it.
  std::atomic<uint64_t> relation_bits_{0};
  uint64_t age_ = 0;
  uint64_t age_of_newest_ = 0;
  SpinLock lock_;
  ChargedVector<Entry> entries_;
  ChargedVector<uint32_t> buckets_;
};

}  // namespace tine::mvcc
