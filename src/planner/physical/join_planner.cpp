#include "planner/physical/join_planner.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "planner/cost/cost_model.hpp"
#include "planner/cost/estimator.hpp"
#include "planner/logic/plans.hpp"
#include "planner/physical/access_path.hpp"
#include "planner/physical/join_enumeration.hpp"
#include "planner/physical/join_search.hpp"

namespace tine::planner {
namespace {

constexpr size_t kEnumerationBudget = 5000;
constexpr size_t kMostRelationsToEnumerate = 16;
constexpr double kNever = std::numeric_limits<double>::infinity();
/// Keeps products of many estimates finite.
constexpr double kMostRows = 1e30;

class JoinPlanner {
 public:
  JoinPlanner(OperatorChooser& chooser, OperatorPtr region)
      : context_(chooser.context()),
        graph_(chooser, std::move(region)),
        cardinality_(context_.estimator, graph_) {}

  Planned plan(const Wish& wish) {
    for (size_t i = 0; i < graph_.relations.size(); ++i) {
      const JoinGraph::Relation& relation = graph_.relations[i];
      best_[only(i)] = {.rows = relation.rows,
                        .width = relation.width,
                        .cost = relation.planned.cost,
                        .sorted = relation.sorted};
    }
    const auto visit = [&](RelationSet a, RelationSet b) { consider(a, b); };
    const bool exhausted = graph_.relations.size() <= kMostRelationsToEnumerate &&
                           enumerate_connected_pairs(graph_.edges, kEnumerationBudget, visit);
    if (!best_.contains(graph_.all()) || !exhausted) combine_greedily(starting_sets(exhausted));
    const bool ordered = !wish.order.empty() && follow_index_order(wish);
    return {build(graph_.all()), best_.at(graph_.all()).cost, ordered};
  }

 private:
  enum class Method : uint8_t {
    BuildLeft,
    BuildRight,
    LookUpRight,  ///< Through an index, for each left row.
    LookUpLeft,   ///< A semi join: through an index, for each distinct key on the right.
  };

  /// The best plan so far for a set of relations.
  struct Entry {
    double rows = 0;
    double width = 0;
    double cost = kNever;
    bool sorted = false;  ///< By a Sort whose order an attachment should keep.
    RelationSet left = 0;
    RelationSet right = 0;
    Method method = Method::BuildRight;
  };
  using Entries = std::unordered_map<RelationSet, Entry>;

  JoinGraph::Relation& relation_of(RelationSet single) {
    return graph_.relations[std::countr_zero(single)];
  }

  void consider(RelationSet a, RelationSet b) {
    if (!best_.contains(a) || !best_.contains(b)) return;
    if (graph_.as_attached(a)) std::swap(a, b);
    if (graph_.as_attached(a)) return;
    if (const JoinGraph::Relation* attached = graph_.as_attached(b)) {
      if (is_subset(attached->required, a)) consider_attachment(a, b);
    } else {
      consider_inner(a, b);
    }
  }

  /// The first way to make a set fixes its size, so that all ways compete on equal terms.
  Entry& entry_for(RelationSet set, double rows, double width) {
    return best_.try_emplace(set, Entry{std::clamp(rows, 1.0, kMostRows), width}).first->second;
  }

  static void offer(Entry& entry, double cost, RelationSet left, RelationSet right, Method method) {
    if (cost < entry.cost || entry.left == 0) {
      std::tie(entry.cost, entry.left, entry.right, entry.method) =
          std::tuple(cost, left, right, method);
    }
  }

  static double hash_cost(const Entry& build, const Entry& probe, double pairs) {
    return build.cost + probe.cost + cost::hash_build(build.rows, build.width) +
           cost::hash_probe(probe.rows, pairs, build.rows, build.width);
  }

