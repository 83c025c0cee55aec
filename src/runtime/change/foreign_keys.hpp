#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "catalog/catalog.hpp"
#include "memory/scratch.hpp"
#include "mvcc/read_view.hpp"
#include "types/datum.hpp"

namespace tine::mvcc {
class Transaction;
}

namespace tine::runtime {

class Execution;

/// Collects the keys that a statement adds and removes, and enforces foreign keys at its end.
///
/// No row is locked for this. Each side writes first and then looks at the other table's latest
/// state, waiting for writers that it meets there, so one of two racing sides sees the other.
class ForeignKeyChecks {
 public:
  using References = std::span<const catalog::Reference>;

  /// Notes a whole row, which is in the table by the time of enforce().
  void inserted(const catalog::Table& table, const Datum* row);
  /// The same for one key, which need not be among the table's yet: for ALTER TABLE.
  void require(const catalog::Table& table, const catalog::ForeignKey& key, const Datum* row);

  /// As mvcc::Relation's, and return whether they did it. `references` lead to `table`.
  bool update(mvcc::Transaction& transaction, const catalog::Table& table, References references,
              mvcc::RowId row, mvcc::Columns columns, const Datum* values);
  bool remove(mvcc::Transaction& transaction, const catalog::Table& table, References references,
              mvcc::RowId row);

  /// Takes the referential actions, each as a new statement of the transaction, and throws 23503
  /// for what they leave unmatched.
  void enforce(Execution& execution);

  /// Takes over what another thread of the statement has noted.
  void adopt(std::unique_ptr<ForeignKeyChecks> other);

  bool empty() const { return events_.empty(); }
  void clear();

 private:
  class Enforcer;

  struct Event {
    catalog::Reference reference;
    const Datum* key = nullptr;
    bool removed = false;  ///< From the referenced table; else it was added to the other one.
    const Datum* replacement = nullptr;  ///< If an update removed it.
  };

  const Datum* keep_key(const catalog::Table& table, std::span<const uint32_t> columns,
                        const Datum* row);
  bool read_row(mvcc::Transaction& transaction, const catalog::Table& table, mvcc::RowId row);

  std::vector<Event> events_;
  Scratch keys_;
  std::vector<std::unique_ptr<ForeignKeyChecks>> adopted_;  ///< For their `keys_`.
  std::vector<mvcc::ColumnId> all_columns_;
  std::vector<Datum> old_row_;
  std::vector<Datum> new_row_;
};

}  // namespace tine::runtime
