#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "mvcc/read_view.hpp"

namespace tine::mvcc {

class Index;
class Relation;
struct SharedState;

/// Relations, columns and indexes that a commit has taken out of the catalog. Old catalog versions
/// and plans may point to them for as long as some connection stays idle, so they are emptied
/// instead of waited for. No statement misses the contents: it locks its tables, and then moves on
/// to the newest catalog.
class Abandoned {
 public:
  explicit Abandoned(SharedState& shared) : shared_(shared) {}

  /// These are for the commit hook.
  void add(std::shared_ptr<Relation> relation);
  void add(std::shared_ptr<Relation> relation, ColumnId column);
  void add(std::weak_ptr<Index> index);
  /// One that running statements may still be using. It stays attached until they are gone.
  void add_when_unused(std::shared_ptr<Relation> relation, std::weak_ptr<Index> index);
  /// Right away.
  void empty_out(Index& index);

  /// Empties those whose commit is durable. Until then a failure of the log would bring them back.
  /// A relation is kept, empty, until the versions that point to it have been `collected`.
  void empty_out(Timestamp collected);

 private:
  struct Entry {
    Timestamp commit;
    std::shared_ptr<Relation> relation;
    std::optional<ColumnId> column;  ///< If only that has gone from the relation.
    std::optional<std::weak_ptr<Index>>
        index;  ///< Likewise. With `relation`, it is still attached.
  };

  void add(Entry entry);
  /// Returns false if the freezer has a claim on some chunk for now.
  bool empty_out(Relation& relation);
  /// Returns whether it is done with.
  bool try_empty_out(const Entry& entry, Timestamp collected);

  SharedState& shared_;
  std::mutex mutex_;
  std::vector<Entry> entries_;
};

}  // namespace tine::mvcc
