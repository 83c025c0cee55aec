#include <algorithm>
#include <utility>

#include "algebra/nulls.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/domain_pushdown.hpp"
#include "planner/passes/first_partner.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

/// Beyond these, trying out the alternatives would take too long.
constexpr int kDeepestTrial = 2;
constexpr size_t kLargestTrial = 150;

ColumnSet correlation(const Join& join) {
  return free_columns(join.input(1)) & produced_set(join.input(0));
}

bool reads_stored_rows(const Operator& plan) {
  return any_operator(plan, [](const Operator& op) {
    return op.kind == OperatorKind::TableScan || op.kind == OperatorKind::SharedScan ||
           (op.kind == OperatorKind::FunctionScan && free_columns(op).empty());
  });
}

/// Whether the plan could tell apart outer values that the domain takes for one, as 1.0 and 1.00.
bool tells_equal_values_apart(const Operator& plan, const ColumnSet& outer) {
  const auto is_loose = [&](const Column& c) {
    return outer.contains(c.id) && has_loose_equality(c.type);
  };
  const auto is_loose_column = [&](const ExpressionPtr& value) {
    return value->kind == ExpressionKind::Column && is_loose({value->index, value->type});
  };
  bool found = false;
  for_each_operator(plan, [&](const Operator& op) {
    for_each_named_column(op, [&](const Column& column) { found |= is_loose(column); });
    for_each_expression(op, [&](const ExpressionPtr& value) {
      found |= is_loose_column(value) || any_part(*value, [&](const Expression& part) {
                 return part.kind != ExpressionKind::Compare &&
                        std::ranges::any_of(part.arguments, is_loose_column);
               });
    });
  });
  return found;
}

/// Whether it is safe to compute for outer values that do not occur.
bool is_harmless(const Operator& plan) {
  return !any_operator(plan, [](const Operator& op) {
    bool risky = op.kind == OperatorKind::Join && op.as<Join>()->join_kind == JoinKind::Single;
    for_each_expression(op, [&](const ExpressionPtr& value) { risky |= is_risky(*value); });
    return risky;
  });
}

OperatorPtr& right_of_first_join(Operator& plan) {
  return plan.kind == OperatorKind::Join ? plan.inputs[1] : right_of_first_join(plan.input());
}

class Unnester {
 public:
  explicit Unnester(Context& context) : context_(context) {}

  void unnest(OperatorPtr& op) {
    Join* join = as_join(*op, JoinMethod::NestedLoop);
    if (!join || join->lazy) {
      for (OperatorPtr& input : op->inputs) {
        unnest(input);
        if (&input == op->inputs.data()) estimate_shared(*op);
      }
      return;
    }
    unnest(join->inputs[0]);
    const Operator& right = join->input(1);
    if (!correlation(*join).empty() && is_volatile(right)) return unnest(join->inputs[1]);

    OperatorPtr* slot = &op;
    while (!correlation(*join).empty() && peel(*slot)) {
      while (slot->get() != join) slot = (*slot)->inputs.data();
    }
    if (!try_hoisting(*join)) choose_alternative(*slot);
  }

 private:
  /// Trials beneath a Share need to know how many rows it holds.
  void estimate_shared(const Operator& op) {
    const auto* share = op.as<Share>();
    const auto is_dependent = [](const Operator& o) { return as_join(o, JoinMethod::NestedLoop); };
    if (!share || !any_operator(share->input(1), is_dependent)) return;
    auto alone = std::make_unique<Share>(*share);
    alone->inputs.push_back(clone(share->input(0)));
    auto reader = make<SharedScan>();
    reader->id = share->id;
    Columns output;
    for (uint32_t i = 0; i < share->columns.size(); ++i) {
      output.push_back(context_.new_column(share->columns[i].type));
      reader->columns.push_back({i, output.back()});
    }
    alone->inputs.push_back(std::move(reader));
    try_out(context_, *alone, output);
  }

