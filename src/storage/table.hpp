#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "memory/spin_lock.hpp"
#include "storage/access_sample.hpp"
#include "storage/chunk.hpp"
#include "storage/layout.hpp"
#include "storage/schema.hpp"

namespace tine::storage {

/// What the tables of one database have in common.
class TableHost {
 public:
  /// Keeps `object` until no reader that may have seen it is left. It holds about `bytes`.
  virtual void retire(std::shared_ptr<const void> object, size_t bytes) noexcept = 0;

  /// Where written data starts out: Copied, or Paged for plain copy-on-write.
  std::atomic<Placement> hot_placement{Placement::Copied};
  std::atomic<bool> freeze_bulk_loads{true};

 protected:
  ~TableHost() = default;
};

/// A list of chunks, and the places where new rows go. It knows nothing of transactions.
class Table {
 private:
  /// A chunk being filled: first its vacant slots, then its end.
  struct alignas(64) Tail {
    SpinLock lock;
    Chunk* chunk = nullptr;
    uint32_t next = 0;
  };

 public:
  /// The sole right to a free slot, inside the fork gate.
  class Insertion {
   public:
    explicit Insertion(Table& table);
    Insertion(const Insertion&) = delete;
    Insertion& operator=(const Insertion&) = delete;
    ~Insertion() { tail_.lock.unlock(); }

    Chunk& chunk() const { return *tail_.chunk; }
    uint32_t slot() const { return tail_.next; }
    /// The vectors must not be sealed.
    void store(const Datum* values) const;
    void publish() const;

   private:
    Tail& tail_;
  };

  Table(TableHost& host, std::vector<ColumnSpec> columns);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;
  ~Table();

  TableHost& host() const { return host_; }

  // These three need set_columns() kept off: by the table's lock, or by the reorganisation mutex.
  std::span<const ColumnSpec> columns() const { return columns_; }
  Columns all_columns() const { return all_columns_; }
  Physical physical(ColumnId column) const { return physicals_[column]; }

  /// Adds columns at the end, takes back the last ones added, and redefines the others, which keep
  /// their Physical. It touches no row. Only the freezer and collectors may be at work meanwhile.
  /// If it throws, call it again with the former columns. Call it from outside the fork gate.
  void set_columns(std::vector<ColumnSpec> columns);
  /// Says that a dropped column will never be read again. New chunks have no vector for it, and
  /// older ones lose theirs to release_discarded().
  void discard_column(ColumnId column);
  std::vector<ColumnId> discarded_columns() const;
  /// Whether the vector is hot, and older than its column's right to NULLs. It then stays sealed,
  /// so that the next writer replaces it.
  bool lacks_null_flags(ColumnId column, const Vector& vector) const {
    return !vector.is_frozen() && !vector.nulls() && columns_[column].nullable;
  }

  /// Chunk numbers are below this, and are not used twice.
  uint32_t chunk_count() const { return chunk_count_.load(std::memory_order_acquire); }
  /// Null if it has been dropped.
  Chunk* chunk(uint32_t number) const {
    return directory_.load(std::memory_order_acquire)[number].load(std::memory_order_acquire);
  }
  template <class Visit>
  void for_each_chunk(Visit visit) const {
    for (uint32_t number = 0, count = chunk_count(); number < count; ++number)
      if (Chunk* const found = chunk(number)) visit(*found);
  }

  /// A frozen vector for a self-contained blob, which may share strings with the column's others.
  std::unique_ptr<Vector> make_frozen(ColumnId column, std::string_view blob, int node) const;
  /// What a chunk has in place of a vector if it is older than the column, or that is dropped.
  std::unique_ptr<Vector> make_constant(ColumnId column) const;
  /// An empty hot chunk in the table's layout, not yet part of it.
  std::unique_ptr<Chunk> make_chunk(uint32_t capacity, int node) const;
  /// These three belong inside the fork gate. Recovery names the number.
  Chunk& add_chunk(std::unique_ptr<Chunk> chunk);
  Chunk& put_chunk(uint32_t number, std::unique_ptr<Chunk> chunk);
  void drop_chunk(Chunk& chunk);
  /// Makes insertions go elsewhere for now.
  void close_tail(Chunk& chunk);

  /// Slots that are not deleted.
  uint64_t row_count() const;

  std::shared_ptr<const Layout> layout() const;
  /// New chunks get it at once, and older ones from the freezer.
  void set_layout(Layout layout);
  /// The same, unless the layout is no longer `seen`.
  void replace_layout(const Layout& seen, Layout layout);
  AccessSample& accesses() const { return accesses_; }

  /// Scans in the OLTP process, whose reads must not count as a sign of heat.
  std::atomic<uint32_t>& scans() const { return scans_; }

  /// Held by whoever changes the columns, or replaces a vector without being a writer.
  std::mutex& reorganisation_mutex() const { return reorganisation_mutex_; }

 private:
  using Directory = std::atomic<Chunk*>;
  static constexpr unsigned kTails = 8;

  struct ColumnStore;

  void define_columns(std::vector<ColumnSpec> columns);
  void fit_to_columns(Chunk& chunk, Columns newly_nullable);
  std::shared_ptr<const Layout> fit_to_columns(Layout layout) const;
  Tail& lock_tail();
  void find_free_slot(Tail& tail);
  Chunk& open_tail_chunk();
  Chunk& put_locked(uint32_t number, std::unique_ptr<Chunk> chunk);

  std::atomic<Directory*> directory_{nullptr};
  std::atomic<uint32_t> chunk_count_{0};
  TableHost& host_;
  std::vector<ColumnSpec> columns_;
  std::vector<Physical> physicals_;
  std::vector<ColumnId> all_columns_;
  std::vector<std::unique_ptr<ColumnStore>> stores_;
  std::array<Tail, kTails> tails_;

  mutable std::atomic<uint32_t> scans_{0};
  mutable std::mutex mutex_;
  /// Outgrown ones stay, for readers who still have them.
  std::vector<std::unique_ptr<Directory[]>> directories_;
  uint32_t directory_capacity_ = 0;
  std::shared_ptr<const Layout> layout_ = std::make_shared<Layout>();
  std::vector<ColumnId> discarded_;
  mutable AccessSample accesses_;
  mutable std::mutex reorganisation_mutex_;
};

}  // namespace tine::storage
