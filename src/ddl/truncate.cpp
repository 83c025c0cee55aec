#include <algorithm>
#include <vector>

#include "ddl/sequences.hpp"
#include "ddl/statements.hpp"
#include "ddl/storage.hpp"

namespace tine::ddl {
namespace {

/// Adds the tables that refer to those in `tables`, however indirectly.
void add_referrers(Editor& editor, std::vector<ObjectId>& tables, bool cascade) {
  for (size_t i = 0; i < tables.size(); ++i) {
    const Table& table = editor.lock(tables[i]);
    for (const catalog::Reference& reference : editor.catalog().references_to(table)) {
      const Table& referrer = *reference.table;
      if (std::ranges::count(tables, referrer.id) != 0) continue;
      if (!cascade) {
        throw Error(sqlstate::kFeatureNotSupported,
                    "cannot truncate a table referenced in a foreign key constraint")
            .with_detail(fmt::format("Table \"{}\" references \"{}\".", referrer.name, table.name))
            .with_hint("Truncate both tables at the same time, or use TRUNCATE ... CASCADE.");
      }
      editor.catalog().require_privilege(editor.role(), referrer, catalog::Privilege::Truncate);
      editor.notice("truncate cascades to table \"{}\"", referrer.name);
      tables.push_back(referrer.id);
    }
  }
}

void restart_identities(Editor& editor, const Table& table) {
  for (const catalog::Column& column : table.columns) {
    const auto* owned = editor.catalog().find<catalog::Sequence>(column.sequence);
    if (owned == nullptr) continue;
    editor.require_alterable(*owned);
    catalog::Sequence sequence = *owned;
    restart_sequence(editor, sequence, sequence.start);
    editor.put(std::move(sequence));
  }
}

}  // namespace

void truncate(Editor& editor, const pg::TruncateStmt& statement) {
  std::vector<ObjectId> tables;
  for (const pg::Node* name : PG_LIST(statement, relations)) {
    const auto find = [&] {
      const Table& table = binder::resolve_table(*name->range_var, editor.context.bind_options());
      editor.catalog().require_privilege(editor.role(), table, catalog::Privilege::Truncate);
      return &table;
    };
    tables.push_back(editor.context.find_and_lock(find, TableLockMode::AccessExclusive)->id);
  }
  add_referrers(editor, tables, statement.behavior == PG_QUERY__DROP_BEHAVIOR__DROP_CASCADE);
  for (const ObjectId id : tables) {
    const Table& table = editor.lock(id);
    // Again, for the tables that were not yet locked when the cascade reached them.
    editor.catalog().require_privilege(editor.role(), table, catalog::Privilege::Truncate);
    if (statement.restart_seqs) restart_identities(editor, table);
    empty_table(editor, table);
  }
}

}  // namespace tine::ddl
