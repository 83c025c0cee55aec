#include <algorithm>
#include <utility>

#include "algebra/nulls.hpp"
#include "base/error.hpp"
#include "base/scope_exit.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"
#include "planner/physical/join_search.hpp"

namespace tine::planner {
namespace {

bool holds_subquery(const Operator& op) {
  bool found = false;
  for_each_expression(op, [&](const ExpressionPtr& value) { found |= has_subquery(*value); });
  return found;
}

bool could_fail(const Operator& plan) {
  return any_operator(plan, [](const Operator& op) {
    const auto* join = op.as<Join>();
    bool risky = op.kind == OperatorKind::FunctionScan ||
                 (join && join->join_kind == JoinKind::Single && !has_exactly_one_row(op.input(1)));
    for_each_expression(op, [&](const ExpressionPtr& value) { risky |= is_risky(*value); });
    return risky;
  });
}

/// Strips what has no bearing on whether there is a row.
void reduce_to_existence(OperatorPtr& plan) {
  while (!is_volatile(*plan)) {
    const auto* limit = plan->as<Limit>();
    const auto* aggregate = plan->as<Aggregate>();
    const bool irrelevant =
        plan->kind == OperatorKind::Map || plan->kind == OperatorKind::Sort ||
        plan->kind == OperatorKind::Window || (aggregate && !aggregate->keys.empty()) ||
        (limit && !limit->offset && integer_constant(limit->count).value_or(0) > 0);
    if (!irrelevant) return;
    replace_by_input(plan);
  }
}

/// `test`, evaluated only where `guard` holds; a null guard always does.
ExpressionPtr guarded(const ExpressionPtr& guard, ExpressionPtr test) {
  return guard ? if_then_else(guard, std::move(test), boolean(false)) : test;
}

class SubqueryFlattener {
 public:
  explicit SubqueryFlattener(Context& context) : context_(context) {}

  void flatten(OperatorPtr& op) {
    for (OperatorPtr& input : op->inputs) flatten(input);
    if (!holds_subquery(*op)) return;
    std::vector<JoinedRow> outer_rows = std::exchange(joined_rows_, {});
    const ScopeExit restore([&] { joined_rows_ = std::move(outer_rows); });
    switch (op->kind) {
      case OperatorKind::Filter:
        op = filter(std::move(op->inputs[0]), conjuncts_of(op->as<Filter>()->conditions));
        break;
      case OperatorKind::Map: flatten_map(op); break;
      case OperatorKind::Join: flatten_join(op); break;
      case OperatorKind::Values:
      case OperatorKind::FunctionScan:
      case OperatorKind::Limit: flatten_arguments(op); break;
      default: flatten_over_input(*op);
    }
  }

 private:
  /// A subquery's own copy of its plan.
  struct Instance {
    OperatorPtr plan;
    ExpressionPtr test;  ///< Of Any.
    Column result;       ///< Of Scalar.
    Substitution renamed;
  };

  /// A scalar subquery that has been joined to `input` for all of its rows.
  struct JoinedRow {
    std::shared_ptr<const Operator> plan;
    const OperatorPtr* input;
    Substitution renamed;
  };

  /// The columns of `SET (a, b) = (SELECT ...)` share a plan, and must come from one run of it.
  ExpressionPtr find_joined(const Subquery& subquery, const OperatorPtr& input) const {
    for (const JoinedRow& row : joined_rows_) {
      if (row.plan != subquery.plan || row.input != &input) continue;
      const Column column = row.renamed(subquery.result);
      if (produced_set(*input).contains(column.id)) return reference(column);
    }
    return nullptr;
  }

