#include "binder/query/relations.hpp"

#include <algorithm>
#include <utility>

#include "base/scope_exit.hpp"
#include "binder/procedure/variables.hpp"
#include "binder/query/ctes.hpp"

namespace tine::binder {
namespace {

void apply_alias(Range& range, const pg::Alias* alias) {
  if (alias == nullptr) return;
  range.name = alias->aliasname;
  range.is_aliased = true;
  rename_fields(range.fields, PG_LIST(*alias, colnames), range.name);
}

BoundQuery scan_system_table(Context& context, const catalog::SystemTable& table) {
  auto scan = algebra::make<algebra::FunctionScan>();
  scan->function = table.function;
  Fields fields;
  for (const NamedType& column : table.columns) {
    scan->columns.push_back(context.new_column(column.type));
    fields.push_back({column.name, reference(scan->columns.back())});
  }
  return {std::move(scan), std::move(fields)};
}

BoundQuery expand_view(Context& context, const catalog::View& view) {
  if (std::ranges::count(context.open_views, &view) > 0) {
    throw Error(sqlstate::kInvalidObjectDefinition,
                "infinite recursion detected in rules for relation \"{}\"", view.name);
  }
  context.open_views.push_back(&view);
  const ScopeExit close([&] { context.open_views.pop_back(); });
  const Override origin(context.origin, {.path = &view.path, .view = &view, .is_stored = true});
  try {
    const parser::ParsedStatement parsed = parser::parse(view.sql);
    const Override with(context.outermost_with, nullptr);
    const Override unnoticed(context.named_columns, {});
    BoundQuery query = bind_statement(context, nullptr, *parsed.node);
    if (!view.columns.empty() && view.columns.size() < query.fields.size()) {
      query.fields.resize(view.columns.size());
    }
    for (size_t i = 0; i < std::min(view.columns.size(), query.fields.size()); ++i) {
      query.fields[i].name = view.columns[i].name;
    }
    materialize(context, query);
    for (LockableScan& scan : query.scans) scan.views.push_back(&view);
    return query;
  } catch (Error& error) {
    error.position = Error::kNoPosition;  // It points into other text than the user's.
    if (error.context.empty()) error.context = fmt::format("view \"{}\"", view.name);
    throw;
  }
}

FromItem scan_relation(Context& context, const catalog::Object& relation) {
  if (const auto* table = relation.as<catalog::Table>())
    return scan_table(context, *table, nullptr);
  BoundQuery query;
  if (const auto* view = relation.as<catalog::View>()) {
    query = expand_view(context, *view);
  } else if (const auto* system_table = relation.as<catalog::SystemTable>()) {
    query = scan_system_table(context, *system_table);
  } else if (relation.kind == catalog::ObjectKind::Sequence) {
    throw not_supported("reading a sequence as a table")
        .with_hint("Use pg_sequences or currval().");
  } else {
    throw Error(sqlstate::kWrongObjectType, "\"{}\" is an index", relation.name);
  }
  FromItem item = name_query(context, std::move(query), relation.name, nullptr);
  item.ranges.front().relation = &relation;
  return item;
}

FromItem bind_catalog_relation(Context& context, const pg::RangeVar& name) {
  const catalog::QualifiedName spelling{name.schemaname, name.relname};
  const catalog::View* view = context.origin.view;
  const catalog::ViewSource* source = view != nullptr ? view->find_source(spelling) : nullptr;
  const catalog::Object* relation = source != nullptr ? context.catalog.find(source->id) : nullptr;
  if (relation == nullptr) relation = &context.catalog.relation(spelling, *context.origin.path);
  context.note_use(*relation, algebra::ObjectUse::Action::Select);

  FromItem item = scan_relation(context, *relation);
  Range& range = item.ranges.front();
  context.note_relation(*relation, columns_of(range.fields));
  range.name = name.relname;
  if (source != nullptr &&
      (!source->columns.empty() || relation->kind == catalog::ObjectKind::Table)) {
    for (size_t i = 0; i < range.fields.size(); ++i) {
      range.fields[i].name = i < source->columns.size() ? source->columns[i] : "";
    }
    std::erase_if(range.fields, [](const Field& field) { return field.name.empty(); });
  }
  apply_alias(range, name.alias);
  if (auto* scan = item.plan->as<algebra::TableScan>()) scan->alias = range.name;
  return item;
}

}  // namespace

FromItem bind_relation(Scope& scope, const pg::RangeVar& name) {
  Context& context = scope.context;
  if (*name.schemaname == '\0') {
    if (std::optional<BoundQuery> cte = scan_cte(scope, name.relname)) {
      cte->is_lockable = true;  // As in PostgreSQL, FOR UPDATE passes it over.
      return name_query(context, *std::move(cte), name.relname, name.alias);
    }
    const Variables* variables = context.origin.variables;
    if (const auto index = variables ? variables->find_table(name.relname) : std::nullopt) {
      return name_query(context, scan_table_parameter(context, *index), name.relname, name.alias);
    }
  }
  return bind_catalog_relation(context, name);
}

FromItem scan_table(Context& context, const catalog::Table& table, const pg::Alias* alias) {
  auto scan = algebra::make<algebra::TableScan>();
  scan->table = &table;
  Columns columns;
  for (const catalog::Column& column : table.columns) {
    columns.push_back(context.new_column(column.type));
    scan->columns.push_back({static_cast<uint32_t>(scan->columns.size()), columns.back()});
  }
  FromItem item;
  Range& range = item.ranges.emplace_back(table_range(table, alias, columns));
  range.scans = {{scan.get()}};
  scan->alias = range.name;
  item.plan = std::move(scan);
  return item;
}

Range table_range(const catalog::Table& table, const pg::Alias* alias, const Columns& columns) {
  Range range{.name = table.name, .relation = &table};
  range.fields.reserve(columns.size());
  for (size_t i = 0; i < columns.size(); ++i) {
    range.fields.push_back({table.columns[i].name, reference(columns[i])});
  }
  apply_alias(range, alias);
  return range;
}

Column row_id_of(Context& context, algebra::TableScan& scan) {
  if (!scan.row_id) scan.row_id = context.new_column(TypeId::BigInt);
  return *scan.row_id;
}

FromItem name_query(Context& context, BoundQuery query, std::string_view name,
                    const pg::Alias* alias) {
  materialize(context, query);
  FromItem item{std::move(query.plan)};
  item.ranges.push_back({.name = std::string(name),
                         .fields = std::move(query.fields),
                         .is_lockable = query.is_lockable,
                         .scans = std::move(query.scans)});
  apply_alias(item.ranges.front(), alias);
  return item;
}

BoundQuery scan_table_parameter(Context& context, uint32_t index) {
  auto scan = algebra::make<algebra::ArgumentScan>();
  scan->table_index = index;
  Fields fields;
  for (const algebra::Variable& column : context.origin.variables->table(index).columns) {
    scan->columns.push_back(
        {static_cast<uint32_t>(fields.size()), context.new_column(column.type)});
    fields.push_back({column.name, reference(scan->columns.back().column)});
  }
  return {.plan = std::move(scan), .fields = std::move(fields), .is_lockable = true};
}

}  // namespace tine::binder
