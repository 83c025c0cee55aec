#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "base/function_ref.hpp"
#include "mvcc/read_view.hpp"
#include "storage/kernels.hpp"
#include "types/datum.hpp"

namespace tine::mvcc {

class Relation;

/// One step of a committing transaction. Values are those that the row has at the commit.
struct LoggedChange {
  enum class Kind : uint8_t {
    Insert,  ///< `values` is the whole row.
    Update,  ///< `values` go with `columns`.
    Delete,
    UpdateBatch,  ///< `columns` of `rows`, whose values are to be read from the relation's table.
    DeleteBatch,
    InsertChunk,  ///< A bulk load made the whole chunk of `row`, with `row_count` rows.
    Record,       ///< `record` was given to Transaction::add_log_record().
  };

  Kind kind = Kind::Record;
  const Relation* relation = nullptr;
  RowId row = 0;
  uint32_t row_count = 1;
  const storage::BlockMask* rows = nullptr;  ///< Of a batch, in the block that starts at `row`.
  Columns columns;
  Row values;
  std::string_view record;
};

/// A transaction's changes, in the order in which it made them.
class ChangeList {
 public:
  virtual void for_each(FunctionRef<void(const LoggedChange&)> visit) const = 0;

 protected:
  ~ChangeList() = default;
};

/// Where commits go to become durable.
class LogSink {
 public:
  virtual ~LogSink() = default;

  /// Whatever a sink must keep until the record has been appended, or never will be. Mostly null.
  using Hold = std::shared_ptr<const void>;

  /// Appends a commit's redo record to `out`, on the committing thread and under no lock. It may
  /// wait for room in the log, or throw to refuse the commit. The commit may still fail.
  virtual Hold encode(const ChangeList& changes, std::string& out) = 0;

  /// Where a record belongs. The sink waits until `unfilled` is 0 before it reads there.
  struct Place {
    void fill(std::string_view record) const noexcept {
      if (!bytes) return;
      record.copy(bytes, record.size());
      unfilled->fetch_sub(1, std::memory_order_release);
    }

    char* bytes = nullptr;  ///< Null if the sink has taken the record already.
    std::atomic<uint32_t>* unfilled = nullptr;
  };

  /// Gives that record its place inside the commit's critical section and the fork gate, in
  /// timestamp order and before any reader can see the commit. It must not wait for the disk. It
  /// may empty `record`. The committer fills the place once other commits can go on.
  virtual Place append(Timestamp timestamp, std::string& record) noexcept = 0;
};

}  // namespace tine::mvcc