  /// Computes the volatile left operand of Any once for each row of `input`, not for each pair.
  ExpressionPtr draw_once(const ExpressionPtr& test, const ColumnSet& inner, OperatorPtr& input,
                          const ExpressionPtr& guard) {
    if (!is_volatile(*test)) return test;
    if (uses_any(*test, inner)) {
      Expressions arguments = test->arguments;
      for (ExpressionPtr& argument : arguments) argument = draw_once(argument, inner, input, guard);
      return with_arguments(*test, std::move(arguments));
    }
    const Column drawn = context_.new_column(test->type);
    const ExpressionPtr none = constant(Value(test->type, Datum::null()));
    input = mapped(std::move(input), {{drawn, guard ? if_then_else(guard, test, none) : test}});
    return reference(drawn);
  }

  /// Subqueries in the left operand of Any are joined to `input`.
  Instance instantiate(const Expression& subquery, OperatorPtr& input, const ExpressionPtr& guard) {
    Instance instance;
    Substitution& renamed = instance.renamed;
    instance.plan = copy_with_new_ids(*subquery.subquery.plan, context_.statement, renamed);
    switch (subquery.subquery.kind) {
      case Subquery::Kind::Exists: reduce_to_existence(instance.plan); break;
      case Subquery::Kind::Any:
        instance.test = extract(renamed(subquery.arguments[0]), input, guard);
        instance.test = draw_once(instance.test, produced_set(*instance.plan), input, guard);
        break;
      case Subquery::Kind::Scalar:
        instance.result = renamed(subquery.subquery.result);
        if (!produced_set(*instance.plan).contains(instance.result.id)) {
          const ExpressionPtr outer = reference(instance.result);
          instance.result = context_.new_column(outer->type);
          instance.plan = mapped(std::move(instance.plan), {{instance.result, outer}});
        }
    }
    flatten(instance.plan);
    if (instance.test) reduce_to_extreme(instance);
    return instance;
  }

  /// For `x < ANY (…)` and its kin, only the greatest or least value matters, and whether one is
  /// NULL.
  void reduce_to_extreme(Instance& instance) const {
    const ColumnSet inner = produced_set(*instance.plan);
    const auto bound = as_join_bound(*instance.test, used_columns(*instance.test) - inner, inner);
    if (!bound || !free_columns(*instance.plan).empty() || is_volatile(*instance.plan)) return;
    const Column extreme = context_.new_column(bound->right->type);
    auto aggregate = make<Aggregate>(std::move(instance.plan));
    aggregate->keys = {{context_.new_column(TypeId::Boolean), is_null(bound->right)}};
    aggregate->aggregates = {{extreme,
                              bound->left_is_less ? AggregateFunction::Max : AggregateFunction::Min,
                              bound->right}};
    instance.plan = std::move(aggregate);
    Expressions operands = instance.test->arguments;
    std::ranges::replace(operands, bound->right, reference(extreme));
    instance.test = with_arguments(*instance.test, std::move(operands));
  }

  static Join& attach(OperatorPtr& input, JoinKind kind, OperatorPtr plan) {
    input = joined(kind, std::move(input), std::move(plan));
    Join& join = downcast<Join>(*input);
    join.method = JoinMethod::NestedLoop;
    return join;
  }

  /// Joins a subquery to `input` and returns its value. It raises no error unless `guard` holds.
  ExpressionPtr join_subquery(const Expression& subquery, OperatorPtr& input, ExpressionPtr guard) {
    if (guard && is_volatile(*guard)) guard = nullptr;
    if (ExpressionPtr known = find_joined(subquery.subquery, input)) return known;
    Instance instance = instantiate(subquery, input, guard);
    if (!guard && subquery.subquery.kind == Subquery::Kind::Scalar)
      joined_rows_.push_back({subquery.subquery.plan, &input, std::move(instance.renamed)});
    if (guard && could_fail(*instance.plan)) {
      const Column reached = context_.new_column(TypeId::Boolean);
      input = mapped(std::move(input), {{reached, std::exchange(guard, nullptr)}});
      instance.plan =
          lazily_joined(filtered(one_row(), {reference(reached)}), std::move(instance.plan));
    }
    if (subquery.subquery.kind == Subquery::Kind::Scalar) {
      if (has_exactly_one_row(*instance.plan)) {
        attach(input, JoinKind::Inner, std::move(instance.plan));
      } else {
        Join& join = attach(input, JoinKind::Single, std::move(instance.plan));
        if (guard) join.conditions.push_back(guard);
      }
      return reference(instance.result);
    }
    const bool two_valued = !instance.test || is_two_valued(instance, *input);
    Join& join = attach(input, JoinKind::Mark, std::move(instance.plan));
    join.mark = context_.new_column(TypeId::Boolean);
    if (!two_valued) {
      join.mark_test = instance.test;
    } else if (instance.test) {
      join.conditions = conjuncts_of(instance.test);
    }
    return reference(join.mark);
  }

