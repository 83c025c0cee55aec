#include "binder/change/write.hpp"

#include <algorithm>

#include "binder/expression/typing.hpp"
#include "binder/query/relations.hpp"
#include "binder/stored/rules.hpp"

namespace tine::binder {
namespace {

/// A check that held for the old row holds for the new one, unless it reads what changes.
bool may_fail(const catalog::Check& check, std::span<const algebra::Assignment> assignments) {
  return !check.validated || check.columns().empty() ||
         std::ranges::any_of(assignments, [&](const algebra::Assignment& assignment) {
           return std::ranges::binary_search(check.columns(), assignment.position);
         });
}

}  // namespace

std::unique_ptr<algebra::Insert> make_insert(Context& context, const catalog::Table& table,
                                             std::span<const uint32_t> positions,
                                             BoundQuery source) {
  Fields row(table.columns.size());
  for (size_t i = 0; i < source.fields.size(); ++i)
    row[positions[i]].value = source.fields[i].value;
  for (size_t position = 0; position < row.size(); ++position) {
    const catalog::Column& column = table.columns[position];
    ExpressionPtr& value = row[position].value;
    value =
        value ? coerce_to_target(context, value, column.type, column.name) : default_value(column);
  }
  source.fields = std::move(row);

  auto insert = algebra::make<algebra::Insert>();
  insert->table = &table;
  insert->stored = new_row(context, table);
  materialize(context, source);
  insert->inputs.push_back(std::move(source.plan));
  insert->values = columns_of(source.fields);
  insert->checks = checks_over(table, insert->stored, [](const catalog::Check&) { return true; });
  return insert;
}

OperatorPtr make_update(Context& context, ChosenRows& rows,
                        std::span<const algebra::Assignment> assignments) {
  auto update = algebra::make<algebra::Update>();
  update->table = &rows.table;
  update->row_id = rows.row_id;
  std::vector<Definition> values;
  for (const algebra::Assignment& assignment : assignments) {
    rows.columns[assignment.position] = column_of(context.define(values, assignment.value));
    update->values.push_back({assignment.position, rows.columns[assignment.position]});
  }
  add_map(rows.plan, std::move(values));
  update->inputs.push_back(std::move(rows.plan));
  update->checks = checks_over(rows.table, rows.columns, [&](const catalog::Check& check) {
    return may_fail(check, assignments);
  });
  return update;
}

OperatorPtr make_delete(ChosenRows& rows) {
  auto removal = algebra::make<algebra::Delete>(std::move(rows.plan));
  removal->table = &rows.table;
  removal->row_id = rows.row_id;
  return removal;
}

}  // namespace tine::binder
