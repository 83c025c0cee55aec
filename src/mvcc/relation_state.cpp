#include "mvcc/relation_state.hpp"

#include <algorithm>
#include <utility>

#include "memory/fork_gate.hpp"
#include "mvcc/shared_state.hpp"
#include "types/text_form.hpp"

namespace tine::mvcc {
namespace {

template <class Describe>
std::string parenthesised(Columns columns, Describe describe) {
  std::string text = "(";
  for (size_t i = 0; i < columns.size(); ++i) text += (i > 0 ? ", " : "") + describe(columns[i]);
  return text + ")";
}

std::string value_text(const Relation& relation, ColumnId column, const Datum* row) {
  return row[column].is_null ? "null" : to_text(relation.columns()[column].type, row[column]);
}

}  // namespace

RelationState::RelationState(SharedState& shared, Relation& relation, std::string name)
    : shared(shared), relation(relation), name(std::move(name)) {
  edit_indexes([](Indexes& /*none*/) {});
  fit_to_columns();
}

void RelationState::fit_to_columns() {
  const std::span<const ColumnSpec> columns = relation.columns();
  if (not_null.size() == columns.size()) return;
  // Within the edit, because a collector may be making a list of its own.
  edit_indexes([&](Indexes& /*unchanged*/) {
    while (not_null.size() < columns.size()) not_null.push_back(!columns[not_null.size()].nullable);
    not_null.resize(columns.size());
  });
  free_old_index_lists();
}

void RelationState::edit_indexes(FunctionRef<void(Indexes&)> edit) {
  const ForkGate::Pass pass;
  const std::lock_guard lock(index_lists_mutex);
  auto list = std::make_shared<IndexList>();
  if (!index_lists.empty()) list->indexes = index_lists.back()->indexes;
  edit(list->indexes);
  list->is_key.resize(not_null.size());
  for (const auto& index : list->indexes)
    for (const ColumnId column : index->columns()) list->is_key[column] = true;
  current_indexes = index_lists.emplace_back(std::move(list)).get();
}

void RelationState::remove_index(const Index& index) {
  edit_indexes([&](Indexes& indexes) {
    std::erase_if(indexes,
                  [&](const std::shared_ptr<Index>& each) { return each.get() == &index; });
  });
}

void RelationState::free_old_index_lists(FunctionRef<void()> outwait_writers) {
  const auto newest = [&] {
    const ForkGate::Pass pass;
    const std::lock_guard lock(index_lists_mutex);
    return index_lists.back();
  }();
  outwait_writers();
  const ForkGate::Pass pass;
  const std::lock_guard lock(index_lists_mutex);
  const auto kept = std::ranges::find(index_lists, newest);
  if (kept == index_lists.end()) return;
  for (auto old = index_lists.begin(); old != kept; ++old) shared.retire(std::move(*old), 0);
  index_lists.erase(index_lists.begin(), kept);
}

void RelationState::erase_index_entries(const storage::Chunk& chunk, uint32_t slot) const {
  for (const auto& index : index_list().indexes) {
    index::KeyBuffer key;
    index->state().encode_stored(chunk, slot, key);
    index->state().tree.erase(key.key(), storage::row_id(chunk.number(), slot));
  }
}

Error RelationState::not_null_error(ColumnId column, Columns columns, const Datum* values) const {
  const std::lock_guard lock(names_mutex);
  const std::string& column_name = relation.columns()[column].name;
  Error error = Error(sqlstate::kNotNullViolation,
                      R"(null value in column "{}" of relation "{}" violates not-null constraint)",
                      column_name, name)
                    .about({.table_id = relation.lock_id, .column = column_name});
  if (columns.data() != relation.table().all_columns().data()) return error;
  std::vector<ColumnId> shown(columns.begin(), columns.end());
  std::erase_if(shown, [&](ColumnId each) { return relation.columns()[each].dropped; });
  const std::string row =
      parenthesised(shown, [&](ColumnId each) { return value_text(relation, each, values); });
  return std::move(error).with_row_detail(relation.lock_id,
                                          fmt::format("Failing row contains {}.", row));
}

std::string RelationState::describe_key(const Index& index, const Datum* row) const {
  return parenthesised(index.columns(),
                       [&](ColumnId column) { return relation.columns()[column].name; }) +
         "=" + parenthesised(index.columns(), [&](ColumnId column) {
           return value_text(relation, column, row);
         });
}

}  // namespace tine::mvcc
