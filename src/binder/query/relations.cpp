#include "binder/query/relations.hpp"

#include <algorithm>
#include <utility>

#include "base/scope_exit.hpp"
#include "binder/procedure/variables.hpp"
#include "binder/query/ctes.hpp"
#include "binder/stored/resolution.hpp"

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
  const Override origin(context.origin, {.path = &view.path, .view = &view, .stored = &view.query});
  try {
    const parser::ParsedStatement parsed = parser::parse(view.query.text);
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

/// With a field for every column id, dropped columns included.
Range range_of_all(const catalog::Table& table, const Columns& columns) {
  Range range{.name = table.name, .relation = &table};
  range.fields.reserve(columns.size());
  for (size_t i = 0; i < columns.size(); ++i) {
    const catalog::Column& column = table.columns[i];
    range.fields.push_back({column.dropped ? "" : column.name, reference(columns[i])});
  }
  return range;
}

FromItem scan_all(Context& context, const catalog::Table& table) {
  auto scan = algebra::make<algebra::TableScan>();
  scan->table = &table;
  scan->alias = table.name;
  scan->sees_former_nulls = table.nulls_until && *table.nulls_until > context.options.snapshot;
  const Columns columns = new_row(context, table);
  for (uint32_t position = 0; position < columns.size(); ++position)
    scan->columns.push_back({position, columns[position]});
  FromItem item;
  item.ranges.emplace_back(range_of_all(table, columns)).scans = {{scan.get()}};
  item.plan = std::move(scan);
  return item;
}

void remove_nameless(Fields& fields) {
  std::erase_if(fields, [](const Field& field) { return field.name.empty(); });
}

/// Takes a range with a field for every column id to the names under which the text knows them.
void name_columns(Context& context, Range& range, const pg::RangeVar* name) {
  Resolution* const resolution = context.origin.resolution;
  if (resolution != nullptr) resolution->note_relation(name, range);

  algebra::ColumnSet dropped;
  if (range.source != nullptr && !(range.relation && range.relation->is_built_in())) {
    const std::vector<std::string>& names = range.source->columns;
    for (size_t i = 0; i < range.fields.size(); ++i) {
      if (range.fields[i].name.empty()) dropped.insert(range.fields[i].value->index);
      range.fields[i].name = i < names.size() ? names[i] : "";
    }
  }
  remove_nameless(range.fields);
  // The names of an alias go by position, among the columns that the text saw.
  if (name != nullptr) apply_alias(range, name->alias);
  std::erase_if(range.fields,
                [&](const Field& field) { return dropped.contains(field.value->index); });
  if (resolution != nullptr) resolution->relations.back().seen = range.fields;
}

const catalog::Source* find_source(const Context& context, const pg::RangeVar& name) {
  if (context.origin.stored == nullptr) return nullptr;
  for (const catalog::Source& source : context.origin.stored->sources) {
    if (source.qualifier == name.schemaname && source.name == name.relname) return &source;
  }
  return nullptr;
}

/// With a field for every column id.
FromItem scan_relation(Context& context, const catalog::Object& relation) {
  if (const auto* table = relation.as<catalog::Table>()) return scan_all(context, *table);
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
  const catalog::Source* source = find_source(context, name);
  const catalog::Object* relation = source != nullptr ? context.catalog.find(source->id) : nullptr;
  if (relation == nullptr)
    relation = &context.catalog.relation({name.schemaname, name.relname}, *context.origin.path);
  context.note_use(*relation, algebra::ObjectUse::Action::Select);

  FromItem item = scan_relation(context, *relation);
  Range& range = item.ranges.front();
  range.name = name.relname;
  range.source = source;
  name_columns(context, range, &name);
  if (auto* scan = item.plan->as<algebra::TableScan>()) scan->alias = range.name;
  return item;
}

}  // namespace

FromItem bind_relation(Scope& scope, const pg::RangeVar& name) {
  Context& context = scope.context;
  if (*name.schemaname == '\0') {
    if (std::optional<BoundQuery> cte = scan_cte(scope, name.relname)) {
      cte->is_lockable = true;  // As in PostgreSQL, FOR UPDATE passes it over.
      FromItem item = name_query(context, *std::move(cte), name.relname, name.alias);
      item.ranges.front().unlockable_kind = "a WITH query";
      return item;
    }
    const Variables* variables = context.origin.variables;
    if (const auto index = variables ? variables->find_table(name.relname) : std::nullopt) {
      return name_query(context, scan_table_parameter(context, *index), name.relname, name.alias);
    }
  }
  return bind_catalog_relation(context, name);
}

FromItem scan_table(Context& context, const catalog::Table& table, const pg::Alias* alias) {
  FromItem item = scan_all(context, table);
  Range& range = item.ranges.front();
  remove_nameless(range.fields);
  apply_alias(range, alias);
  range.scans.front().scan->alias = range.name;
  return item;
}

Columns new_row(Context& context, const catalog::Table& table) {
  Columns row;
  row.reserve(table.columns.size());
  for (const catalog::Column& column : table.columns)
    row.push_back(context.new_column(column.type));
  return row;
}

Columns scanned_row(const Range& table) {
  Columns row;
  for (const algebra::TableColumn& each : table.scans.front().scan->columns)
    row.push_back(each.column);
  return row;
}

Range rule_range(Context& context, const catalog::Table& table, const Columns& row) {
  Range range = range_of_all(table, row);
  range.source = &context.origin.stored->sources.front();
  range.name = range.source->name;
  name_columns(context, range, nullptr);
  return range;
}

Range table_range(const catalog::Table& table, const pg::Alias* alias, const Columns& columns) {
  Range range = range_of_all(table, columns);
  remove_nameless(range.fields);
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
  for (Field& field : query.fields) field.namesake.reset();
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
