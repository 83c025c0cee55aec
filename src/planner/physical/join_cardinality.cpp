#include "planner/physical/join_cardinality.hpp"

#include <algorithm>

#include "planner/cost/estimator.hpp"

namespace tine::planner {

double joined_rows(JoinKind kind, double left, double partners, double matched) {
  // Whoever asks for rows without a partner expects to find some.
  constexpr double kLeastUnmatched = 0.1;
  double factor = 1;
  switch (kind) {
    case JoinKind::Inner: factor = partners; break;
    case JoinKind::Left: factor = std::max(partners + 1 - matched, 1.0); break;
    case JoinKind::Semi: factor = matched; break;
    case JoinKind::Anti: factor = std::max(1 - matched, kLeastUnmatched); break;
    default: break;
  }
  return std::max(left * factor, 1.0);
}

double JoinCardinality::key_values(size_t relation, ClassSet key) {
  const auto [entry, is_new] = key_values_.try_emplace({relation, key});
  if (is_new) {
    Expressions values;
    for_each_bit(key, [&](size_t i) { values.push_back(graph_.classes[i].members.at(relation)); });
    entry->second = estimator_.domain_size(values);
  }
  return entry->second;
}

/// Covers the key with as few relations as it can, and takes those to be independent.
double JoinCardinality::key_values_in(RelationSet set, ClassSet key) {
  double values = 1;
  while (key != 0) {
    ClassSet widest = 0;
    double fewest = 0;
    for_each_bit(set, [&](size_t relation) {
      const ClassSet part = graph_.relations[relation].classes & key;
      if (part == 0 || std::popcount(part) < std::popcount(widest)) return;
      const double count = key_values(relation, part);
      if (std::popcount(part) > std::popcount(widest) || count < fewest) {
        widest = part;
        fewest = count;
      }
    });
    values *= fewest;
    key &= ~widest;
  }
  return values;
}

double JoinCardinality::affinity(size_t key, RelationSet wider, RelationSet narrower) {
  const JoinGraph::Class& members = graph_.classes[key];
  const size_t one = std::countr_zero(members.relations & wider);
  const size_t other = std::countr_zero(members.relations & narrower);
  const auto [entry, is_new] = affinities_.try_emplace({key, one, other});
  if (is_new)
    entry->second = estimator_.affinity(members.members.at(one), members.members.at(other));
  return entry->second;
}

double JoinCardinality::key_selectivity(RelationSet left, RelationSet right) {
  const ClassSet key = graph_.classes_of(left) & graph_.classes_of(right);
  const double left_values = key_values_in(left, key);
  const double right_values = key_values_in(right, key);
  const double selectivity = 1 / std::max(left_values, right_values);
  if (!std::has_single_bit(key)) return selectivity;
  const bool left_is_wider = left_values > right_values;
  return std::min(selectivity * affinity(std::countr_zero(key), left_is_wider ? left : right,
                                         left_is_wider ? right : left),
                  1 / std::min(left_values, right_values));
}

double JoinCardinality::predicate_selectivity(RelationSet left, RelationSet right) const {
  double selectivity = 1;
  for (const JoinGraph::Predicate& predicate : graph_.predicates) {
    if (graph_.is_due(predicate, left, right)) selectivity *= predicate.selectivity;
  }
  return selectivity;
}

const JoinCardinality::Partners& JoinCardinality::partners_in(const JoinGraph::Relation& attached) {
  const auto [entry, is_new] = partners_.try_emplace(&attached);
  if (!is_new) return entry->second;

  const ColumnSet left_columns = graph_.columns - attached.columns;
  Expressions conditions = attached.attachment->conditions;
  if (attached.attachment->mark_test) conditions.push_back(attached.attachment->mark_test);
  Expressions left;
  Expressions right;
  extract_if(conditions, [&](const Expression& condition) {
    const auto key = as_join_key(condition, left_columns, attached.columns);
    if (key) {
      left.push_back(key->left);
      right.push_back(key->right);
    }
    return key.has_value();
  });
  const double candidates = attached.rows * estimator_.selectivity(conditions, graph_.columns);
  const double values = std::max(estimator_.domain_size(left), estimator_.domain_size(right));
  const double present = std::min(estimator_.group_count(right, attached.rows), candidates);
  return entry->second = {candidates / values, std::min(present / values, 1.0), !left.empty()};
}

}  // namespace tine::planner