  void consider_inner(RelationSet a, RelationSet b) {
    const Entry first = best_.at(a);
    const Entry second = best_.at(b);
    const double kept = cardinality_.predicate_selectivity(a, b);
    if (!best_.contains(a | b)) {
      entry_for(a | b, first.rows * second.rows * cardinality_.key_selectivity(a, b) * kept,
                first.width + second.width);
    }
    Entry& entry = best_.at(a | b);
    const bool keyed = (graph_.classes_of(a) & graph_.classes_of(b)) != 0 || has_equality(a, b);
    const double all_pairs = first.rows * second.rows;
    const double pairs = keyed ? std::min(entry.rows / std::max(kept, 0.01), all_pairs) : all_pairs;
    offer(entry, hash_cost(second, first, pairs), a, b, Method::BuildRight);
    offer(entry, hash_cost(first, second, pairs), b, a, Method::BuildRight);
    offer(entry, first.cost + first.rows * look_up_cost(a, b), a, b, Method::LookUpRight);
    offer(entry, second.cost + second.rows * look_up_cost(b, a), b, a, Method::LookUpRight);
  }

  bool has_equality(RelationSet a, RelationSet b) const {
    return std::ranges::any_of(graph_.predicates, [&](const JoinGraph::Predicate& predicate) {
      const Expression& condition = *predicate.condition;
      return graph_.is_due(predicate, a, b) &&
             (is_equality(condition) ||
              (condition.kind == ExpressionKind::Or &&
               is_searchable_disjunction(condition, graph_.columns_of(a), graph_.columns_of(b))));
    });
  }

  void consider_attachment(RelationSet left_set, RelationSet right_set) {
    const Entry left = best_.at(left_set);
    const Entry right = best_.at(right_set);
    const JoinKind kind = relation_of(right_set).attachment->join_kind;
    const auto& partners = cardinality_.partners_in(relation_of(right_set));
    const double rows = joined_rows(kind, left.rows, partners.average, partners.matched);
    Entry& entry = entry_for(left_set | right_set,
                             rows * cardinality_.predicate_selectivity(left_set, right_set),
                             left.width + (yields_right_columns(kind) ? right.width : 0));
    const auto offer_method = [&](Method method, double cost) {
      offer(entry, cost, left_set, right_set, method);
    };
    entry.sorted = left.sorted;
    if (!relation_of(right_set).attachment->order.empty()) {
      return offer_method(Method::BuildRight,
                          hash_cost(right, left, left.rows * std::log2(right.rows + 2)) +
                              cost::sort(right.rows, right.rows));
    }
    const double pairs = left.rows * (partners.has_keys ? partners.average : right.rows);
    const double until_first =
        yields_right_columns(kind) || !partners.has_keys ? pairs : left.rows * partners.matched;
    offer_method(Method::BuildRight, hash_cost(right, left, until_first));
    offer_method(Method::LookUpRight, left.cost + left.rows * look_up_cost(left_set, right_set));
    if (left.sorted) return;
    // The built rows are marked, and read once more at the end.
    offer_method(Method::BuildLeft,
                 hash_cost(left, right, pairs) + (left.rows + pairs) * cost::kEmit);
    if (kind == JoinKind::Semi && std::has_single_bit(left_set)) {
      if (const auto driven = look_up_left(left_set, right_set)) {
        offer_method(Method::LookUpLeft, right.cost +
                                             cost::aggregate(right.rows, right.rows, 1, 0) +
                                             right.rows * driven->access.cost);
      }
    }
  }

  /// Reading the single relation `inner` through an index, once for each row of `outer`.
  std::optional<Planned> look_up(RelationSet outer, RelationSet inner) {
    const JoinGraph::Relation& relation = relation_of(inner);
    ColumnSet computed;
    for (const Definition& definition : relation.definitions) computed.insert(definition.column.id);
    Expressions conditions = relation.conditions;
    Expressions rest = relation.attachment ? relation.attachment->conditions
                                           : graph_.conditions_between(outer, inner);
    append(conditions, extract_if(rest, [&](const Expression& condition) {
             return !uses_any(condition, computed) && !is_volatile(condition);
           }));
    std::optional<Planned> access = plan_index_access(context_, *relation.table, conditions);
    if (!access) return std::nullopt;
    const double rows = access->rows();
    access->plan = filtered(mapped(std::move(access->plan), relation.definitions), std::move(rest));
    access->plan->estimated_rows = rows;
    return access;
  }

