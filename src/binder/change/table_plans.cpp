#include "binder/change/table_plans.hpp"

#include <algorithm>

#include "algebra/sources.hpp"
#include "binder/change/write.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/names.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/relations.hpp"
#include "binder/statement.hpp"
#include "binder/stored/rules.hpp"
#include "catalog/key_conversion.hpp"

namespace tine::binder {
namespace {

using TableUse = algebra::ObjectUse::Action;

/// `bind` gives the plan and the result.
algebra::Statement plan_of(algebra::Statement::Command command, const BindOptions& options,
                           FunctionRef<BoundQuery(Context&)> bind) {
  return bind_with_parameters({}, options, [&](Context& context) {
    context.statement.command = command;
    set_result(context, bind(context));
  });
}

void note_use_by_rule(Context& context, const catalog::Table& table, TableUse action) {
  context.statement.uses.push_back({.object = table.id, .action = action, .by_rule = true});
}

OperatorPtr feed_of(const Columns& columns) {
  auto feed = algebra::make<algebra::FeedScan>();
  for (uint32_t position = 0; position < columns.size(); ++position)
    feed->columns.push_back({position, columns[position]});
  return feed;
}

Fields fields_at(const catalog::Table& table, const Columns& row,
                 std::span<const uint32_t> positions) {
  Fields fields;
  for (const uint32_t position : positions)
    fields.push_back({table.columns[position].name, reference(row[position])});
  return fields;
}

/// Lets the rows of an insert pass only if they meet a condition over the whole row.
void filter_input(Context& context, algebra::Insert& insert, const pg::Node& condition) {
  Scope scope(context, nullptr);
  scope.clause = Clause::CopyCondition;
  scope.ranges.push_back(table_range(*insert.table, nullptr, insert.values));
  const ExpressionPtr filter = bind_condition(scope, condition, "WHERE");
  add_map(insert.inputs.front(), std::move(scope.precomputed));
  add_filter(insert.inputs.front(), filter);
}

ExpressionPtr converted(Context& context, ExpressionPtr value, const catalog::Column& column,
                        bool by_using) {
  if (!can_coerce(value->type, column.type, CastContext::Assignment)) {
    throw Error(sqlstate::kDatatypeMismatch,
                "{}column \"{}\" cannot be cast automatically to type {}",
                by_using ? "result of USING clause for " : "", column.name, to_string(column.type))
        .with_hint(by_using ? "You might need to add an explicit cast."
                            : "You might need to specify a USING expression.");
  }
  return coerce(context, std::move(value), column.type, CastContext::Assignment);
}

/// A table's rows, and what becomes of their values in a draft.
struct RewrittenRows {
  RewrittenRows(Context& context, const catalog::Table& table, const catalog::Table& draft,
                Conversion conversion)
      : context(context), draft(draft), conversion(conversion), scope(context, nullptr) {
    FromItem item = scan_table(context, table, nullptr);
    old_row = scanned_row(item.ranges.front());
    plan = std::move(item.plan);
    scope.clause = Clause::Transform;
    scope.ranges = std::move(item.ranges);
  }

  ExpressionPtr value(uint32_t position) {
    ExpressionPtr old = reference(old_row[position]);
    const bool by_using = conversion.value != nullptr && position == conversion.position;
    if (by_using) {
      const std::optional<Field> row = bind_row_as_text(scope, *conversion.value);
      old = row ? row->value : bind_expression(scope, *conversion.value);
    }
    return converted(context, std::move(old), draft.columns[position], by_using);
  }

