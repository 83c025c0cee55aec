#include "binder/expression/names.hpp"

#include <utility>

#include "binder/expression/arrays.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"
#include "binder/procedure/variables.hpp"
#include "binder/query/table_functions.hpp"
#include "binder/stored/resolution.hpp"
#include "functions/lowering.hpp"

namespace tine::binder {
namespace {

bool is_star(const pg::Node& node) { return node.node_case == PG_QUERY__NODE__NODE_A_STAR; }

/// The range that all but the last part of a qualified name stand for.
const Range& qualifying_range(const Scope& scope, const pg::ColumnRef& name) {
  const pg::List parts = PG_LIST(name, fields);
  const pg::QualifiedName range = pg::qualified_name(parts.first(parts.size() - 1), name.location);
  return scope.range(range.schema, range.name, name.location);
}

std::optional<Variables::Binding> find_variable(const Scope& scope, std::string_view name) {
  const Variables* variables = scope.context.origin.variables;
  return variables != nullptr ? variables->find(name) : std::nullopt;
}

bool names_column(const Scope& scope, std::string_view name) {
  for (const Scope* level = &scope; level != nullptr; level = level->parent) {
    if (level->has_field(name)) return true;
  }
  return false;
}

const Field& named_field(Scope& scope, const pg::ColumnRef& name) {
  const pg::Node& last = *name.fields[name.n_fields - 1];
  const std::string_view column = pg::string(last);
  if (is_star(last)) throw not_supported("a whole row as a value");
  if (name.n_fields > 1) {
    const Range& range = qualifying_range(scope, name);
    if (const Field* field = find_field(range.fields, column, name.location)) return *field;
    throw Error(sqlstate::kUndefinedColumn, "column {}.{} does not exist", range.name, column)
        .at(name.location);
  }
  if (const Field* field = scope.find_field(column, name.location)) return *field;
  if (scope.find_range({}, column, name.location) != nullptr) {
    throw not_supported("a whole row as a value");
  }
  if (scope.clause == Clause::Default) {
    throw Error(sqlstate::kFeatureNotSupported,
                "cannot use column reference in DEFAULT expression");
  }
  throw Error(sqlstate::kUndefinedColumn, "column \"{}\" does not exist", column).at(name.location);
}

Fields mention_all(Scope& scope, const Fields& fields, int location) {
  for (const Field& field : fields) scope.mention(field, location);
  return fields;
}

/// The fields of a range that the star at `location` stands for.
Fields expand_range(Scope& scope, const Range& range, int location) {
  if (Resolution* resolution = scope.context.origin.resolution)
    resolution->note_star(range, location);
  return mention_all(scope, range.fields, location);
}

Fields record_members(Scope& scope, const pg::Node& record) {
  if (std::optional<Fields> row = bind_whole_row(scope, record)) return *std::move(row);
  Field field = bind_field(scope, record);
  if (field.members.empty()) {
    throw Error(sqlstate::kWrongObjectType, "type {} is not composite",
                type_name(field.value->type))
        .at(pg::location(record));
  }
  return std::move(field.members);
}

/// Whether the row that `fields` are of exists; null if it always does.
ExpressionPtr presence_of(const Scope& scope, const Fields& fields) {
  for (const Scope* level = &scope; level != nullptr; level = level->parent) {
    for (const Range& range : level->ranges) {
      if (!range.is_nullable || values_of(range.fields) != values_of(fields)) continue;
      const auto* table = range.relation ? range.relation->as<catalog::Table>() : nullptr;
      for (size_t i = 0; table != nullptr && i < table->columns.size(); ++i) {
        const Column& column = range.scans.front().scan->columns[i].column;
        if (table->columns[i].not_null) return is_not_null(reference(column));
      }
      throw not_supported("a whole row without a NOT NULL column from the nullable side of a join");
    }
  }
  return nullptr;
}

}  // namespace

ExpressionPtr bind_name(Scope& scope, const pg::ColumnRef& name, bool deliberate) {
  if (name.n_fields == 1) {
    const std::string_view word = pg::string(*name.fields[0]);
    if (const auto variable = find_variable(scope, word)) {
      Variables& variables = *scope.context.origin.variables;
      if (!deliberate && names_column(scope, word)) variables.warn_of_hiding(word, name.location);
      return variables.value_of(variable->index);
    }
  }
  return scope.mention(named_field(scope, name), name.location);
}

std::string_view bare_name(const pg::Node& node) {
  const pg::ColumnRef* name = PG_AS(node, COLUMN_REF, column_ref);
  return name != nullptr && name->n_fields == 1 ? pg::string(*name->fields[0]) : "";
}

std::optional<Fields> expand_star(Scope& scope, const pg::Node& node) {
  if (const pg::AIndirection* path = PG_AS(node, A_INDIRECTION, a_indirection)) {
    if (path->n_indirection != 1 || !is_star(*path->indirection[0])) return std::nullopt;
    return record_members(scope, *path->arg);
  }
  const pg::ColumnRef* name = PG_AS(node, COLUMN_REF, column_ref);
  if (name == nullptr || !is_star(*name->fields[name->n_fields - 1])) return std::nullopt;
  if (name->n_fields > 1) {
    return expand_range(scope, qualifying_range(scope, *name), name->location);
  }
  if (scope.ranges.empty()) {
    throw Error(sqlstate::kSyntaxError, "SELECT * with no tables specified is not valid")
        .at(name->location);
  }
  Fields all;
  for (const Range& range : scope.ranges) {
    if (!range.offers_fields) continue;
    for (Field& field : expand_range(scope, range, name->location)) {
      all.push_back(std::move(field));
    }
  }
  return all;
}

std::optional<Fields> bind_whole_row(Scope& scope, const pg::Node& node) {
  const pg::ColumnRef* name = PG_AS(node, COLUMN_REF, column_ref);
  if (name == nullptr) return std::nullopt;
  const std::string_view word = bare_name(node);
  if (word.empty()) return expand_star(scope, node);
  const Range* range = scope.find_range({}, word, name->location);
  if (range == nullptr || find_variable(scope, word) || names_column(scope, word)) {
    return std::nullopt;
  }
  return mention_all(scope, range->fields, name->location);
}

Field bind_field(Scope& scope, const pg::Node& node) {
  if (const pg::FuncCall* call = PG_AS(node, FUNC_CALL, func_call); call && returns_set(*call)) {
    return at_location(call->location, [&] { return bind_set_function(scope, *call); });
  }
  Field field{column_name(node), bind_expression(scope, node)};
  const pg::ColumnRef* name = PG_AS(node, COLUMN_REF, column_ref);
  if (name != nullptr && field.value->kind == ExpressionKind::Column &&
      field.value->type.id == TypeId::Text) {
    field.members = named_field(scope, *name).members;
  }
  return field;
}

ExpressionPtr bind_indirection(Scope& scope, const pg::AIndirection& node) {
  pg::List steps = PG_LIST(node, indirection);
  ExpressionPtr value;
  if (const std::string_view name = pg::string(*steps.front()); !name.empty()) {
    const Fields members = record_members(scope, *node.arg);
    const Field* member = find_field(members, name, Error::kNoPosition);
    if (member == nullptr) {
      throw Error(sqlstate::kUndefinedColumn, "could not identify column \"{}\" in record", name);
    }
    value = member->value;
    steps = steps.subspan(1);
  } else {
    value = bind_expression(scope, *node.arg);
  }
  if (steps.empty()) return value;
  const pg::AIndices* subscript = PG_AS(*steps.front(), A_INDICES, a_indices);
  if (subscript == nullptr || steps.size() > 1) {
    throw not_supported("a nested record or an array of several dimensions");
  }
  return bind_subscript(scope, std::move(value), *subscript);
}

ExpressionPtr record_text(Context& context, Expressions members) {
  for (ExpressionPtr& member : members) member = with_type(context, std::move(member));
  return algebra::call(&lowering::kRecordText, TypeId::Text, std::move(members));
}

std::optional<Field> bind_row_as_text(Scope& scope, const pg::Node& node) {
  Expressions members;
  ExpressionPtr exists;
  if (node.node_case == PG_QUERY__NODE__NODE_ROW_EXPR) {
    members = bind_row(scope, node);
  } else if (const std::optional<Fields> whole = bind_whole_row(scope, node)) {
    members = values_of(*whole);
    exists = presence_of(scope, *whole);
  } else {
    return std::nullopt;
  }
  Field field{column_name(node), record_text(scope.context, std::move(members))};
  for (const ExpressionPtr& member : field.value->arguments) field.members.push_back({{}, member});
  if (exists) field.value = if_then(std::move(exists), field.value);
  return field;
}

}  // namespace tine::binder
