#include "planner/physical/join_graph.hpp"

#include <algorithm>
#include <utility>

#include "planner/cost/estimator.hpp"
#include "planner/logic/plans.hpp"
#include "planner/physical/access_path.hpp"

namespace tine::planner {
namespace {

constexpr size_t kMostRelations = 64;
constexpr size_t kMostClasses = 64;

bool has_volatile_expression(const Operator& op) {
  bool found = false;
  for_each_expression(op, [&](const ExpressionPtr& value) { found |= is_volatile(*value); });
  return found;
}

}  // namespace

bool is_join_region(const Operator& op) {
  if (op.kind == OperatorKind::Filter) {
    return is_join_region(op.input()) && !has_volatile_expression(op);
  }
  const Join* join = as_join(op, JoinMethod::Hash);
  return join && join->join_kind != JoinKind::Full;
}

JoinGraph::JoinGraph(OperatorChooser& chooser, OperatorPtr root) {
  Expressions conditions;
  collect(std::move(root), chooser.context().is_enabled("reorder_joins") ? kMostRelations : 2,
          conditions);
  for (const ExpressionPtr& condition : conditions) add_condition(condition);
  for (size_t i = 0; i < classes.size(); ++i) {
    connect(classes[i].relations);
    for_each_bit(classes[i].relations,
                 [&](size_t member) { relations[member].classes |= only(i); });
  }
  for (Relation& relation : relations) plan_relation(chooser, relation);
  for (Predicate& predicate : predicates) estimate_predicate(chooser.context(), predicate);
}

/// Adds no more than `room` relations.
RelationSet JoinGraph::collect(OperatorPtr op, size_t room, Expressions& conditions) {
  if (room < 2 || !is_join_region(*op)) return add_relation(std::move(op));
  const RelationSet left =
      collect(std::move(op->inputs[0]), op->as<Join>() ? room - 1 : room, conditions);
  if (const auto* filter = op->as<Filter>()) {
    append(conditions, conjuncts_of(filter->conditions));
    return left;
  }
  const Join& join = downcast<Join>(*op);
  if (join.join_kind == JoinKind::Inner) {
    const RelationSet right =
        collect(std::move(op->inputs[1]), room - std::popcount(left), conditions);
    append(conditions, conjuncts_of(join.conditions));
    return left | right;
  }

  // A single join must not meet rows that it would not have met: they could make it fail.
  const bool pinned = join.join_kind == JoinKind::Single || has_volatile_expression(join);
  RelationSet required = pinned ? left : relations_of(used_columns(join)) & left;
  for_each_bit(required, [&](size_t i) { required |= relations[i].required; });
  const RelationSet right = add_relation(std::move(op->inputs[1]));
  Relation& relation = relations.back();
  relation.attachment = std::make_unique<Join>(join);
  relation.attachment->conditions = conjuncts_of(join.conditions);
  relation.required = required;
  if (join.join_kind == JoinKind::Mark) {
    relation.columns.insert(join.mark.id);
    columns.insert(join.mark.id);
  }
  attached_ |= right;
  connect(required | right);
  return left | right;
}

RelationSet JoinGraph::add_relation(OperatorPtr op) {
  edges.emplace_back();
  Relation& relation = relations.emplace_back();
  relation.columns = produced_set(*op);
  relation.sorted = is_sorted(*op);
  relation.logical = std::move(op);
  columns |= relation.columns;
  return only(relations.size() - 1);
}

RelationSet JoinGraph::relations_of(const ColumnSet& used) const {
  RelationSet set = 0;
  for (size_t i = 0; i < relations.size(); ++i) {
    if (relations[i].columns.intersects(used)) set |= only(i);
  }
  return set;
}

void JoinGraph::add_condition(const ExpressionPtr& condition) {
  RelationSet used = is_volatile(*condition) ? all() : relations_of(used_columns(*condition));
  if (used == 0) used = only(0);
  if (std::has_single_bit(used) && (used & attached_) == 0) {
    relations[std::countr_zero(used)].conditions.push_back(condition);
  } else if ((used & attached_) != 0 || !add_to_class(*condition)) {
    predicates.push_back({condition, used});
    connect(used);
  }
}

bool JoinGraph::add_to_class(const Expression& condition) {
  if (condition.kind != ExpressionKind::Compare || classes.size() == kMostClasses) return false;
  Class merged{.nulls_equal = condition.comparison == Comparison::NotDistinct};
  if ((!merged.nulls_equal && !is_equality(condition)) || is_volatile(condition)) return false;
  for (const ExpressionPtr& operand : condition.arguments) {
    const RelationSet set = relations_of(used_columns(*operand));
    if (!std::has_single_bit(set)) return false;
    add_member(merged, std::countr_zero(set), operand);
  }
  const auto is_operand = [&](const auto& member) {
    return contains(condition.arguments, *member.second);
  };
  for (Class& other : classes) {
    if (merged.nulls_equal || other.nulls_equal ||
        std::ranges::none_of(other.members, is_operand)) {
      continue;
    }
    for (const auto& [relation, value] : other.members) add_member(merged, relation, value);
    other.members.clear();
  }
  std::erase_if(classes, [](const Class& merged_away) { return merged_away.members.empty(); });
  classes.push_back(std::move(merged));
  return true;
}

void JoinGraph::add_member(Class& to, size_t relation, const ExpressionPtr& value) {
  const ExpressionPtr& member = to.members.try_emplace(relation, value).first->second;
  to.relations |= only(relation);
  if (!equal(*member, *value)) {
    relations[relation].conditions.push_back(compare(Comparison::Equal, member, value));
  }
}

void JoinGraph::connect(RelationSet set) {
  for_each_bit(set, [&](size_t i) { edges[i] |= set & ~only(i); });
}

void JoinGraph::plan_relation(OperatorChooser& chooser, Relation& relation) {
  OperatorPtr op = filtered(std::move(relation.logical), std::exchange(relation.conditions, {}));
  const Operator* below = op.get();
  if (const auto* map = below->as<Map>(); map && !has_volatile_expression(*map)) {
    relation.definitions = map->definitions;
    below = &map->input();
  }
  for (; below->kind == OperatorKind::Filter && !has_volatile_expression(*below);
       below = &below->input()) {
    const Expressions earlier = conjuncts_of(below->as<Filter>()->conditions);
    relation.conditions.insert(relation.conditions.begin(), earlier.begin(), earlier.end());
  }
  const auto* scan = below->as<TableScan>();
  if (scan && has_usable_index(chooser.context(), *scan)) {
    relation.table = std::make_unique<TableScan>(*scan);
  }
  relation.planned = chooser.choose(std::move(op));
  relation.rows = relation.planned.rows();
  relation.width = chooser.width_of(*relation.planned.plan);
}

void JoinGraph::estimate_predicate(Context& context, Predicate& predicate) const {
  double selectivity = context.estimator.selectivity({predicate.condition}, columns);
  // What an OR implies for single relations has been applied to them already.
  for_each_bit(predicate.relations & ~attached_, [&](size_t i) {
    if (const auto implied = implied_by_disjunction(*predicate.condition, relations[i].columns)) {
      selectivity /= std::max(context.estimator.selectivity({implied}, columns), 1e-9);
    }
  });
  predicate.selectivity = std::min(selectivity, 1.0);
}

ClassSet JoinGraph::classes_of(RelationSet set) const {
  ClassSet result = 0;
  for_each_bit(set, [&](size_t i) { result |= relations[i].classes; });
  return result;
}

ColumnSet JoinGraph::columns_of(RelationSet set) const {
  ColumnSet result;
  for_each_bit(set, [&](size_t i) { result |= relations[i].columns; });
  return result;
}

const JoinGraph::Relation* JoinGraph::as_attached(RelationSet set) const {
  if (!std::has_single_bit(set) || (set & attached_) == 0) return nullptr;
  return &relations[std::countr_zero(set)];
}

bool JoinGraph::is_due(const Predicate& predicate, RelationSet left, RelationSet right) const {
  return is_subset(predicate.relations, left | right) && !is_subset(predicate.relations, left) &&
         (!is_subset(predicate.relations, right) || as_attached(right));
}

/// A column of the largest relation: that is where a filter from the other side saves the most.
const ExpressionPtr& JoinGraph::best_member(const Class& of, RelationSet within) const {
  const ExpressionPtr* best = nullptr;
  double most = -1;
  for_each_bit(of.relations & within, [&](size_t i) {
    const ExpressionPtr& member = of.members.at(i);
    const double rows = as_column(member) ? relations[i].rows : 0;
    if (rows > most) std::tie(best, most) = std::pair(&member, rows);
  });
  return *best;
}

Expressions JoinGraph::conditions_between(RelationSet left, RelationSet right) const {
  Expressions conditions;
  for_each_bit(classes_of(left) & classes_of(right), [&](size_t i) {
    const Class& shared = classes[i];
    conditions.push_back(
        as_condition({best_member(shared, left), best_member(shared, right), shared.nulls_equal}));
  });
  for (const Predicate& predicate : predicates) {
    if (is_due(predicate, left, right)) conditions.push_back(predicate.condition);
  }
  return conditions;
}

}  // namespace tine::planner
