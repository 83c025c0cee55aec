#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "catalog/catalog.hpp"
#include "memory/scratch.hpp"
#include "mvcc/read_view.hpp"
#include "types/datum.hpp"

namespace tine::runtime {

class Execution;

/// Collects the keys that a statement adds and removes, and enforces foreign keys at its end.
///
/// A new child takes FOR KEY SHARE on its parent. So whoever has deleted a parent or changed its
/// key has waited for uncommitted children, and needs to look only for committed ones.
class ForeignKeyChecks {
 public:
  using References = std::span<const catalog::Reference>;

  /// Notes a whole row, which is in the table by the time of enforce().
  void inserted(const catalog::Table& table, const Datum* row);
  /// The same for one key, which need not be among the table's yet: for ALTER TABLE.
  void require(const catalog::Table& table, const catalog::ForeignKey& key, const Datum* row);

  /// These note a row that the statement changes, and that its `view` therefore still sees as it
  /// was. `references` lead to `table`.
  void updated(const mvcc::ReadView& view, const catalog::Table& table, References references,
               mvcc::RowId row, mvcc::Columns columns, const Datum* values);
  void deleted(const mvcc::ReadView& view, const catalog::Table& table, References references,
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
  void read_row(const mvcc::ReadView& view, const catalog::Table& table, mvcc::RowId row);

  std::vector<Event> events_;
  Scratch keys_;
  std::vector<std::unique_ptr<ForeignKeyChecks>> adopted_;  ///< For their `keys_`.
  std::vector<mvcc::ColumnId> all_columns_;
  std::vector<Datum> old_row_;
  std::vector<Datum> new_row_;
};

}  // namespace tine::runtime