  /// Moves the right side's topmost computation out of the join, if it can.
  bool peel(OperatorPtr& slot) {
    Join& join = downcast<Join>(*slot);
    OperatorPtr& right = join.inputs[1];
    if (has_exactly_one_row(*right) &&
        (join.join_kind == JoinKind::Semi ||
         (yields_right_columns(join.join_kind) && join.conditions.empty()))) {
      join.join_kind = JoinKind::Inner;
    }
    if (join.join_kind == JoinKind::Inner && right->kind == OperatorKind::Filter &&
        has_exactly_one_row(right->input())) {
      append(join.conditions, right->as<Filter>()->conditions);
      replace_by_input(right);
      return true;
    }
    auto* map = right->as<Map>();
    const auto is_trivial = [](const Definition& d) { return is_constant(d.value); };
    if (!map || std::ranges::all_of(map->definitions, is_trivial)) return false;
    const auto inlined = inlined_definitions(*map);
    if (!inlined) return false;

    inlined->apply_to_operator(join);
    std::vector<Definition> definitions = std::move(map->definitions);
    replace_by_input(right);
    if (!yields_right_columns(join.join_kind)) return true;
    if (join.join_kind == JoinKind::Inner) {
      slot = mapped(std::move(slot), std::move(definitions));
      return true;
    }
    keep_null_without_partner(definitions, *inlined, right);
    slot = mapped(std::move(slot), std::move(definitions));
    return true;
  }

  /// Adapts definitions that move from the right side of an outer join to above it.
  void keep_null_without_partner(std::vector<Definition>& definitions, const Substitution& inlined,
                                 OperatorPtr& right) {
    OperatorPtr* below_maps = &right;
    while ((*below_maps)->kind == OperatorKind::Map) below_maps = (*below_maps)->inputs.data();
    const ColumnSet padded = produced_set(*right);
    std::vector<Definition> marker;
    for (Definition& definition : definitions) {
      ExpressionPtr& value = definition.value = inlined(reference(definition.column));
      if (propagates_nulls(*value, padded)) continue;
      if (marker.empty()) marker.push_back({context_.new_column(TypeId::Boolean), boolean(true)});
      value = if_then_else(reference(marker[0].column), value, null_of(value->type));
    }
    *below_maps = mapped(std::move(*below_maps), std::move(marker));
  }

  /// Succeeds if the dependence is all in conditions that can become the join's own.
  bool try_hoisting(Join& join) {
    const ColumnSet outer = correlation(join);
    if (!outer.empty()) {
      OperatorPtr right = clone(join.input(1));
      const Expressions hoisted = hoist_correlated(right, outer);
      if (free_columns(*right).intersects(outer)) return false;
      join.inputs[1] = std::move(right);
      append(join.conditions, hoisted);
    }
    join.method = JoinMethod::Hash;
    unnest(join.inputs[1]);
    if (!yields_right_columns(join.join_kind) && join.conditions.empty() && !join.mark_test) {
      join.inputs[1] = limited(std::move(join.inputs[1]), 1);
    }
    return true;
  }

  void choose_alternative(OperatorPtr& slot) {
    Join& join = downcast<Join>(*slot);
    if (!reads_stored_rows(join.input(1)) ||
        tells_equal_values_apart(join.input(1), correlation(join))) {
      return unnest(join.inputs[1]);
    }
    const bool by_cost = depth_ < kDeepestTrial && operator_count(join) < kLargestTrial;
    const Columns output = yields_right_columns(join.join_kind) ? produced_columns(join.input(1))
                           : join.join_kind == JoinKind::Mark   ? Columns{join.mark}
                                                                : Columns{};
    ++depth_;
    std::vector<OperatorPtr> alternatives;
    OperatorPtr first_partner = as_first_partner_join(context_, join, correlation(join));
    const bool has_domain = first_partner == nullptr;
    if (!has_domain) unnest(right_of_first_join(*first_partner));
    alternatives.push_back(has_domain ? decorrelated(clone(join), is_harmless(join.input(1)))
                                      : std::move(first_partner));
    if (by_cost) {
      if (has_domain && alternatives[0]->kind != OperatorKind::Share) {
        alternatives.push_back(decorrelated(clone(join), false));
      }
      unnest(join.inputs[1]);
      alternatives.push_back(std::move(slot));
    }
    --depth_;

    size_t best = 0;
    double least = 0;
    for (size_t i = 0; i < alternatives.size() && by_cost; ++i) {
      const double cost = try_out(context_, *alternatives[i], output).cost;
      if (i == 0 || cost < least) std::tie(best, least) = std::pair(i, cost);
    }
    slot = std::move(alternatives[best]);
  }