  Context& context;
  const catalog::Table& draft;
  Conversion conversion;
  Scope scope;
  OperatorPtr plan;
  Columns old_row;
};

ExpressionPtr value_after_action(Context& context, const catalog::Table& table,
                                 const catalog::ForeignKey& key, catalog::ReferentialAction action,
                                 uint32_t part) {
  const catalog::Column& column = table.columns[key.columns[part]];
  if (action == catalog::ReferentialAction::SetNull) return null_of(column.type);
  if (action == catalog::ReferentialAction::SetDefault) return default_value(column);
  const auto& referenced = *context.catalog.find<catalog::Table>(key.referenced_table);
  const Type type = referenced.columns[key.referenced_columns[part]].type;
  return coerce_to_target(context, algebra::parameter(part, type), column.type, column.name);
}

/// A table's rows, for a search on behalf of its rules.
struct SearchedRows {
  SearchedRows(Context& context, const catalog::Table& table) {
    note_use_by_rule(context, table, TableUse::Select);
    FromItem item = scan_table(context, table, nullptr);
    row = scanned_row(item.ranges.front());
    plan = std::move(item.plan);
  }

  BoundQuery first_where(const ExpressionPtr& condition, Fields fields = {}) {
    add_filter(plan, condition);
    auto limit = algebra::make<algebra::Limit>(std::move(plan));
    limit->count = bigint_constant(1);
    return {std::move(limit), std::move(fields)};
  }

