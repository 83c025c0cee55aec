#include "planner/physical/join_search.hpp"

#include <algorithm>

#include "algebra/analysis.hpp"
#include "algebra/nulls.hpp"
#include "algebra/operators.hpp"

namespace tine::planner {
namespace {

using Branches = std::vector<JoinBranch>;

/// The number of a branch must fit a byte, and each costs a look-up.
constexpr size_t kMostBranches = 32;

/// Nothing unless each branch of the OR narrows the search, and one does so by a key.
std::optional<Branches> branches_of(const Expression& condition, const ColumnSet& left,
                                    const ColumnSet& right) {
  if (condition.kind != ExpressionKind::Or || condition.arguments.size() > kMostBranches ||
      is_volatile(condition))
    return std::nullopt;
  // Any other term may be there to keep a risky one from some rows.
  const bool has_only_keys =
      std::ranges::all_of(condition.arguments, [&](const ExpressionPtr& branch) {
        return std::ranges::all_of(conjuncts_of(branch), [&](const ExpressionPtr& term) {
          return as_join_key(*term, left, right).has_value();
        });
      });
  Branches branches;
  bool has_key = false;
  for (const ExpressionPtr& alternative : condition.arguments) {
    JoinBranch& branch = branches.emplace_back();
    for (const ExpressionPtr& term : conjuncts_of(alternative)) {
      if (!has_only_keys && is_risky(*term)) continue;
      if (const auto key = as_join_key(*term, left, right)) {
        branch.keys.push_back(*key);
      } else if (!uses_any(*term, right)) {
        branch.left_conditions.push_back(term);
      } else if (!uses_any(*term, left)) {
        branch.right_conditions.push_back(term);
      }
    }
    if (branch.keys.empty() && branch.left_conditions.empty() && branch.right_conditions.empty())
      return std::nullopt;
    has_key |= !branch.keys.empty();
  }
  return has_key ? std::optional(std::move(branches)) : std::nullopt;
}

/// Makes `branches` those of its AND with `more`, unless they would be too many. The first of each
/// make the first.
void multiply(Branches& branches, const Branches& more) {
  if (branches.empty()) branches.emplace_back();
  if (branches.size() * more.size() > kMostBranches) return;
  Branches product;
  for (const JoinBranch& one : branches) {
    for (const JoinBranch& other : more) {
      JoinBranch& both = product.emplace_back(one);
      both.keys.insert(both.keys.end(), other.keys.begin(), other.keys.end());
      append(both.left_conditions, other.left_conditions);
      append(both.right_conditions, other.right_conditions);
    }
  }
  branches = std::move(product);
}

/// Rows compare as equal, or as unknown if each pair of their members is equal or has a NULL.
void search_by_mark_test(Join& join, const ColumnSet& left, const ColumnSet& right) {
  if (join.mark_test->kind != ExpressionKind::And) return;
  const ColumnSet non_null = non_null_columns(join.input(0)) | non_null_columns(join.input(1));
  for (const ExpressionPtr& term : conjuncts_of(join.mark_test)) {
    const auto key = as_join_key(*term, left, right);
    if (!key || key->nulls_equal) continue;
    Branches ways{{.keys = {*key}}};
    if (!is_never_null(*key->left, non_null))
      ways.push_back({.left_conditions = {is_null(key->left)}});
    if (!is_never_null(*key->right, non_null))
      ways.push_back({.right_conditions = {is_null(key->right)}});
    multiply(join.branches, ways);
  }
}

/// Whether the right rows that satisfy the bound are the last ones in the key's order.
bool agrees_with(const JoinBound& bound, const SortKey& key) {
  return equal(*bound.right, *key.value) && bound.left_is_less != key.descending;
}

void search_by_bounds(Join& join, const ColumnSet& left, const ColumnSet& right) {
  // Without keys and other conditions, the first of these was computed for every row anyway.
  const auto is_bound = [&](const ExpressionPtr& condition) {
    return as_join_bound(*condition, left, right).has_value();
  };
  const bool may_be_risky = join.keys.empty() && std::ranges::all_of(join.conditions, is_bound);
  std::vector<JoinBound> bounds;
  for (const ExpressionPtr& condition : join.conditions) {
    if (is_bound(condition) && (may_be_risky || !is_risky(*condition)))
      bounds.push_back(*as_join_bound(*condition, left, right));
  }
  const auto take = [&](auto test) -> std::optional<JoinBound> {
    const auto found = std::ranges::find_if(bounds, test);
    if (found == bounds.end()) return std::nullopt;
    JoinBound bound = *found;
    bounds.erase(found);
    return bound;
  };
  join.sorted_bound = take([&](const JoinBound& bound) {
    return join.order.empty() || agrees_with(bound, join.order.front());
  });
  // One that limits the rows from the other side leaves the fewest.
  if (join.sorted_bound)
    join.other_bound = take([&](const JoinBound& bound) {
      return bound.left_is_less != join.sorted_bound->left_is_less;
    });
  if (!join.other_bound) join.other_bound = take([](const JoinBound&) { return true; });
}

}  // namespace

bool is_searchable_disjunction(const Expression& condition, const ColumnSet& left,
                               const ColumnSet& right) {
  return branches_of(condition, left, right).has_value();
}

std::optional<JoinBound> as_join_bound(const Expression& condition, const ColumnSet& left,
                                       const ColumnSet& right) {
  if (condition.kind != ExpressionKind::Compare || condition.comparison < Comparison::Less ||
      condition.comparison > Comparison::GreaterEqual)
    return std::nullopt;
  const auto sides = as_join_key(
      *compare(Comparison::Equal, condition.arguments[0], condition.arguments[1]), left, right);
  if (!sides) return std::nullopt;
  const bool first_is_less = condition.comparison <= Comparison::LessEqual;
  return JoinBound{sides->left, sides->right,
                   first_is_less == (sides->left == condition.arguments[0])};
}

void choose_join_search(Join& join) {
  const ColumnSet left = produced_set(join.input(0));
  const ColumnSet right = produced_set(join.input(1));
  if (join.mark_test) {
    search_by_mark_test(join, left, right);
  } else if (join.join_kind != JoinKind::Full && join.order.empty()) {
    for (const ExpressionPtr& condition : join.conditions) {
      if (const auto branches = branches_of(*condition, left, right))
        multiply(join.branches, *branches);
    }
  }
  if (join.branches.empty() && !join.mark_test) search_by_bounds(join, left, right);

  // A tuple for each branch cannot have one flag for its match. And a built left side would be
  // marked by every pair, where a probing one stops at its first partner.
  const bool wants_one_partner =
      !yields_right_columns(join.join_kind) && join.keys.empty() && join.sorted_bound;
  if (join.join_kind != JoinKind::Inner && (!join.branches.empty() || wants_one_partner))
    join.build_left = false;
}

}  // namespace tine::planner
