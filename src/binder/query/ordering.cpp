#include "binder/query/ordering.hpp"

#include <algorithm>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/collations.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/names.hpp"
#include "binder/expression/operators.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/set_operations.hpp"

namespace tine::binder {
namespace {

void add_sort_keys(const pg::SortBy& item, const Expressions& values, std::vector<SortKey>& keys) {
  bool descending = item.sortby_dir == PG_QUERY__SORT_BY_DIR__SORTBY_DESC;
  if (item.sortby_dir == PG_QUERY__SORT_BY_DIR__SORTBY_USING) {
    const std::string symbol = operator_symbol(PG_LIST(item, use_op));
    if (symbol != "<" && symbol != ">") {
      throw Error(sqlstate::kWrongObjectType, "operator {} is not a valid ordering operator",
                  symbol)
          .at(item.location);
    }
    descending = symbol == ">";
  }
  const bool nulls_first = item.sortby_nulls == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_DEFAULT
                               ? descending
                               : item.sortby_nulls == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_FIRST;
  for (const ExpressionPtr& value : values) keys.push_back({value, descending, nulls_first});
}

Expressions bind_sortable_row(Scope& scope, const pg::Node& node) {
  Expressions values = bind_row(scope, node);
  for (ExpressionPtr& value : values) value = uncollated(sortable(scope.context, std::move(value)));
  return values;
}

Expressions bind_order_item(Scope& scope, const pg::Node& item, Fields& fields,
                            std::string_view clause) {
  Field* field = find_output(item, fields, clause, true);
  if (field == nullptr) return bind_sortable_row(scope, item);
  if (!field->members.empty()) return values_of(field->members);
  field->value = sortable(scope.context, field->value);
  return {field->value};
}

bool contains(const Expressions& values, const ExpressionPtr& wanted) {
  return std::ranges::any_of(
      values, [&](const auto& value) { return equal(*uncollated(value), *uncollated(wanted)); });
}

void check_distinct_on(const Ordering& ordering) {
  Expressions sorted;
  for (const SortKey& key : ordering.keys) {
    if (contains(ordering.distinct_on, key.value)) {
      sorted.push_back(key.value);
      continue;
    }
    const auto is_sorted = [&](const ExpressionPtr& value) { return contains(sorted, value); };
    if (std::ranges::all_of(ordering.distinct_on, is_sorted)) return;
    throw Error(sqlstate::kInvalidColumnReference,
                "SELECT DISTINCT ON expressions must match initial ORDER BY expressions");
  }
}

/// Evaluates keys into columns, and with them the fields that are the same, so that what is shown
/// is what was sorted by.
void evaluate_keys(Context& context, BoundQuery& query, Ordering& ordering) {
  std::vector<Definition> definitions;
  const auto evaluate = [&](ExpressionPtr& value, bool must) {
    if (value->kind == ExpressionKind::Column) return;
    const auto known = std::ranges::find_if(
        definitions, [&](const Definition& other) { return equal(*other.value, *value); });
    if (known != definitions.end()) {
      value = reference(known->column);
    } else if (must) {
      value = context.define(definitions, value);
    }
  };
  for (SortKey& key : ordering.keys) evaluate(key.value, true);
  for (ExpressionPtr& value : ordering.distinct_on) evaluate(value, true);
  // A subquery becomes a join, which is freer below the sort. But it must not run, and perhaps
  // fail, for rows that a LIMIT drops.
  for (Field& field : query.fields) {
    evaluate(field.value, !ordering.is_limited && has_subquery(*field.value) &&
                              !used_columns(*field.value).intersects(ordering.later_columns));
  }
  add_map(query.plan, std::move(definitions));
}

/// Returns each row's number or rank. Without any key, rows are numbered as they come.
ExpressionPtr number_rows(Context& context, OperatorPtr& plan, algebra::WindowFunction numbering,
                          Expressions partition = {}, std::vector<SortKey> order = {}) {
  auto window = algebra::make<algebra::Window>(std::move(plan));
  window->partition = std::move(partition);
  window->order = std::move(order);
  const Column number = context.new_column(TypeId::BigInt);
  window->calls.push_back({.result = number, .function = numbering});
  plan = std::move(window);
  return reference(number);
}

void add_distinct(Context& context, BoundQuery& query, std::vector<SortKey>& keys) {
  for (Field& field : query.fields) field.value = with_type(context, field.value);
  const Expressions before = values_of(query.fields);
  remove_duplicates(context, query);
  for (SortKey& key : keys) {
    const auto same = std::ranges::find_if(
        before, [&](const ExpressionPtr& value) { return contains({value}, key.value); });
    if (same == before.end()) {
      throw Error(sqlstate::kInvalidColumnReference,
                  "for SELECT DISTINCT, ORDER BY expressions must appear in select list");
    }
    key.value = query.fields[same - before.begin()].value;
  }
}

ExpressionPtr bind_row_count(Scope& scope, const pg::Node* node, Clause clause) {
  if (!pg::is_set(node)) return nullptr;
  const Override in_clause(scope.clause, clause);
  return at_location(pg::location(*node), [&] {
    ExpressionPtr count = coerce_argument(scope.context, bind_expression(scope, *node),
                                          TypeId::BigInt, describe(clause));
    if (!is_constant(count) && used_columns(*count).intersects(scope.columns())) {
      throw Error(sqlstate::kInvalidColumnReference, "argument of {} must not contain variables",
                  describe(clause));
    }
    return is_null_constant(count) ? nullptr : count;
  });
}

/// The rows that OFFSET skips are computed all the same, so they draw from a sequence too.
void evaluate_volatile_fields(Context& context, BoundQuery& query) {
  std::vector<Definition> definitions;
  for (Field& field : query.fields) {
    if (is_volatile(field.value)) field.value = context.define(definitions, field.value);
  }
  add_map(query.plan, std::move(definitions));
}

}  // namespace

Field* find_output(const pg::Node& item, Fields& fields, std::string_view clause, bool by_name) {
  if (const pg::AConst* constant = PG_AS(item, A_CONST, a_const)) {
    if (constant->val_case != PG_QUERY__A__CONST__VAL_IVAL) {
      throw Error(sqlstate::kSyntaxError, "non-integer constant in {}", clause)
          .at(constant->location);
    }
    const int32_t position = constant->ival->ival;
    if (position < 1 || static_cast<size_t>(position) > fields.size()) {
      throw Error(sqlstate::kInvalidColumnReference, "{} position {} is not in select list", clause,
                  position)
          .at(constant->location);
    }
    return &fields[position - 1];
  }
  const std::string_view name = bare_name(item);
  if (!by_name || name.empty()) return nullptr;
  Field* found = nullptr;
  for (Field& field : fields) {
    if (field.name != name) continue;
    if (found != nullptr && !equal(*found->value, *field.value)) {
      throw Error(sqlstate::kAmbiguousColumn, "{} \"{}\" is ambiguous", clause, name)
          .at(pg::location(item));
    }
    if (found == nullptr) found = &field;
  }
  return found;
}

std::vector<SortKey> bind_sort_keys(Scope& scope, pg::List items) {
  std::vector<SortKey> keys;
  for (const pg::Node* item : items) {
    add_sort_keys(*item->sort_by, bind_sortable_row(scope, *item->sort_by->node), keys);
  }
  return keys;
}

Ordering bind_ordering(Scope& scope, const pg::SelectStmt& select, Fields& fields) {
  Ordering ordering{.is_limited = pg::is_set(select.limit_count)};
  for (const pg::Node* node : PG_LIST(select, sort_clause)) {
    const pg::SortBy& item = *node->sort_by;
    add_sort_keys(item, bind_order_item(scope, *item.node, fields, "ORDER BY"), ordering.keys);
  }
  ordering.is_distinct = select.n_distinct_clause > 0 && !pg::is_set(select.distinct_clause[0]);
  if (ordering.is_distinct) return ordering;
  for (const pg::Node* item : PG_LIST(select, distinct_clause)) {
    for (ExpressionPtr& value : bind_order_item(scope, *item, fields, "DISTINCT ON")) {
      ordering.distinct_on.push_back(std::move(value));
    }
  }
  check_distinct_on(ordering);
  return ordering;
}

void add_distinct_and_sort(Context& context, BoundQuery& query, Ordering ordering) {
  if (ordering.is_distinct) add_distinct(context, query, ordering.keys);
  if (ordering.keys.empty() && ordering.distinct_on.empty()) return;
  evaluate_keys(context, query, ordering);
  if (!ordering.distinct_on.empty()) {
    std::vector<SortKey> within = ordering.keys;
    std::erase_if(within,
                  [&](const SortKey& key) { return contains(ordering.distinct_on, key.value); });
    const ExpressionPtr number =
        number_rows(context, query.plan, algebra::WindowFunction::RowNumber, ordering.distinct_on,
                    std::move(within));
    add_filter(query.plan, algebra::compare(Comparison::Equal, number, bigint_constant(1)));
  }
  query.order = ordering.keys;
  add_sort(query.plan, std::move(ordering.keys));
}

void add_limit(Scope& scope, BoundQuery& query, const pg::SelectStmt& select) {
  Context& context = scope.context;
  ExpressionPtr offset = bind_row_count(scope, select.limit_offset, Clause::Offset);
  ExpressionPtr count = bind_row_count(scope, select.limit_count, Clause::Limit);
  if (offset) evaluate_volatile_fields(context, query);
  if (select.limit_option == PG_QUERY__LIMIT_OPTION__LIMIT_OPTION_WITH_TIES) {
    if (!count) {
      throw Error(sqlstate::kInvalidRowCountInLimit,
                  "row count cannot be null in FETCH FIRST ... WITH TIES clause");
    }
    const ExpressionPtr zero = bigint_constant(0);
    const ExpressionPtr last =
        offset ? invoke(context, "+", {count, coalesce(offset, zero)}) : count;
    if (query.plan->kind == algebra::OperatorKind::Sort)
      query.plan = std::move(query.plan->inputs[0]);
    const ExpressionPtr rank =
        number_rows(context, query.plan, algebra::WindowFunction::Rank, {}, query.order);
    add_filter(query.plan, algebra::compare(Comparison::LessEqual, rank, last));
    add_sort(query.plan, query.order);
    // The count is left with nothing to limit, unless it is zero or an error.
    count = if_then(algebra::compare(Comparison::LessEqual, count, zero), count);
  }
  if (!count && !offset) return;
  auto limit = algebra::make<algebra::Limit>(std::move(query.plan));
  limit->count = std::move(count);
  limit->offset = std::move(offset);
  query.plan = std::move(limit);
}

void evaluate_subqueries_in_order(Context& context, BoundQuery& query) {
  const auto* limit = query.plan->as<algebra::Limit>();
  const ExpressionPtr count = limit != nullptr && limit->count ? fold(limit->count) : nullptr;
  if (count && equal(*count, *bigint_constant(1))) return;
  std::vector<Definition> definitions;
  for (Field& field : query.fields) {
    if (has_subquery(*field.value)) field.value = context.define(definitions, field.value);
  }
  if (definitions.empty()) return;
  const ExpressionPtr number = number_rows(context, query.plan, algebra::WindowFunction::RowNumber);
  add_map(query.plan, std::move(definitions));
  add_sort(query.plan, {{number}});
}

}  // namespace tine::binder
