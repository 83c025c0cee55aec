#include "algebra/copy.hpp"

#include <utility>

#include "algebra/operators.hpp"
#include "algebra/traversal.hpp"
#include "base/error.hpp"

namespace tine::algebra {
namespace {

using ShareIds = std::unordered_map<uint32_t, uint32_t>;

Query clone_query(const Query& query) {
  return {query.root ? clone(*query.root) : nullptr, query.output};
}

std::vector<Step> clone_steps(const std::vector<Step>& steps) {
  std::vector<Step> copies;
  for (const Step& step : steps) {
    Step& copy = copies.emplace_back(Step{.kind = step.kind,
                                          .line = step.line,
                                          .query = clone_query(step.query),
                                          .targets = step.targets,
                                          .value = step.value,
                                          .body = clone_steps(step.body),
                                          .otherwise = clone_steps(step.otherwise),
                                          .has_otherwise = step.has_otherwise,
                                          .callee = step.callee,
                                          .arguments = step.arguments,
                                          .forwards_result = step.forwards_result});
    for (const Query& query : step.table_arguments) {
      copy.table_arguments.push_back(clone_query(query));
    }
  }
  return copies;
}

/// `subquery` over an edited copy of its plan.
std::shared_ptr<Expression> with_edited_plan(const Expression& subquery,
                                             FunctionRef<void(Operator&)> edit) {
  OperatorPtr plan = clone(*subquery.subquery.plan);
  edit(*plan);
  auto result = std::make_shared<Expression>(subquery);
  result->subquery.plan = std::move(plan);
  return result;
}

void redirect_shared_scans(Operator& plan, const ShareIds& ids) {
  const auto in_subquery = [&](const ExpressionPtr& part) -> ExpressionPtr {
    if (part->kind != ExpressionKind::Subquery) return part;
    return with_edited_plan(*part, [&](Operator& inner) { redirect_shared_scans(inner, ids); });
  };
  edit_operators(plan, [&](Operator& op) {
    if (auto* scan = op.as<SharedScan>(); scan && ids.contains(scan->id)) {
      scan->id = ids.at(scan->id);
    }
    edit_expressions(op, [&](ExpressionPtr& value) { value = rewrite(value, in_subquery); });
  });
}

}  // namespace

Column Substitution::operator()(Column column) const {
  const auto found = replacements_.find(column.id);
  if (found == replacements_.end()) return column;
  const Expression& replacement = *found->second;
  if (replacement.kind != ExpressionKind::Column) {
    throw internal_error("an expression cannot replace a named column");
  }
  return {replacement.index, replacement.type};
}

ExpressionPtr Substitution::operator()(const ExpressionPtr& expression) const {
  if (empty()) return expression;
  return rewrite(expression, [&](const ExpressionPtr& part) -> ExpressionPtr {
    if (part->kind == ExpressionKind::Column) {
      const auto found = replacements_.find(part->index);
      return found == replacements_.end() ? part : found->second;
    }
    if (part->kind != ExpressionKind::Subquery) return part;
    auto result = with_edited_plan(*part, [&](Operator& plan) { apply_to_plan(plan); });
    result->subquery.result = (*this)(result->subquery.result);
    return result;
  });
}

void Substitution::apply_to_operator(Operator& op) const {
  if (empty()) return;
  edit_expressions(op, [&](ExpressionPtr& value) { value = (*this)(value); });
  edit_named_columns(op, [&](Column& column) { column = (*this)(column); });
}

void Substitution::apply_to_plan(Operator& plan) const {
  edit_operators(plan, [&](Operator& op) { apply_to_operator(op); });
}

OperatorPtr clone(const Operator& plan) {
  OperatorPtr copy =
      dispatch(plan, []<class T>(const T& op) -> OperatorPtr { return std::make_unique<T>(op); });
  for (const OperatorPtr& input : plan.inputs) copy->inputs.push_back(clone(*input));
  return copy;
}

Statement clone(const Statement& statement) {
  Statement copy{.command = statement.command,
                 .query = clone_query(statement.query),
                 .returns_rows = statement.returns_rows,
                 .result = statement.result,
                 .parameters = statement.parameters,
                 .lifted = statement.lifted,
                 .uses = statement.uses,
                 .next_id = statement.next_id};
  if (const auto& procedure = statement.procedure) {
    copy.procedure = Procedure{.name = procedure->name,
                               .variables = procedure->variables,
                               .scalar_parameters = procedure->scalar_parameters,
                               .table_parameters = procedure->table_parameters,
                               .steps = clone_steps(procedure->steps)};
  }
  return copy;
}

OperatorPtr copy_with_new_ids(const Operator& plan, Statement& statement, Substitution& renamed) {
  OperatorPtr copy = clone(plan);
  ShareIds share_ids;
  edit_operators(*copy, [&](Operator& op) {
    edit_defined_columns(op, [&](Column& column) {
      const Column fresh = statement.new_column(column.type);
      renamed.add(column.id, fresh);
      column = fresh;
    });
    const auto renumber = [&](uint32_t& id) {
      share_ids[id] = statement.next_id;
      id = statement.next_id++;
    };
    if (auto* share = op.as<Share>()) renumber(share->id);
    if (auto* recursion = op.as<Recursion>()) renumber(recursion->id);
  });
  renamed.apply_to_plan(*copy);
  if (!share_ids.empty()) redirect_shared_scans(*copy, share_ids);
  return copy;
}

}  // namespace tine::algebra
