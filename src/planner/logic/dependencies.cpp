#include "planner/logic/dependencies.hpp"

#include <algorithm>
#include <utility>

#include "catalog/table.hpp"
#include "planner/logic/narrowing.hpp"
#include "planner/logic/plans.hpp"
#include "types/compare.hpp"

namespace tine::planner {
namespace {

/// Whether equal columns give it equal values.
bool respects_equality(const ExpressionPtr& value) {
  return as_column(value) || (!is_volatile(*value) && !any_part(*value, [](const Expression& part) {
           return part.kind == ExpressionKind::Column && has_loose_equality(part.type);
         }));
}

}  // namespace

Dependencies::Dependencies(const Context& context, const Operator& plan)
    : context_(context), next_number_(context.statement.next_id), constants_(free_columns(plan)) {
  identity_ = visit(plan);
}

void Dependencies::assume(const Expressions& conditions) {
  for (const ExpressionPtr& condition : conditions) {
    if (condition->kind != ExpressionKind::Compare) continue;
    if (!is_equality(*condition) && condition->comparison != Comparison::NotDistinct) continue;
    add_equality(condition->arguments[0], condition->arguments[1]);
    add_equality(condition->arguments[1], condition->arguments[0]);
  }
}

ColumnSet Dependencies::closure(ColumnSet columns) const {
  columns |= constants_;
  for (bool grew = true; grew;) {
    grew = false;
    for (const Rule& rule : rules_) {
      if (rule.from.is_subset_of(columns) && !rule.to.is_subset_of(columns)) {
        columns |= rule.to;
        grew = true;
      }
    }
  }
  return columns;
}

void Dependencies::add_equality(const ExpressionPtr& target, const ExpressionPtr& value) {
  const auto column = as_widened_column(target);
  if (column && respects_equality(value)) {
    rules_.push_back({used_columns(*value), ColumnSet({*column})});
  }
}

void Dependencies::add_definitions(const std::vector<Definition>& definitions) {
  for (const Definition& definition : definitions) {
    const ExpressionPtr defined = reference(definition.column);
    add_equality(defined, definition.value);
    add_equality(definition.value, defined);
  }
}

void Dependencies::pad_with_nulls(size_t first_rule) {
  const auto lost = [](const Rule& rule) { return !rule.survives_padding; };
  rules_.erase(std::remove_if(rules_.begin() + first_rule, rules_.end(), lost), rules_.end());
}

ColumnSet Dependencies::number_rows(const Operator& plan) {
  ColumnSet number;
  number.insert(next_number_++);
  rules_.push_back({number, produced_set(plan), true});
  return number;
}

ColumnSet Dependencies::single_row(const Operator& plan) {
  ColumnSet number = number_rows(plan);
  rules_.push_back({{}, number});
  return number;
}

ColumnSet Dependencies::visit_table(const Operator& scan) {
  const TableAccess& access = *table_access(scan);
  ColumnSet number = number_rows(scan);
  if (access.row_id) rules_.push_back({ColumnSet({*access.row_id}), number, true});

  const auto* by_index = scan.as<IndexScan>();
  const auto add_source = [&](uint32_t position, Rule& rule) {
    for (size_t i = 0; by_index && i < by_index->prefix.size(); ++i) {
      if (by_index->index->keys[i].position != position) continue;
      add_used_columns(*by_index->prefix[i], rule.from);
      rule.survives_padding = false;
      return respects_equality(by_index->prefix[i]);
    }
    const auto read = std::ranges::find(access.columns, position, &TableColumn::position);
    if (read == access.columns.end() || compares_by_elements(read->column.type)) return false;
    rule.from.insert(read->column.id);
    return access.is_never_null(position);
  };
  for (const catalog::Index& index : access.table->indexes) {
    if (!index.unique || !context_.trusts(index)) continue;
    Rule rule{{}, number, true};
    const auto known = [&](const catalog::IndexKey& key) { return add_source(key.position, rule); };
    if (std::ranges::all_of(index.keys, known)) rules_.push_back(std::move(rule));
  }
  if (!by_index) assume(scan.as<TableScan>()->filters);
  return number;
}

ColumnSet Dependencies::visit_join(const Join& join) {
  const size_t left_rules = rules_.size();
  ColumnSet left = visit(join.input(0));
  if (!yields_right_columns(join.join_kind)) return left;

  const size_t right_rules = rules_.size();
  const ColumnSet right = visit(join.input(1));
  if (join.method == JoinMethod::NestedLoop) {
    // What holds of the right side holds for one run of it.
    for (size_t i = right_rules; i < rules_.size(); ++i) rules_[i].from |= left;
  }
  if (join.join_kind == JoinKind::Full) {
    pad_with_nulls(left_rules);
    return number_rows(join);
  }
  assume(join_conditions(join));
  if (join.join_kind == JoinKind::Inner) return left | right;

  const bool one_partner = join.join_kind == JoinKind::Single ||
                           right.is_subset_of(closure(left | produced_set(join.input(0))));
  pad_with_nulls(right_rules);
  if (!one_partner) return left | right;
  rules_.push_back({left, right | produced_set(join.input(1))});
  return left;
}

ColumnSet Dependencies::visit_aggregate(const Aggregate& aggregate) {
  if (aggregate.keys.empty()) return single_row(aggregate);
  visit(aggregate.input());
  add_definitions(aggregate.keys);
  ColumnSet keys;
  for (const Definition& key : aggregate.keys) keys.insert(key.column.id);
  ColumnSet number = number_rows(aggregate);
  rules_.push_back({keys, number});
  return number;
}

ColumnSet Dependencies::visit(const Operator& plan) {
  ColumnSet identity;
  switch (plan.kind) {
    case OperatorKind::TableScan:
    case OperatorKind::IndexScan: return visit_table(plan);
    case OperatorKind::Join: return visit_join(*plan.as<Join>());
    case OperatorKind::Aggregate: return visit_aggregate(*plan.as<Aggregate>());
    case OperatorKind::Share: return visit(plan.input(1));
    case OperatorKind::Sort:
    case OperatorKind::Window:
    case OperatorKind::LockRows: return visit(plan.input());
    case OperatorKind::Values:
      return plan.as<Values>()->rows.size() <= 1 ? single_row(plan) : number_rows(plan);
    case OperatorKind::Limit: {
      const auto count = integer_constant(plan.as<Limit>()->count);
      return count && *count <= 1 ? single_row(plan) : visit(plan.input());
    }
    case OperatorKind::Filter:
      identity = visit(plan.input());
      assume(plan.as<Filter>()->conditions);
      return identity;
    case OperatorKind::Map:
      identity = visit(plan.input());
      add_definitions(plan.as<Map>()->definitions);
      return identity;
    default: return number_rows(plan);
  }
}

bool has_unique_partner(const Context& context, const Join& join) {
  Dependencies right(context, join.input(1));
  right.assume(join_conditions(join));
  return right.is_key(used_columns(join) - produced_set(join.input(1)));
}

}  // namespace tine::planner
