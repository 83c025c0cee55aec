#include "binder/scope.hpp"

#include <algorithm>
#include <utility>

#include "binder/stored/resolution.hpp"

namespace tine::binder {
namespace {

Error ambiguous_column(std::string_view name, int location) {
  return Error(sqlstate::kAmbiguousColumn, "column reference \"{}\" is ambiguous", name)
      .at(location);
}

bool lies_in_schema(const Range& range, std::string_view schema, const Context& context) {
  if (range.is_aliased) return false;
  if (range.source != nullptr && !range.source->schema.empty())
    return schema == range.source->schema ||
           (schema == "pg_temp" && range.source->schema.starts_with("pg_temp_"));
  if (range.relation == nullptr) return false;
  const catalog::Schema* found = context.catalog.find_schema(schema, *context.origin.path);
  return found != nullptr && found->id == range.relation->schema;
}

}  // namespace

std::string_view describe(Clause clause) {
  switch (clause) {
    case Clause::SelectList: return "the select list";
    case Clause::Having: return "HAVING";
    case Clause::Where:
    case Clause::ConflictCondition: return "WHERE";
    case Clause::From: return "FROM";
    case Clause::JoinCondition: return "JOIN conditions";
    case Clause::GroupBy: return "GROUP BY";
    case Clause::AggregateArgument: return "aggregate function arguments";
    case Clause::AggregateFilter: return "FILTER";
    case Clause::WindowArgument: return "window function arguments";
    case Clause::WindowDefinition: return "window definitions";
    case Clause::FrameOffset: return "window frames";
    case Clause::SetOrder: return "this ORDER BY";
    case Clause::Limit: return "LIMIT";
    case Clause::Offset: return "OFFSET";
    case Clause::Values: return "VALUES";
    case Clause::Set: return "UPDATE";
    case Clause::Returning: return "RETURNING";
    case Clause::Check: return "check constraints";
    case Clause::Default: return "DEFAULT expressions";
    case Clause::Transform: return "transform expressions";
    case Clause::CopyCondition: return "COPY FROM WHERE conditions";
    case Clause::Argument: return "arguments and assignments";
  }
  return {};
}

const Field* find_field(const Fields& fields, std::string_view name, int location) {
  const Field* found = nullptr;
  for (const Field& field : fields) {
    if (field.name != name) continue;
    if (found != nullptr) throw ambiguous_column(name, location);
    found = &field;
  }
  return found;
}

const Field* Scope::find_field(std::string_view name, int location) {
  const Field* found = nullptr;
  for (const Scope* level = this; level != nullptr && found == nullptr; level = level->parent) {
    for (const Range& range : level->ranges) {
      if (!range.offers_fields) continue;
      const Field* field = binder::find_field(range.fields, name, location);
      if (field != nullptr && found != nullptr) throw ambiguous_column(name, location);
      if (field != nullptr) found = field;
    }
  }
  return found;
}

const Range* Scope::find_range(std::string_view schema, std::string_view name, int location) const {
  const Range* found = nullptr;
  for (const Scope* level = this; level != nullptr && found == nullptr; level = level->parent) {
    for (const Range& range : level->ranges) {
      if (range.name != name || (!schema.empty() && !lies_in_schema(range, schema, context))) {
        continue;
      }
      if (found != nullptr) {
        throw Error(SqlState("42P09"), "table reference \"{}\" is ambiguous", name).at(location);
      }
      found = &range;
    }
  }
  return found;
}

const Range& Scope::range(std::string_view schema, std::string_view name, int location) const {
  if (const Range* found = find_range(schema, name, location)) return *found;
  for (const Scope* level = this; level != nullptr; level = level->parent) {
    for (const Range& range : level->ranges) {
      if (!range.is_aliased || range.relation == nullptr || range.relation->name != name) continue;
      throw Error(sqlstate::kUndefinedTable,
                  "invalid reference to FROM-clause entry for table \"{}\"", name)
          .with_hint(
              fmt::format("Perhaps you meant to reference the table alias \"{}\".", range.name))
          .at(location);
    }
  }
  throw Error(sqlstate::kUndefinedTable, "missing FROM-clause entry for table \"{}\"", name)
      .at(location);
}

bool Scope::has_field(std::string_view name) const {
  return std::ranges::any_of(ranges, [&](const Range& range) {
    return range.offers_fields && std::ranges::count(range.fields, name, &Field::name) > 0;
  });
}

const ExpressionPtr& Scope::mention(const Field& field, int location) {
  context.named_columns.insert(field.value->index);
  if (Resolution* resolution = context.origin.resolution) resolution->note_mention(field, location);
  for (Scope* level = this; level != nullptr; level = level->parent) {
    if (level->clause == Clause::SelectList || level->clause == Clause::Having) {
      level->mentions.push_back({field.value->index, location});
    }
  }
  return field.value;
}

algebra::ColumnSet Scope::columns() const {
  algebra::ColumnSet result;
  for (const Range& range : ranges) {
    for (const Field& field : range.fields) {
      result.insert(field.value->index);
      for (const Field& member : field.members) result.insert(member.value->index);
    }
  }
  return result;
}

bool Scope::has_group_result_among(const algebra::ColumnSet& columns) const {
  const auto is_among = [&](const auto& call) { return columns.contains(call.result.id); };
  return std::ranges::any_of(aggregates, is_among) || std::ranges::any_of(groupings, is_among);
}

bool Scope::may_lift_literals() const {
  switch (clause) {
    case Clause::SelectList: return has_plain_select_list;
    case Clause::Where:
    case Clause::ConflictCondition:
    case Clause::JoinCondition:
    case Clause::Values:
    case Clause::Set:
    case Clause::Returning:
    case Clause::Argument: return true;
    default: return false;
  }
}

void rename_fields(Fields& fields, pg::List names, std::string_view owner) {
  if (names.size() > fields.size()) {
    throw Error(sqlstate::kInvalidColumnReference,
                "table \"{}\" has {} columns available but {} columns specified", owner,
                fields.size(), names.size());
  }
  for (size_t i = 0; i < names.size(); ++i) {
    fields[i].name = pg::string(*names[i]);
    fields[i].namesake.reset();
  }
}

void add_ranges(Ranges& ranges, Ranges added) {
  for (Range& range : added) {
    for (const Range& other : ranges) {
      if (range.name.empty() || other.name != range.name) continue;
      // Tables of one name in two schemas can be told apart.
      if (!range.is_aliased && !other.is_aliased && range.relation != nullptr &&
          other.relation != nullptr && range.relation != other.relation) {
        continue;
      }
      throw Error(sqlstate::kDuplicateAlias, "table name \"{}\" specified more than once",
                  range.name);
    }
    ranges.push_back(std::move(range));
  }
}

Expressions values_of(const Fields& fields) {
  Expressions values;
  values.reserve(fields.size());
  for (const Field& field : fields) values.push_back(field.value);
  return values;
}

Columns columns_of(const Fields& fields) {
  Columns columns;
  columns.reserve(fields.size());
  for (const Field& field : fields) columns.push_back(column_of(field.value));
  return columns;
}

}  // namespace tine::binder
