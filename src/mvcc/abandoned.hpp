#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "mvcc/read_view.hpp"

namespace tine::mvcc {

class Index;
class Relation;
struct SharedState;

/// Relations and indexes that a commit has taken out of the catalog. Old catalog versions and plans
/// may point to them for as long as some connection stays idle, so they are emptied instead of
/// waited for. No statement misses the contents: it locks its tables, and then moves on to the
/// newest catalog.
class Abandoned {
 public:
  explicit Abandoned(SharedState& shared) : shared_(shared) {}

  /// Both are for the commit hook.
  void add(std::weak_ptr<Relation> relation);
  void add(std::weak_ptr<Index> index);

  /// Empties those whose commit is durable. Until then a failure of the log would bring them back.
  void empty_out();

 private:
  struct Entry {
    Timestamp commit;
    std::weak_ptr<Relation> relation;
    std::weak_ptr<Index> index;
  };

  void add(Entry entry);
  /// Returns false if versions keep some chunks for now.
  bool empty_out(Relation& relation);
  void empty_out(Index& index);

  SharedState& shared_;
  std::mutex mutex_;
  std::vector<Entry> entries_;
};

}  // namespace tine::mvcc