  double look_up_cost(RelationSet outer, RelationSet inner) {
    if (!std::has_single_bit(inner) || !relation_of(inner).table) return kNever;
    if (const Join* attachment = relation_of(inner).attachment.get();
        attachment && !attachment->order.empty())
      return kNever;
    // Only the outer relations that predicates name make a difference, beside the classes.
    RelationSet named = 0;
    for (const JoinGraph::Predicate& predicate : graph_.predicates) {
      if (graph_.is_due(predicate, outer, inner)) named |= predicate.relations;
    }
    const ClassSet bound = graph_.classes_of(outer) & graph_.classes_of(inner);
    const auto [entry, is_new] = look_up_costs_.try_emplace({inner, bound, named}, kNever);
    if (is_new) {
      if (const auto access = look_up(outer, inner)) entry->second = access->cost;
    }
    return entry->second;
  }

  struct DrivenLookUp {
    std::vector<Definition> keys;  ///< Of the right side.
    Planned access;
  };

  std::optional<DrivenLookUp> look_up_left(RelationSet left_set, RelationSet right_set) {
    const JoinGraph::Relation& left = relation_of(left_set);
    const JoinGraph::Relation& right = relation_of(right_set);
    if (!left.table || !left.definitions.empty()) return std::nullopt;
    std::vector<Definition> keys;
    Expressions conditions = left.conditions;
    for (const ExpressionPtr& condition : right.attachment->conditions) {
      auto key = as_join_key(*condition, left.columns, right.columns);
      if (!key) return std::nullopt;
      keys.push_back({context_.new_column(key->right->type), key->right});
      key->right = reference(keys.back().column);
      conditions.push_back(as_condition(*key));
    }
    if (keys.empty()) return std::nullopt;
    auto access = plan_index_access(context_, *left.table, conditions);
    if (!access) return std::nullopt;
    return DrivenLookUp{std::move(keys), std::move(*access)};
  }

  /// The connected parts of the graph where those have been solved, and single relations elsewhere.
  std::vector<RelationSet> starting_sets(bool solved) {
    if (!solved) std::erase_if(best_, [](const auto& entry) { return entry.second.left != 0; });
    std::vector<RelationSet> sets;
    for (RelationSet rest = graph_.all(); rest != 0;) {
      RelationSet part = rest & -rest;
      while (const RelationSet more = graph_.neighbours(part)) part |= more;
      if (best_.contains(part)) {
        sets.push_back(part);
      } else {
        for_each_bit(part, [&](size_t i) { sets.push_back(only(i)); });
      }
      rest &= ~part;
    }
    return sets;
  }

  /// Joins the two sets that give the fewest rows, again and again; cross products come last.
  void combine_greedily(std::vector<RelationSet> sets) {
    while (sets.size() > 1) {
      std::optional<std::tuple<bool, double, size_t, size_t>> best;
      for (const bool connected_only : {true, false}) {
        for (size_t i = 0; i < sets.size() && (connected_only || !best || std::get<0>(*best));
             ++i) {
          const RelationSet neighbours = graph_.neighbours(sets[i]);
          for (size_t j = i + 1; j < sets.size(); ++j) {
            if (connected_only && (neighbours & sets[j]) == 0) continue;
            if (!best_.contains(sets[i] | sets[j])) consider(sets[i], sets[j]);
            const auto entry = best_.find(sets[i] | sets[j]);
            if (entry == best_.end()) continue;
            const std::tuple candidate(!connected_only, entry->second.rows, i, j);
            if (!best || candidate < *best) best = candidate;
          }
        }
      }
      const auto [cross, rows, i, j] = *best;
      sets[i] |= sets[j];
      sets.erase(sets.begin() + static_cast<ptrdiff_t>(j));
    }
  }

