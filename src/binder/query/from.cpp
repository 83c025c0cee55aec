#include "binder/query/from.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/relations.hpp"
#include "binder/query/table_functions.hpp"
#include "binder/stored/resolution.hpp"
#include "parser/limits.hpp"

namespace tine::binder {
namespace {

using algebra::JoinKind;

/// The columns that `*` would give.
Fields offered_fields(const Ranges& ranges) {
  Fields fields;
  for (const Range& range : ranges) {
    if (range.offers_fields) fields.insert(fields.end(), range.fields.begin(), range.fields.end());
  }
  return fields;
}

std::vector<std::string> common_names(const Fields& left, const Fields& right) {
  std::vector<std::string> names;
  for (const Field& field : left) {
    if (std::ranges::count(right, field.name, &Field::name) > 0 &&
        std::ranges::count(names, field.name) == 0) {
      names.push_back(field.name);
    }
  }
  return names;
}

ExpressionPtr take_using_column(Context& context, Fields& fields, const std::string& name,
                                std::string_view side) {
  const auto count = std::ranges::count(fields, name, &Field::name);
  if (count == 0) {
    throw Error(sqlstate::kUndefinedColumn,
                "column \"{}\" specified in USING clause does not exist in {} table", name, side);
  }
  if (count > 1) {
    throw Error(sqlstate::kAmbiguousColumn,
                "common column name \"{}\" appears more than once in {} table", name, side);
  }
  const auto field = std::ranges::find(fields, name, &Field::name);
  ExpressionPtr value = field->value;
  context.named_columns.insert(value->index);
  if (Resolution* resolution = context.origin.resolution) resolution->trace.push_back(value->index);
  fields.erase(field);
  return value;
}

/// What USING or NATURAL comes to.
struct MergedColumns {
  Expressions equalities;
  std::vector<Definition> definitions;  ///< To be evaluated above the join.
  Fields merged;
  Fields others;
};

MergedColumns merge_columns(Context& context, const pg::JoinExpr& join, Fields left, Fields right) {
  MergedColumns result;
  for (const std::string& name :
       join.is_natural ? common_names(left, right) : pg::strings(PG_LIST(join, using_clause))) {
    if (std::ranges::count(result.merged, name, &Field::name) > 0) {
      throw Error(sqlstate::kDuplicateColumn,
                  "column name \"{}\" appears more than once in USING clause", name);
    }
    Expressions sides = {take_using_column(context, left, name, "left"),
                         take_using_column(context, right, name, "right")};
    const Expressions compared = sides;
    unify(context, sides, "JOIN/USING", Scales::Keep);
    result.equalities.push_back(
        compare_values(context, Comparison::Equal, compared[0], compared[1]));
    ExpressionPtr value = sides[join.jointype == PG_QUERY__JOIN_TYPE__JOIN_RIGHT ? 1 : 0];
    if (join.jointype == PG_QUERY__JOIN_TYPE__JOIN_FULL) value = coalesce(sides[0], sides[1]);
    if (value->kind != ExpressionKind::Column) value = context.define(result.definitions, value);
    result.merged.push_back({name, std::move(value)});
  }
  result.others = std::move(left);
  std::ranges::move(right, std::back_inserter(result.others));
  return result;
}

/// `(a JOIN b ...) AS alias` hides the names inside.
Range aliased_join(const Ranges& inner, const pg::Alias& alias) {
  Range range{.name = alias.aliasname, .fields = offered_fields(inner), .is_aliased = true};
  for (Field& field : range.fields) field.namesake.reset();
  rename_fields(range.fields, PG_LIST(alias, colnames), range.name);
  for (const Range& part : inner) {
    range.is_nullable |= part.is_nullable;
    range.is_lockable &= part.is_lockable;
    range.scans.insert(range.scans.end(), part.scans.begin(), part.scans.end());
  }
  return range;
}

/// While it runs, the scope's ranges are those that a lateral item may refer to.
class FromBinder {
 public:
  explicit FromBinder(Scope& scope) : scope_(scope), context_(scope.context) {}

  void add_item(const pg::Node& node, OperatorPtr& plan) {
    const size_t laterals_before = laterals_;
    FromItem item = bind_item(node);
    const bool lateral = plan && laterals_ > laterals_before && depends_on(*item.plan, *plan);
    add_join(plan, std::move(item.plan), lateral);
    add_ranges(scope_.ranges, std::move(item.ranges));
  }

 private:
  static bool depends_on(const algebra::Operator& right, const algebra::Operator& left) {
    return free_columns(right).intersects(produced_set(left));
  }

  FromItem bind_item(const pg::Node& node) {
    const auto level = context_.descend();
    if (node.node_case == PG_QUERY__NODE__NODE_JOIN_EXPR) return bind_join(*node.join_expr);
    if (++tables_ > parser::kMaxJoinedTables) {
      throw Error(sqlstate::kStatementTooComplex, "FROM has more than {} items",
                  parser::kMaxJoinedTables);
    }
    switch (node.node_case) {
      case PG_QUERY__NODE__NODE_RANGE_VAR:
        return at_location(node.range_var->location,
                           [&] { return bind_relation(scope_, *node.range_var); });
      case PG_QUERY__NODE__NODE_RANGE_SUBSELECT: return bind_subselect(*node.range_subselect);
      case PG_QUERY__NODE__NODE_RANGE_FUNCTION: return bind_functions(*node.range_function);
      case PG_QUERY__NODE__NODE_RANGE_TABLE_SAMPLE:
        throw not_supported("TABLESAMPLE").at(pg::location(node));
      default: throw not_supported("XMLTABLE").at(pg::location(node));
    }
  }