  /// Computes the outer sides of correlated equalities on the left, so that they are bare columns.
  void name_outer_operands(Join& join) {
    const ColumnSet left = produced_set(join.input(0));
    std::vector<Definition> named;
    const auto name_operands = [&](ExpressionPtr& condition) {
      if (!is_equality(*condition)) return;
      Expressions operands = condition->arguments;
      for (ExpressionPtr& operand : operands) {
        const ColumnSet used = used_columns(*operand);
        if (used.empty() || !used.is_subset_of(left) || as_column(operand) || is_risky(*operand)) {
          continue;
        }
        named.push_back({context_.new_column(operand->type), operand});
        operand = reference(named.back().column);
      }
      condition = with_arguments(*condition, std::move(operands));
    };
    edit_operators(join.input(1), [&](Operator& op) {
      if (op.kind == OperatorKind::Filter) edit_expressions(op, name_operands);
    });
    join.inputs[0] = mapped(std::move(join.inputs[0]), std::move(named));
  }

  OperatorPtr decorrelated(OperatorPtr op, bool may_substitute) {
    Join& join = downcast<Join>(*op);
    name_outer_operands(join);
    const Columns left_columns = produced_columns(join.input(0));
    const ColumnSet correlated = correlation(join);
    Columns outer;
    SharedScan source;
    source.id = context_.statement.next_id++;
    for (uint32_t i = 0; i < left_columns.size(); ++i) {
      if (!correlated.contains(left_columns[i].id)) continue;
      outer.push_back(left_columns[i]);
      source.columns.push_back({i, left_columns[i]});
    }

    DomainPushdown pushdown(context_, outer, source, may_substitute);
    std::vector<Definition> defaults;
    Expressions afterwards;
    DomainPushdown::Result right;
    if (const auto* aggregate = join.input(1).as<Aggregate>();
        aggregate && aggregate->keys.empty() && join.join_kind == JoinKind::Inner) {
      right = pushdown.push_into_ungrouped(std::move(join.inputs[1]), defaults);
      join.join_kind = JoinKind::Left;
      afterwards = std::exchange(join.conditions, {});
    } else {
      right = pushdown.push(std::move(join.inputs[1]));
    }
    const ColumnSet non_null = non_null_columns(join.input(0)) | non_null_columns(*right.plan);
    for (size_t i = 0; i < outer.size(); ++i) {
      const bool nullable = !non_null.contains(outer[i].id) && !non_null.contains(right.keys[i].id);
      append(join.conditions, DomainPushdown::same_keys({outer[i]}, {right.keys[i]}, nullable));
    }
    join.method = JoinMethod::Hash;
    join.inputs[1] = std::move(right.plan);

    OperatorPtr result =
        filtered(mapped(std::move(op), std::move(defaults)), std::move(afterwards));
    if (pushdown.used_domain()) {
      result = share_left(join, source.id, std::move(result));
      estimate_shared(*result);
    }
    unnest(join.inputs[1]);
    return result;
  }

  /// Materialises the join's left side, for the join and for the domain to read.
  OperatorPtr share_left(Join& join, uint32_t id, OperatorPtr consumer) {
    Substitution renamed;
    auto share = make<Share>(copy_with_new_ids(join.input(0), context_.statement, renamed),
                             std::move(consumer));
    auto reader = make<SharedScan>();
    reader->id = share->id = id;
    for (const Column& column : produced_columns(join.input(0))) {
      reader->columns.push_back({static_cast<uint32_t>(share->columns.size()), column});
      share->columns.push_back(renamed(column));
    }
    join.inputs[0] = std::move(reader);
    return share;
  }

  Context& context_;
  int depth_ = 0;
};

}  // namespace

void unnest(Context& context, Query& query) { Unnester(context).unnest(query.root); }

}  // namespace tine::planner