  /// Tries to read one table in the wished order and to look up all the others, which pays when
  /// only the first rows are wanted.
  bool follow_index_order(const Wish& wish) {
    const Entry whole = best_.at(graph_.all());
    const auto first = std::ranges::find_if(graph_.relations, [&](const auto& relation) {
      return relation.table && !relation.attachment &&
             uses_any(*wish.order[0].value, relation.columns);
    });
    if (first == graph_.relations.end()) return false;
    const auto is_local = [&](const SortKey& key) {
      return used_columns(*key.value).is_subset_of(first->columns);
    };
    if (!std::ranges::all_of(wish.order, is_local)) return false;
    const double share = std::min(2 * wish.rows / whole.rows, 1.0);
    auto driver = plan_index_access(context_, *first->table, first->conditions,
                                    {wish.order, share * first->rows});
    if (!driver || !driver->ordered) return false;

    Entries chain;
    double cost = driver->cost;
    for (RelationSet set = only(first - graph_.relations.begin()); set != graph_.all();) {
      const RelationSet next = cheapest_look_up(set);
      if (next == 0) return false;
      cost += share * best_.at(set).rows * look_up_cost(set, next);
      Entry& entry = chain[set | next] = best_.at(set | next);
      std::tie(entry.cost, entry.left, entry.right, entry.method) =
          std::tuple(cost, set, next, Method::LookUpRight);
      set |= next;
    }
    if (cost >= whole.cost + cost::sort(whole.rows, wish.rows)) return false;
    for (const auto& [set, entry] : chain) best_[set] = entry;
    first->planned.plan = mapped(std::move(driver->plan), first->definitions);
    return true;
  }

  RelationSet cheapest_look_up(RelationSet outer) {
    RelationSet cheapest = 0;
    double least = kNever;
    for_each_bit(graph_.neighbours(outer), [&](size_t i) {
      if (!is_subset(graph_.relations[i].required, outer)) return;
      const double cost = look_up_cost(outer, only(i));
      if (cost < least) std::tie(cheapest, least) = std::pair(only(i), cost);
    });
    if (cheapest != 0 && !best_.contains(outer | cheapest)) consider(outer, cheapest);
    return cheapest;
  }

  OperatorPtr build(RelationSet set) {
    const Entry& entry = best_.at(set);
    if (entry.left == 0) return std::move(relation_of(set).planned.plan);
    const JoinGraph::Relation* attached = graph_.as_attached(entry.right);
    auto join = attached ? std::make_unique<Join>(*attached->attachment) : make<Join>();
    Expressions due = graph_.conditions_between(entry.left, entry.right);
    if (!attached) join->conditions = std::exchange(due, {});

    if (entry.method == Method::LookUpLeft) {
      auto [keys, access] = *look_up_left(entry.left, entry.right);
      auto distinct = make<Aggregate>(build(entry.right));
      distinct->keys = std::move(keys);
      distinct->estimated_rows = distinct->input().estimated_rows;
      join = lazily_joined(std::move(distinct), std::move(access.plan));
    } else if (entry.method == Method::LookUpRight) {
      join->inputs.push_back(build(entry.left));
      join->inputs.push_back(std::move(look_up(entry.left, entry.right)->plan));
      join->conditions.clear();
      join->method = JoinMethod::NestedLoop;
    } else {
      join->inputs.push_back(build(entry.left));
      join->inputs.push_back(build(entry.right));
      join->build_left = entry.method == Method::BuildLeft;
      extract_join_keys(*join);
    }
    const double kept =
        due.empty() ? 1 : cardinality_.predicate_selectivity(entry.left, entry.right);
    join->estimated_rows = entry.rows / std::max(kept, 1e-9);
    OperatorPtr plan = filtered(std::move(join), std::move(due));
    plan->estimated_rows = entry.rows;
    return plan;
  }

  Context& context_;
  JoinGraph graph_;
  JoinCardinality cardinality_;
  Entries best_;
  std::map<std::tuple<RelationSet, ClassSet, RelationSet>, double> look_up_costs_;
};

}  // namespace

Planned plan_joins(OperatorChooser& chooser, OperatorPtr region, const Wish& wish) {
  return JoinPlanner(chooser, std::move(region)).plan(wish);
}

void extract_join_keys(Join& join) {
  const ColumnSet left = produced_set(join.input(0));
  const ColumnSet right = produced_set(join.input(1));
  extract_if(join.conditions, [&](const Expression& condition) {
    const auto key = as_join_key(condition, left, right);
    if (key) join.keys.push_back(*key);
    return key.has_value();
  });
  if (const auto key = join.mark_test ? as_join_key(*join.mark_test, left, right) : std::nullopt)
    join.mark_test = as_condition(*key);
  choose_join_search(join);
}

}  // namespace tine::planner