  FromItem bind_subselect(const pg::RangeSubselect& item) {
    if (item.lateral) ++laterals_;
    BoundQuery query =
        bind_query(context_, item.lateral ? &scope_ : scope_.parent, *item.subquery->select_stmt);
    return name_query(context_, std::move(query), {}, item.alias);
  }

  FromItem bind_functions(const pg::RangeFunction& item) {
    ++laterals_;
    BoundQuery query = bind_function_item(scope_, item);
    query.is_lockable = true;
    const std::string name = column_name(*pg::items(*item.functions[0]).front());
    FromItem result = name_query(context_, std::move(query), name, item.alias);
    result.ranges.front().unlockable_kind = "a function";
    return result;
  }

  FromItem bind_right_side(const pg::Node& node, Ranges& left) {
    Ranges& visible = scope_.ranges;
    const auto outside = static_cast<ptrdiff_t>(visible.size());
    std::ranges::move(left, std::back_inserter(visible));
    FromItem right = bind_item(node);
    std::move(visible.begin() + outside, visible.end(), left.begin());
    visible.erase(visible.begin() + outside, visible.end());
    return right;
  }

  FromItem bind_join(const pg::JoinExpr& join) {
    FromItem left = bind_item(*join.larg);
    const size_t laterals_before = laterals_;
    FromItem right = bind_right_side(*join.rarg, left.ranges);
    const bool lateral = laterals_ > laterals_before && depends_on(*right.plan, *left.plan);

    const bool is_right = join.jointype == PG_QUERY__JOIN_TYPE__JOIN_RIGHT;
    const bool is_full = join.jointype == PG_QUERY__JOIN_TYPE__JOIN_FULL;
    const bool is_inner = join.jointype == PG_QUERY__JOIN_TYPE__JOIN_INNER;
    if (lateral && (is_right || is_full)) {
      throw Error(sqlstate::kInvalidColumnReference, "invalid reference to FROM-clause entry")
          .with_detail("The combining JOIN type must be INNER or LEFT for a LATERAL reference.");
    }
    for (Range& range : left.ranges) range.is_nullable |= is_right || is_full;
    for (Range& range : right.ranges) range.is_nullable |= !is_inner && !is_right;

    Scope sides(context_, scope_.parent);
    std::vector<Definition> merged_values;
    const ExpressionPtr condition = bind_join_condition(sides, join, std::move(left.ranges),
                                                        std::move(right.ranges), merged_values);
    if (is_right) std::swap(left.plan, right.plan);
    const JoinKind kind = is_inner ? JoinKind::Inner : is_full ? JoinKind::Full : JoinKind::Left;
    add_join(left.plan, std::move(right.plan), lateral, kind, condition);
    add_map(left.plan, std::move(merged_values));
    if (join.alias != nullptr) sides.ranges = {aliased_join(sides.ranges, *join.alias)};
    return {std::move(left.plan), std::move(sides.ranges)};
  }

  /// Also leaves the join's ranges in `sides`.
  ExpressionPtr bind_join_condition(Scope& sides, const pg::JoinExpr& join, Ranges left,
                                    Ranges right, std::vector<Definition>& merged_values) {
    const bool merges = join.is_natural || join.n_using_clause > 0;
    MergedColumns columns;
    if (merges)
      columns = merge_columns(context_, join, offered_fields(left), offered_fields(right));
    sides.ranges = std::move(left);
    add_ranges(sides.ranges, std::move(right));
    if (!merges) return bind_filter(sides, join.quals, Clause::JoinCondition);

    for (Range& range : sides.ranges) range.offers_fields = false;
    if (const pg::Alias* alias = join.join_using_alias) {
      add_ranges(sides.ranges, {{.name = alias->aliasname,
                                 .fields = columns.merged,
                                 .is_aliased = true,
                                 .offers_fields = false,
                                 .unlockable_kind = "a join"}});
    }
    std::ranges::move(columns.others, std::back_inserter(columns.merged));
    sides.ranges.push_back({.fields = std::move(columns.merged)});
    merged_values = std::move(columns.definitions);
    return columns.equalities.empty() ? nullptr : all_of(columns.equalities);
  }

  Scope& scope_;
  Context& context_;
  size_t laterals_ = 0;  ///< Items so far that may refer to those before them.
  size_t tables_ = 0;
};

}  // namespace

void bind_from(Scope& scope, pg::List items, OperatorPtr& plan) {
  const Override in_from(scope.clause, Clause::From);
  FromBinder binder(scope);
  for (const pg::Node* item : items) binder.add_item(*item, plan);
}

void bind_where(Scope& scope, const pg::Node* condition, OperatorPtr& plan) {
  const ExpressionPtr filter = bind_filter(scope, condition, Clause::Where);
  add_map(plan, std::exchange(scope.precomputed, {}));
  add_filter(plan, filter);
}

}  // namespace tine::binder
