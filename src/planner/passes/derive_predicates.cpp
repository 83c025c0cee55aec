#include <algorithm>
#include <utility>

#include "planner/logic/plans.hpp"
#include "planner/logic/simplify.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

/// What is true of every row of a plan.
struct Facts {
  /// Compares a column, its first argument, with values that are the same in all rows.
  Expressions restrictions;
  std::vector<std::pair<Column, Column>> equalities;

  void add(const Facts& more) {
    append(restrictions, more.restrictions);
    equalities.insert(equalities.end(), more.equalities.begin(), more.equalities.end());
  }

  /// `local` are the columns that vary from row to row.
  void learn(const Expressions& conditions, const ColumnSet& local) {
    for (const ExpressionPtr& condition : conditions) {
      if (condition->kind != ExpressionKind::Compare && condition->kind != ExpressionKind::In) {
        continue;
      }
      const Expressions& operands = condition->arguments;
      const auto fixed = [&](const auto& v) { return !uses_any(*v, local) && !is_volatile(*v); };
      const auto first = as_column(operands[0]);
      const auto second = as_column(operands[1]);
      if (first && !fixed(operands[0]) &&
          std::all_of(operands.begin() + 1, operands.end(), fixed)) {
        restrictions.push_back(condition);
      } else if (condition->kind == ExpressionKind::In || !second || fixed(operands[1])) {
        continue;
      } else if (fixed(operands[0])) {
        restrictions.push_back(compare(mirrored(condition->comparison), operands[1], operands[0]));
      } else if (first && is_equality(*condition)) {
        equalities.emplace_back(*first, *second);
      }
    }
  }

  Columns equal_to(Column column) const {
    Columns members = {column};
    for (size_t next = 0; next < members.size(); ++next) {
      for (const auto& [first, second] : equalities) {
        if (first != members[next] && second != members[next]) continue;
        const Column other = first == members[next] ? second : first;
        if (std::ranges::find(members, other) == members.end()) members.push_back(other);
      }
    }
    return members;
  }

  /// The restrictions that follow for `columns`, other than those in `known`.
  Expressions follow_for(const ColumnSet& columns, const Expressions& known) const {
    Expressions derived;
    for (const ExpressionPtr& restriction : restrictions) {
      for (const Column& member : equal_to(*as_column(restriction->arguments[0]))) {
        if (!columns.contains(member.id)) continue;
        Expressions arguments = restriction->arguments;
        arguments[0] = reference(member);
        ExpressionPtr copy = with_arguments(*restriction, std::move(arguments));
        if (!contains(known, *copy) && !contains(derived, *copy)) derived.push_back(copy);
      }
    }
    return derived;
  }

  /// Whether both sides of an equality are known to equal the same fixed value.
  bool make_redundant(const Expression& condition) const {
    if (!is_equality(condition)) return false;
    const auto first = as_column(condition.arguments[0]);
    const auto second = as_column(condition.arguments[1]);
    return first && second && std::ranges::any_of(restrictions, [&](const ExpressionPtr& known) {
             return is_equality(*known) && as_column(known->arguments[0]) == first &&
                    contains(restrictions,
                             *compare(Comparison::Equal, reference(*second), known->arguments[1]));
           });
  }
};

Facts derive_in(OperatorPtr& op);

/// What the ORs among `conditions` imply for each single source of rows in `side`.
Expressions implied_for_sources(const Expressions& conditions, const Operator& side) {
  Expressions implied;
  for (const ExpressionPtr& condition : conditions) {
    if (condition->kind != ExpressionKind::Or) continue;
    const ColumnSet visible = produced_set(side);
    for_each_operator(side, [&](const Operator& op) {
      if (!op.inputs.empty()) return;
      if (const auto part = implied_by_disjunction(*condition, produced_set(op) & visible)) {
        add_conjuncts(simplified(part), implied);
      }
    });
  }
  return implied;
}

Facts derive_at_join(Join& join) {
  Facts sides[] = {derive_in(join.inputs[0]), derive_in(join.inputs[1])};
  const JoinKind kind = join.join_kind;
  if (kind == JoinKind::Full) return {};
  const ColumnSet columns[] = {produced_set(join.input(0)), produced_set(join.input(1))};
  // What a dependent side takes for fixed is not fixed out here.
  std::erase_if(sides[1].restrictions, [&](const auto& r) { return uses_any(*r, columns[0]); });

  Facts of_partners = sides[0];
  of_partners.add(sides[1]);
  of_partners.learn(join.conditions, columns[0] | columns[1]);
  const bool needs_partner = kind == JoinKind::Inner || kind == JoinKind::Semi;
  for (size_t side = needs_partner ? 0 : 1; side < 2; ++side) {
    Expressions derived = of_partners.follow_for(columns[side], sides[side].restrictions);
    append(sides[side].restrictions, derived);
    append(derived, implied_for_sources(join.conditions, join.input(side)));
    join.inputs[side] = filtered(std::move(join.inputs[side]), std::move(derived));
  }

  Facts both = sides[0];
  both.add(sides[1]);
  Expressions needed = join.conditions;
  extract_if(needed, [&](const Expression& condition) { return both.make_redundant(condition); });
  if (!needed.empty()) join.conditions = std::move(needed);

  if (kind != JoinKind::Inner) return sides[0];
  both.equalities = std::move(of_partners.equalities);
  return both;
}

/// A key that is a bare column inherits what is known of that.
Facts derive_at_aggregate(Aggregate& aggregate) {
  Facts inner = derive_in(aggregate.inputs[0]);
  ColumnSet keys;
  for (const Definition& key : aggregate.keys) {
    if (const auto column = as_column(key.value))
      inner.equalities.emplace_back(*column, key.column);
    keys.insert(key.column.id);
  }
  return {.restrictions = inner.follow_for(keys, {})};
}

Facts derive_in(OperatorPtr& op) {
  switch (op->kind) {
    case OperatorKind::Join: return derive_at_join(downcast<Join>(*op));
    case OperatorKind::Aggregate: return derive_at_aggregate(downcast<Aggregate>(*op));
    case OperatorKind::Map:
    case OperatorKind::Sort:
    case OperatorKind::Limit:
    case OperatorKind::Window: return derive_in(op->inputs[0]);
    case OperatorKind::Filter: {
      Facts facts = derive_in(op->inputs[0]);
      facts.learn(op->as<Filter>()->conditions, produced_set(*op));
      return facts;
    }
    default:
      for (OperatorPtr& input : op->inputs) derive_in(input);
      return {};
  }
}

}  // namespace

void derive_predicates(Context& /*context*/, Query& query) { derive_in(query.root); }

}  // namespace tine::planner