  static bool is_two_valued(const Instance& instance, const Operator& input) {
    return is_never_null(*instance.test,
                         non_null_columns(input) | non_null_columns(*instance.plan));
  }

  /// `value` without subqueries, which are joined to `input`.
  ExpressionPtr extract(const ExpressionPtr& value, OperatorPtr& input, ExpressionPtr guard = {}) {
    if (!has_subquery(*value)) return value;
    if (value->kind == ExpressionKind::Subquery) return join_subquery(*value, input, guard);
    Expressions arguments = value->arguments;
    for (size_t i = 0; i < arguments.size(); ++i) {
      arguments[i] = extract(arguments[i], input, guard);
      if (value->kind == ExpressionKind::Coalesce) {
        guard = guarded(guard, is_null(arguments[i]));
      } else if (value->kind == ExpressionKind::Case && i + 1 < arguments.size()) {
        const ExpressionPtr& condition = arguments[i++];
        const auto outcome = [&](bool taken) {
          return guarded(guard, if_then_else(condition, boolean(taken), boolean(!taken)));
        };
        arguments[i] = extract(arguments[i], input, outcome(true));
        guard = outcome(false);
      }
    }
    return with_arguments(*value, std::move(arguments));
  }

  /// The EXISTS or ANY that `condition` asserts or denies, if it is no more than that.
  static const Expression* as_quantifier(const Expression& condition, bool& negated) {
    if (condition.kind == ExpressionKind::Not) {
      negated = !negated;
      return as_quantifier(*condition.arguments[0], negated);
    }
    const bool quantifies = condition.kind == ExpressionKind::Subquery &&
                            condition.subquery.kind != Subquery::Kind::Scalar;
    return quantifies ? &condition : nullptr;
  }

  void filter_by_quantifier(const Expression& subquery, bool negated, OperatorPtr& input) {
    Instance instance = instantiate(subquery, input, nullptr);
    if (negated && instance.test && !is_two_valued(instance, *input)) {
      Join& join = attach(input, JoinKind::Mark, std::move(instance.plan));
      join.mark = context_.new_column(TypeId::Boolean);
      join.mark_test = instance.test;
      input = filtered(std::move(input), {negation(reference(join.mark))});
      return;
    }
    Join& join = attach(input, negated ? JoinKind::Anti : JoinKind::Semi, std::move(instance.plan));
    if (instance.test) join.conditions = conjuncts_of(instance.test);
  }

  /// Plain conditions first and scalar subqueries last, so that those see the fewest rows.
  OperatorPtr filter(OperatorPtr input, Expressions conditions) {
    Expressions nested = extract_if(conditions, [](const auto& c) { return has_subquery(c); });
    input = filtered(std::move(input), std::move(conditions));
    extract_if(nested, [&](const Expression& condition) {
      bool negated = false;
      const Expression* quantifier = as_quantifier(condition, negated);
      if (quantifier) filter_by_quantifier(*quantifier, negated, input);
      return quantifier != nullptr;
    });
    for (const ExpressionPtr& condition : nested) {
      ExpressionPtr plain = extract(condition, input);
      input = filtered(std::move(input), {std::move(plain)});
    }
    return input;
  }

