#include "binder/query/set_operations.hpp"

#include <algorithm>
#include <utility>

#include "binder/expression/collations.hpp"
#include "binder/expression/comparisons.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/table_functions.hpp"

namespace tine::binder {
namespace {

/// Whether `operand` is a UNION whose own operands can join those of `parent`.
bool continues_union(const pg::SelectStmt& operand, const pg::SelectStmt& parent) {
  return parent.op == PG_QUERY__SET_OPERATION__SETOP_UNION && operand.op == parent.op &&
         (operand.all || !parent.all) && operand.with_clause == nullptr &&
         operand.n_sort_clause == 0 && !pg::is_set(operand.limit_count) &&
         !pg::is_set(operand.limit_offset) && operand.n_locking_clause == 0;
}

std::vector<BoundQuery> bind_operands(Context& context, Scope* outer,
                                      const pg::SelectStmt& select) {
  std::vector<const pg::SelectStmt*> reversed{select.rarg};
  const pg::SelectStmt* left = select.larg;
  for (; continues_union(*left, select); left = left->larg) reversed.push_back(left->rarg);
  reversed.push_back(left);

  std::vector<BoundQuery> operands;
  for (size_t i = reversed.size(); i-- > 0;) {
    operands.push_back(bind_query(context, outer, *reversed[i]));
  }
  return operands;
}

/// A chain of UNIONs settles its type pair by pair: a literal or a number takes the type of the
/// operands before it, and only then that of later ones.
void convert_pair_by_pair(Context& context, Expressions& values) {
  Type so_far;
  for (size_t next = 0; next < values.size(); ++next) {
    const std::optional<Type> type = common_type(so_far, values[next]->type);
    if (!type) return;
    const bool loses_nothing =
        so_far.id == TypeId::Unknown || (so_far.is_number() && !so_far.is_float());
    if (type->id != so_far.id && !loses_nothing) {
      for (ExpressionPtr& value : std::span(values).first(next))
        value = cast_keeping_collation(context, std::move(value), so_far.unmodified());
    }
    so_far = *type;
  }
}

/// Groups by all fields, and returns the operator.
algebra::Aggregate& group_by_fields(Context& context, BoundQuery& query) {
  auto aggregate = algebra::make<algebra::Aggregate>(std::move(query.plan));
  for (Field& field : query.fields) {
    field.value = context.define(aggregate->keys, sortable(context, std::move(field.value)));
    field.members.clear();
  }
  // Without any key there would be a row even for no input.
  if (query.fields.empty()) context.define(aggregate->keys, boolean_constant(true));
  algebra::Aggregate& result = *aggregate;
  query = {std::move(aggregate), std::move(query.fields)};
  return result;
}

/// INTERSECT and EXCEPT count how often each row comes from either side.
BoundQuery intersect_or_except(Context& context, std::vector<BoundQuery> operands, bool intersects,
                               bool all) {
  operands[0].fields.push_back({{}, boolean_constant(true)});
  operands[1].fields.push_back({{}, boolean_constant(false)});
  BoundQuery query = union_all(context, std::move(operands), intersects ? "INTERSECT" : "EXCEPT");
  const ExpressionPtr is_left = query.fields.back().value;
  query.fields.pop_back();

  algebra::Aggregate& aggregate = group_by_fields(context, query);
  const auto count_where = [&](ExpressionPtr filter) {
    const Column count = context.new_column(TypeId::BigInt);
    aggregate.aggregates.push_back({.result = count, .filter = std::move(filter)});
    return reference(count);
  };
  const ExpressionPtr left = count_where(is_left);
  const ExpressionPtr right = count_where(negation(is_left));
  const ExpressionPtr zero = bigint_constant(0);
  if (!all) {
    const Comparison wanted = intersects ? Comparison::Greater : Comparison::Equal;
    add_filter(query.plan, all_of({algebra::compare(Comparison::Greater, left, zero),
                                   algebra::compare(wanted, right, zero)}));
    return query;
  }
  const ExpressionPtr copies = intersects
                                   ? compose(ExpressionKind::Least, left->type, {left, right})
                                   : invoke(context, "-", {left, right});
  add_join(query.plan,
           call_table_function(context, "generate_series", {bigint_constant(1), copies}).scan,
           true);
  return query;
}

}  // namespace

BoundQuery bind_set_operation(Context& context, Scope* outer, const pg::SelectStmt& select) {
  std::vector<BoundQuery> operands = bind_operands(context, outer, select);
  if (select.op != PG_QUERY__SET_OPERATION__SETOP_UNION) {
    return intersect_or_except(context, std::move(operands),
                               select.op == PG_QUERY__SET_OPERATION__SETOP_INTERSECT,
                               select.all != 0);
  }
  BoundQuery query = union_all(context, std::move(operands));
  if (!select.all) remove_duplicates(context, query);
  return query;
}

BoundQuery union_all(Context& context, std::vector<BoundQuery> operands,
                     std::string_view operation) {
  const size_t width = operands.front().fields.size();
  if (std::ranges::any_of(operands,
                          [&](const BoundQuery& q) { return q.fields.size() != width; })) {
    throw Error(sqlstate::kSyntaxError, "each {} query must have the same number of columns",
                operation);
  }
  auto combined = algebra::make<algebra::UnionAll>();
  Fields fields;
  for (size_t column = 0; column < width; ++column) {
    Expressions values;
    for (const BoundQuery& operand : operands) values.push_back(operand.fields[column].value);
    convert_pair_by_pair(context, values);
    combined->columns.push_back(
        context.new_column(unify(context, values, operation, Scales::Keep)));
    for (size_t i = 0; i < operands.size(); ++i) operands[i].fields[column].value = values[i];
    fields.push_back({operands.front().fields[column].name, reference(combined->columns.back())});
  }
  for (BoundQuery& operand : operands) {
    materialize(context, operand);
    combined->sources.push_back(columns_of(operand.fields));
    combined->inputs.push_back(std::move(operand.plan));
  }
  if (operands.size() == 1) return {std::move(combined->inputs[0]), std::move(operands[0].fields)};
  return {std::move(combined), std::move(fields)};
}

void remove_duplicates(Context& context, BoundQuery& query) { group_by_fields(context, query); }

}  // namespace tine::binder
