#include "binder/query/grouping.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "algebra/analysis.hpp"
#include "algebra/copy.hpp"
#include "algebra/partial_aggregation.hpp"
#include "algebra/traversal.hpp"
#include "binder/expression/collations.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/names.hpp"
#include "binder/query/aggregates.hpp"
#include "binder/query/ordering.hpp"
#include "binder/query/projection.hpp"
#include "binder/stored/resolution.hpp"
#include "parser/limits.hpp"

namespace tine::binder {
namespace {

using KeyIndexes = std::vector<size_t>;

void check_set_count(size_t count) {
  if (count <= parser::kMaxGroupingSets) return;
  throw Error(sqlstate::kStatementTooComplex, "too many grouping sets present (maximum {})",
              parser::kMaxGroupingSets);
}

KeyIndexes merged(const KeyIndexes& a, const KeyIndexes& b) {
  KeyIndexes both;
  std::ranges::set_union(a, b, std::back_inserter(both));
  return both;
}

std::vector<KeyIndexes> cross_product(const std::vector<KeyIndexes>& left,
                                      const std::vector<KeyIndexes>& right) {
  check_set_count(left.size() * right.size());
  std::vector<KeyIndexes> product;
  for (const KeyIndexes& a : left) {
    for (const KeyIndexes& b : right) product.push_back(merged(a, b));
  }
  return product;
}

/// Whether `set` is the number of one of the sets for which `test` holds.
ExpressionPtr is_set_where(const ExpressionPtr& set, const std::vector<KeyIndexes>& sets,
                           FunctionRef<bool(const KeyIndexes&)> test) {
  Expressions arguments{set};
  for (size_t i = 0; i < sets.size(); ++i) {
    if (test(sets[i])) arguments.push_back(integer_constant(static_cast<int32_t>(i)));
  }
  if (arguments.size() == 1) return boolean_constant(false);
  return compose(ExpressionKind::In, TypeId::Boolean, std::move(arguments));
}

}  // namespace

Grouping::Grouping(Scope& scope, const pg::SelectStmt& select, Fields& fields)
    : scope_(scope), context_(scope.context), sets_(1), input_(scope.columns()) {
  const Override in_group_by(scope.clause, Clause::GroupBy);
  for (const pg::Node* node : PG_LIST(select, group_clause)) {
    sets_ = cross_product(sets_, bind_element(*node, fields));
  }
  if (select.group_distinct) {
    std::ranges::sort(sets_);
    sets_.erase(std::ranges::unique(sets_).begin(), sets_.end());
  }
}

Grouping::KeySets Grouping::bind_element(const pg::Node& node, Fields& fields) {
  const pg::GroupingSet* element = PG_AS(node, GROUPING_SET, grouping_set);
  if (element == nullptr) return {bind_keys(node, fields)};
  KeySets sets;
  if (element->kind != PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_SETS) sets.emplace_back();
  for (const pg::Node* part : PG_LIST(*element, content)) {
    if (element->kind == PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_ROLLUP) {
      sets.push_back(merged(sets.back(), bind_keys(*part, fields)));
    } else if (element->kind == PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_CUBE) {
      sets = cross_product(sets, {bind_keys(*part, fields), {}});
    } else {
      std::ranges::move(bind_element(*part, fields), std::back_inserter(sets));
    }
    check_set_count(sets.size());
  }
  return sets;
}

Grouping::KeySet Grouping::bind_keys(const pg::Node& node, Fields& fields) {
  KeySet keys;
  if (const pg::RowExpr* row = PG_AS(node, ROW_EXPR, row_expr)) {
    for (const pg::Node* member : PG_LIST(*row, args))
      keys = merged(keys, bind_keys(*member, fields));
    return keys;
  }
  // Unlike in ORDER BY, a column of the input comes before one of the output.
  Field* field = find_output(node, fields, "GROUP BY", !scope_.has_field(bare_name(node)));
  if (field != nullptr) field->value = sortable(context_, field->value);
  for (ExpressionPtr value : field ? Expressions{field->value} : bind_row(scope_, node)) {
    value = uncollated(sortable(context_, std::move(value)));
    const auto is_value = [&](const Field& other) { return equal(*other.value, *value); };
    const auto shown = field ? fields.end() : std::ranges::find_if(fields, is_value);
    if (shown != fields.end()) value = shown->value;
    const bool is_field = field != nullptr || shown != fields.end();
    keys =
        merged(keys, {at_location(pg::location(node), [&] { return add_key(value, is_field); })});
  }
  return keys;
}

size_t Grouping::add_key(const ExpressionPtr& value, bool is_field) {
  const algebra::ColumnSet used = used_columns(*value);
  const auto is_used = [&](const auto& call) { return used.contains(call.result.id); };
  if (scope_.has_group_result_among(used)) {
    throw Error(sqlstate::kGroupingError, "aggregate functions are not allowed in GROUP BY");
  }
  for (const auto& window : scope_.windows) {
    if (std::ranges::any_of(window->calls, is_used)) {
      throw Error(sqlstate::kWindowingError, "window functions are not allowed in GROUP BY");
    }
  }
  const size_t key = find_key(value);
  if (key < keys_.size() && (!is_field || keys_[key].value == value)) return key;
  context_.define(keys_, value);
  return keys_.size() - 1;
}

size_t Grouping::find_key(const ExpressionPtr& value) const {
  const auto own = std::ranges::find(keys_, value, &Definition::value);
  if (own != keys_.end()) return own - keys_.begin();
  const auto is_same = [&](const Definition& key) { return equal(*key.value, *value); };
  return std::ranges::find_if(keys_, is_same) - keys_.begin();
}

bool Grouping::is_in_every_set(size_t key) const {
  return std::ranges::all_of(
      sets_, [&](const KeySet& set) { return std::ranges::binary_search(set, key); });
}

void Grouping::add_input(OperatorPtr& plan) {
  algebra::ColumnSet deferred;
  for (const SetFunction& function : scope_.set_functions) deferred |= produced_set(*function.scan);
  for (const Definition& definition : scope_.precomputed) deferred.insert(definition.column.id);
  const auto needs_deferred = [&](const Definition& key) {
    return used_columns(*key.value).intersects(deferred);
  };
  if (deferred.empty() || std::ranges::none_of(keys_, needs_deferred)) return;
  add_deferred_values(scope_, plan);
  input_ |= deferred;
  const algebra::ColumnSet needed = free_columns(*plan);
  for (const algebra::AggregateCall& call : scope_.aggregates) {
    if (!needed.contains(call.result.id)) continue;
    throw not_supported("a set-returning or volatile call both in GROUP BY and over an aggregate");
  }
}

ExpressionPtr Grouping::regroup(const ExpressionPtr& value) {
  const size_t key = find_key(value);
  // A constant that merely equals a key stays what it is.
  if (key < keys_.size() && (!is_constant(value) || value == keys_[key].value)) {
    return reference(keys_[key].column);
  }
  if (value->kind == ExpressionKind::Column) {
    return input_.contains(value->index) ? ungrouped_column(value->index) : value;
  }
  Expressions arguments;
  for (const ExpressionPtr& argument : value->arguments) arguments.push_back(regroup(argument));
  ExpressionPtr result =
      arguments == value->arguments ? value : with_arguments(*value, std::move(arguments));
  if (value->kind != ExpressionKind::Subquery) return result;

  algebra::Substitution outer;
  (free_columns(*value->subquery.plan) & input_).for_each([&](algebra::ColumnId column) {
    const auto as_key = std::ranges::find_if(keys_, [&](const Definition& other) {
      return other.value->kind == ExpressionKind::Column && other.value->index == column;
    });
    outer.add(column, as_key != keys_.end() ? reference(as_key->column) : ungrouped_column(column));
  });
  return outer.empty() ? result : outer(result);
}

/// Whether the range is a table whose whole primary key is grouped by.
bool Grouping::is_determined(const Range& range) const {
  const auto* table = range.relation != nullptr ? range.relation->as<catalog::Table>() : nullptr;
  const catalog::Index* primary_key = table != nullptr ? table->primary_key() : nullptr;
  return primary_key != nullptr &&
         std::ranges::all_of(primary_key->keys, [&](const catalog::IndexKey& part) {
           const Column& column = range.scans.front().scan->columns[part.position].column;
           return is_in_every_set(find_key(reference(column)));
         });
}

ExpressionPtr Grouping::ungrouped_column(algebra::ColumnId column) {
  std::string name = "?column?";
  for (const Range& range : scope_.ranges) {
    const auto field = std::ranges::find(range.fields, column,
                                         [](const Field& other) { return other.value->index; });
    if (field == range.fields.end()) continue;
    if (!range.scans.empty() && is_determined(range)) {
      if (Resolution* resolution = context_.origin.resolution)
        resolution->objects.push_back(range.relation->as<catalog::Table>()->primary_key()->id);
      return add_aggregate_call(
          scope_, {.function = algebra::AggregateFunction::Any, .argument = field->value},
          field->value->type);
    }
    name = range.name.empty() ? field->name : range.name + '.' + field->name;
    break;
  }
  const auto mention = std::ranges::find(scope_.mentions, column, &Scope::Mention::column);
  throw Error(
      sqlstate::kGroupingError,
      "column \"{}\" must appear in the GROUP BY clause or be used in an aggregate function", name)
      .at(mention != scope_.mentions.end() ? mention->location : Error::kNoPosition);
}

/// Each set is then made of these groups, which are seldom as many as the rows.
void Grouping::group_by_all_keys(OperatorPtr& plan, std::vector<Definition>& counts) {
  auto finest = algebra::make<algebra::Aggregate>(std::move(plan));
  for (Definition& key : keys_) key.value = context_.define(finest->keys, key.value);
  for (algebra::AggregateCall& call : scope_.aggregates)
    algebra::split_call(context_.statement, call, *finest, counts);
  plan = std::move(finest);
}

/// Pairs each row with each set, and returns the set's number.
ExpressionPtr Grouping::expand_sets(OperatorPtr& plan) {
  auto numbers = algebra::make<algebra::Values>();
  numbers->columns = {context_.new_column(TypeId::Integer)};
  ExpressionPtr set = reference(numbers->columns.front());
  for (size_t i = 0; i < sets_.size(); ++i) {
    numbers->rows.push_back({integer_constant(static_cast<int32_t>(i))});
  }
  // A row counts under the same values in each set.
  std::vector<Definition> drawn;
  for (Definition& key : keys_) {
    if (is_volatile(key.value)) key.value = context_.define(drawn, key.value);
  }
  add_map(plan, std::move(drawn));
  for (size_t key = 0; key < keys_.size(); ++key) {
    if (is_in_every_set(key)) continue;
    const auto has_key = [&](const KeySet& keys) { return std::ranges::binary_search(keys, key); };
    keys_[key].value = if_then(is_set_where(set, sets_, has_key), keys_[key].value);
  }
  const auto is_empty = [](const KeySet& keys) { return keys.empty(); };
  if (std::ranges::none_of(sets_, is_empty)) {
    add_join(plan, std::move(numbers), false);
    return set;
  }
  // An empty set has its group even for no input: an outer join makes up a row, which no aggregate
  // counts.
  std::vector<Definition> marker;
  const ExpressionPtr is_real = is_not_null(context_.define(marker, boolean_constant(true)));
  add_map(plan, std::move(marker));
  OperatorPtr input = std::exchange(plan, std::move(numbers));
  add_join(plan, std::move(input), false, algebra::JoinKind::Left);
  add_filter(plan, any_of({is_real, is_set_where(set, sets_, is_empty)}));
  for (algebra::AggregateCall& call : scope_.aggregates) {
    call.filter = call.filter ? all_of({is_real, call.filter}) : is_real;
  }
  return set;
}

ExpressionPtr Grouping::grouping_value(const GroupingCall& call, const ExpressionPtr& set) const {
  Expressions branches;
  for (size_t i = 0; i < sets_.size(); ++i) {
    int32_t absent = 0;
    for (const ExpressionPtr& argument : call.arguments) {
      const size_t key = find_key(argument);
      if (key == keys_.size()) {
        throw Error(
            sqlstate::kGroupingError,
            "arguments to GROUPING must be grouping expressions of the associated query level")
            .at(call.location);
      }
      absent = absent << 1 | (std::ranges::binary_search(sets_[i], key) ? 0 : 1);
    }
    if (i + 1 < sets_.size()) {
      branches.push_back(
          algebra::compare(Comparison::Equal, set, integer_constant(static_cast<int32_t>(i))));
    }
    branches.push_back(integer_constant(absent));
  }
  return branches.size() == 1 ? branches.front()
                              : compose(ExpressionKind::Case, TypeId::Integer, std::move(branches));
}

void Grouping::add_aggregate(OperatorPtr& plan, bool needs_input) {
  const Column set = context_.new_column(TypeId::Integer);
  std::vector<Definition> grouping_values;
  for (const GroupingCall& call : scope_.groupings) {
    grouping_values.push_back({call.result, grouping_value(call, reference(set))});
  }
  add_map(plan, std::exchange(scope_.aggregate_inputs, {}));
  std::vector<Definition> counts;
  if (sets_.size() > 1) {
    if (std::ranges::all_of(scope_.aggregates, algebra::can_be_split))
      group_by_all_keys(plan, counts);
    ExpressionPtr number = expand_sets(plan);
    keys_.push_back({set, std::move(number)});
  }
  if (keys_.empty() && needs_input) context_.define(keys_, boolean_constant(true));

  auto aggregate = algebra::make<algebra::Aggregate>(std::move(plan));
  aggregate->keys = std::move(keys_);
  aggregate->aggregates = std::move(scope_.aggregates);
  plan = std::move(aggregate);
  add_map(plan, std::move(counts));
  add_map(plan, std::move(grouping_values));
}

}  // namespace tine::binder