  OperatorPtr plan;
  Columns row;
};

}  // namespace

algebra::Statement bind_load(const catalog::Table& table, std::span<const uint32_t> positions,
                             const pg::Node* condition, const BindOptions& options) {
  return plan_of(algebra::Statement::Command::Insert, options, [&](Context& context) {
    context.note_use(table, TableUse::Insert);
    Fields given = fields_at(table, new_row(context, table), positions);
    auto insert = make_insert(context, table, positions, {feed_of(columns_of(given)), given});
    if (condition != nullptr) filter_input(context, *insert, *condition);
    return BoundQuery{std::move(insert)};
  });
}

algebra::Statement bind_unload(const catalog::Table& table, std::span<const uint32_t> positions,
                               const BindOptions& options) {
  return plan_of(algebra::Statement::Command::Select, options, [&](Context& context) {
    context.note_use(table, TableUse::Select);
    FromItem rows = scan_table(context, table, nullptr);
    return BoundQuery{std::move(rows.plan),
                      fields_at(table, scanned_row(rows.ranges.front()), positions)};
  });
}

algebra::Statement bind_fill(const catalog::Table& draft, const parser::ParsedStatement& parsed,
                             const pg::Node& query, const BindOptions& options) {
  return bind_with_parameters(parsed.text, options, [&](Context& context) {
    context.statement.command = algebra::Statement::Command::Insert;
    context.outermost_with = with_clause_of(query);
    BoundQuery source = bind_statement(context, nullptr, query, {.is_outermost = true});
    materialize(context, source);
    if (!std::ranges::equal(types_of(values_of(source.fields)), draft.columns, {}, {},
                            &catalog::Column::type)) {
      throw Error(sqlstate::kSerializationFailure,
                  "could not serialize access: the columns of the query have changed");
    }
    set_result(context, {make_insert(context, draft, draft.live_columns(), std::move(source))});
  });
}

algebra::Statement bind_rewrite(const catalog::Table& table, const catalog::Table& draft,
                                Conversion conversion, const BindOptions& options) {
  return plan_of(algebra::Statement::Command::Insert, options, [&](Context& context) {
    context.note_use(table, TableUse::Select);
    RewrittenRows rows(context, table, draft, conversion);
    std::vector<uint32_t> positions = draft.live_columns();
    std::erase_if(positions, [&](uint32_t position) { return position >= table.columns.size(); });
    BoundQuery source{std::move(rows.plan)};
    for (const uint32_t position : positions) source.fields.push_back({{}, rows.value(position)});
    add_map(source.plan, std::move(rows.scope.precomputed));
    return BoundQuery{make_insert(context, draft, positions, std::move(source))};
  });
}

bool keeps_stored_values(const catalog::Table& table, const catalog::Table& draft,
                         Conversion conversion, const BindOptions& options) {
  Context context(options);
  RewrittenRows rows(context, table, draft, conversion);
  ExpressionPtr value = rows.value(conversion.position);
  while (value->kind == ExpressionKind::Relabel) value = value->arguments[0];
  return value->kind == ExpressionKind::Column &&
         value->index == rows.old_row[conversion.position].id;
}

algebra::Statement bind_default_value(const catalog::Column& column, const BindOptions& options) {
  return plan_of(algebra::Statement::Command::Select, options, [&](Context& /*context*/) {
    return BoundQuery{single_row(), {{column.name, default_value(column)}}};
  });
}

algebra::Statement bind_key_action(catalog::ObjectId table_id, catalog::ObjectId key_id,
                                   bool for_update, const BindOptions& options) {
  const catalog::Table& table = *options.catalog.find<catalog::Table>(table_id);
  const catalog::ForeignKey& key =
      *std::ranges::find(table.foreign_keys, key_id, &catalog::ForeignKey::id);
  const catalog::ReferentialAction action = for_update ? key.on_update : key.on_delete;
  const bool deletes = action == catalog::ReferentialAction::Cascade && !for_update;
  const auto command =
      deletes ? algebra::Statement::Command::Delete : algebra::Statement::Command::Update;
  return plan_of(command, options, [&](Context& context) {
    note_use_by_rule(context, table, deletes ? TableUse::Delete : TableUse::Update);
    ChosenRows rows{table, nullptr, context.new_column(TypeId::BigInt), new_row(context, table)};
    Columns fed = rows.columns;
    fed.push_back(rows.row_id);
    rows.plan = feed_of(fed);
    if (deletes) return BoundQuery{make_delete(rows)};

    std::vector<algebra::Assignment> assignments;
    for (size_t i = 0; i < key.columns.size(); ++i) {
      const uint32_t position = key.columns[i];
      // A key may name a column twice.
      if (std::ranges::count(assignments, position, &algebra::Assignment::position) > 0) continue;
      assignments.push_back({position, value_after_action(context, table, key, action, i)});
    }
    return BoundQuery{make_update(context, rows, assignments)};
  });
}

algebra::Statement bind_search_for_null(const catalog::Table& table, uint32_t position,
                                        const BindOptions& options) {
  return plan_of(algebra::Statement::Command::Select, options, [&](Context& context) {
    SearchedRows rows(context, table);
    return rows.first_where(algebra::is_null(reference(rows.row[position])));
  });
}

algebra::Statement bind_search_against(const catalog::Table& table, const catalog::Check& check,
                                       const BindOptions& options) {
  return plan_of(algebra::Statement::Command::Select, options, [&](Context& context) {
    SearchedRows rows(context, table);
    return rows.first_where(algebra::negation(condition_over(table, check, rows.row)));
  });
}

algebra::Statement bind_search_for_orphan(const catalog::Table& table,
                                          const catalog::ForeignKey& key,
                                          const BindOptions& options) {
  return plan_of(algebra::Statement::Command::Select, options, [&](Context& context) {
    SearchedRows children(context, table);
    SearchedRows parents(context, *options.catalog.find<catalog::Table>(key.referenced_table));
    Expressions present;
    Expressions matched;
    for (size_t i = 0; i < key.columns.size(); ++i) {
      ExpressionPtr own = reference(children.row[key.columns[i]]);
      const ExpressionPtr referenced = reference(parents.row[key.referenced_columns[i]]);
      present.push_back(is_not_null(own));
      if (catalog::merges_key_values(own->type, referenced->type))
        own = coerce(context, std::move(own), referenced->type.unmodified());
      matched.push_back(compare_values(context, Comparison::Equal, own, referenced));
    }
    add_filter(parents.plan, all_of(matched));
    const auto has_parent = std::make_shared<const Expression>(
        Expression{.kind = ExpressionKind::Subquery,
                   .type = TypeId::Boolean,
                   .subquery = {algebra::Subquery::Kind::Exists, std::move(parents.plan)}});
    return children.first_where(
        all_of({key.match_full ? any_of(present) : all_of(present), algebra::negation(has_parent)}),
        fields_at(table, children.row, key.columns));
  });
}

}  // namespace tine::binder