  /// A subquery may use the definitions before it, so the Map is split there.
  void flatten_map(OperatorPtr& op) {
    OperatorPtr input = std::move(op->inputs[0]);
    std::vector<Definition> pending;
    ColumnSet pending_columns;
    for (Definition& definition : op->as<Map>()->definitions) {
      if (has_subquery(*definition.value) && uses_any(*definition.value, pending_columns)) {
        input = mapped(std::move(input), std::exchange(pending, {}));
        pending_columns = {};
      }
      pending.push_back({definition.column, extract(definition.value, input)});
      pending_columns.insert(definition.column.id);
    }
    op = mapped(std::move(input), std::move(pending));
  }

  void flatten_join(OperatorPtr& op) {
    Join& join = downcast<Join>(*op);
    join.conditions = conjuncts_of(join.conditions);
    Expressions nested = extract_if(join.conditions, [](const auto& c) { return has_subquery(c); });
    if (join.join_kind == JoinKind::Inner) {
      op = filter(std::move(op), std::move(nested));
    } else if (join.join_kind == JoinKind::Full) {
      for (const ExpressionPtr& condition : nested) {
        join.conditions.push_back(extract_to_either_side(condition, join));
      }
    } else {
      join.method = JoinMethod::NestedLoop;
      join.inputs[1] = filter(std::move(join.inputs[1]), std::move(nested));
    }
  }

  ExpressionPtr extract_to_either_side(const ExpressionPtr& value, Join& join) {
    if (!has_subquery(*value)) return value;
    for (const size_t side : {0, 1}) {
      if (!uses_any(*value, produced_set(join.input(1 - side)))) {
        return extract(value, join.inputs[side]);
      }
    }
    if (value->kind == ExpressionKind::Subquery) {
      throw not_supported("a subquery that refers to both sides of a FULL JOIN");
    }
    Expressions arguments = value->arguments;
    for (ExpressionPtr& argument : arguments) argument = extract_to_either_side(argument, join);
    return with_arguments(*value, std::move(arguments));
  }

  /// For expressions that are computed before there is any row: their subqueries run first.
  void flatten_arguments(OperatorPtr& op) {
    if (auto* values = op->as<Values>(); values && values->rows.size() == 1) {
      std::vector<Definition> definitions;
      for (size_t i = 0; i < values->columns.size(); ++i) {
        definitions.push_back({values->columns[i], values->rows[0][i]});
      }
      op = mapped(one_row(), std::move(definitions));
      flatten_map(op);
      return;
    }
    OperatorPtr arguments = one_row();
    edit_expressions(*op, [&](ExpressionPtr& value) { value = extract(value, arguments); });
    op = lazily_joined(std::move(arguments), std::move(op));
  }

  void flatten_over_input(Operator& op) {
    ColumnSet own;
    for_each_defined_column(op, [&](const Column& column) { own.insert(column.id); });
    const auto needs_own_columns = [&](const Expression& part) {
      return part.kind == ExpressionKind::Subquery && uses_any(part, own);
    };
    edit_expressions(op, [&](ExpressionPtr& value) {
      if (any_part(*value, needs_own_columns)) {
        throw not_supported("a subquery that refers to the existing row in ON CONFLICT");
      }
      value = uses_any(*value, own) ? extract_unguarded(value, op.inputs[0])
                                    : extract(value, op.inputs[0]);
    });
  }

  ExpressionPtr extract_unguarded(const ExpressionPtr& value, OperatorPtr& input) {
    if (value->kind == ExpressionKind::Subquery) return extract(value, input);
    Expressions arguments = value->arguments;
    for (ExpressionPtr& argument : arguments) argument = extract_unguarded(argument, input);
    return with_arguments(*value, std::move(arguments));
  }

  Context& context_;
  std::vector<JoinedRow> joined_rows_;  ///< For the operator at hand.
};

}  // namespace

void flatten_subqueries(Context& context, Query& query) {
  SubqueryFlattener(context).flatten(query.root);
}

}  // namespace tine::planner
