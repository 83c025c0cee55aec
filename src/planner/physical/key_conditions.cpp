#include "planner/physical/key_conditions.hpp"

#include <algorithm>
#include <utility>

#include "functions/like.hpp"
#include "planner/logic/narrowing.hpp"
#include "planner/logic/simplify.hpp"
#include "types/compare.hpp"

namespace tine::planner {
namespace {

bool bounds_below(Comparison comparison) {
  return comparison == Comparison::Greater || comparison == Comparison::GreaterEqual;
}

bool bounds_above(Comparison comparison) { return bounds_below(mirrored(comparison)); }

Comparison or_equal(Comparison comparison) {
  if (bounds_below(comparison)) return Comparison::GreaterEqual;
  return bounds_above(comparison) ? Comparison::LessEqual : comparison;
}

class KeyConditionFinder {
 public:
  explicit KeyConditionFinder(const TableScan& scan) : scan_(scan), local_(produced_set(scan)) {}

  /// Appends the comparisons that a condition implies.
  void find(const Expression& condition, std::vector<KeyCondition>& found) const {
    const Expressions& arguments = condition.arguments;
    if (condition.kind == ExpressionKind::Compare) {
      auto key = match(arguments[0], condition.comparison, arguments[1]);
      if (!key) key = match(arguments[1], mirrored(condition.comparison), arguments[0]);
      if (key) found.push_back(*key);
    } else if (condition.kind == ExpressionKind::Call) {
      if (condition.function->intrinsic == Intrinsic::Like) find_in_like(arguments, found);
    } else if (condition.kind == ExpressionKind::Or) {
      find_common_bound(condition, found);
    } else if (const auto position = position_of(condition)) {
      found.push_back({*position, Comparison::Equal, boolean(true)});
    }
  }

  std::optional<KeyList> find_list(const Expression& condition) const {
    if (condition.kind == ExpressionKind::Or) return list_of_branches(condition);
    if (condition.kind != ExpressionKind::In) return std::nullopt;
    KeyList list;
    for (size_t i = 1; i < condition.arguments.size(); ++i) {
      const auto key = match(condition.arguments[0], Comparison::Equal, condition.arguments[i]);
      if (!key) return std::nullopt;
      list.positions = {key->position};
      list.rows.push_back({key->value});
      list.exact &= key->exact;
    }
    return list;
  }

 private:
  std::optional<uint32_t> position_of(const Expression& value) const {
    if (value.kind != ExpressionKind::Column || compares_by_elements(value.type)) return {};
    for (const TableColumn& column : scan_.columns) {
      if (column.column.id == value.index) return column.position;
    }
    return std::nullopt;
  }

  std::optional<KeyCondition> match(const ExpressionPtr& key, Comparison comparison,
                                    const ExpressionPtr& value) const {
    if (comparison == Comparison::NotEqual || comparison == Comparison::NotDistinct) return {};
    const auto column = as_widened_column(key);
    const auto position = column ? position_of(*reference(*column)) : std::nullopt;
    if (!position || uses_any(*value, local_) || is_volatile(*value)) return std::nullopt;
    if (as_column(key)) return KeyCondition{*position, comparison, value};
    return KeyCondition{.position = *position,
                        .comparison = or_equal(comparison),
                        .value = simplified(nearest(value, column->type)),
                        .exact = false};
  }

  void find_in_like(const Expressions& arguments, std::vector<KeyCondition>& found) const {
    const auto position = position_of(*without_relabel(arguments[0]));
    if (!position || !is_constant(arguments[1]) || arguments[1]->value.is_null()) return;
    if (arguments[0]->type.id == TypeId::Char) return;  // Matched with its padding.
    std::string prefix = analyze_like(arguments[1]->value.datum().string.view()).literal;
    if (prefix.empty() || !arguments[1]->value.datum().string.view().starts_with(prefix)) return;
    if (prefix[0] == '%' || prefix[0] == '_') return;
    const auto add = [&](Comparison comparison) {
      found.push_back({*position, comparison, constant(Value::text(prefix)), 0, false});
    };
    add(Comparison::GreaterEqual);
    if (static_cast<unsigned char>(prefix.back()) == 0xFF) return;
    ++prefix.back();
    add(Comparison::Less);
  }

  std::vector<KeyCondition> find_in_branch(const ExpressionPtr& branch) const {
    std::vector<KeyCondition> found;
    for (const ExpressionPtr& term : conjuncts_of(branch)) find(*term, found);
    return found;
  }

  /// a > 1 OR (a = 1 AND b > 2), as row comparisons expand, implies a >= 1.
  void find_common_bound(const Expression& condition, std::vector<KeyCondition>& found) const {
    constexpr size_t kMostBranches = 16;
    if (condition.arguments.size() > kMostBranches) return;
    std::vector<std::vector<KeyCondition>> branches;
    for (const ExpressionPtr& branch : condition.arguments) {
      branches.push_back(find_in_branch(branch));
    }
    for (KeyCondition bound : branches[0]) {
      bound.comparison = or_equal(bound.comparison);
      bound.exact = false;
      const auto implies = [&](const KeyCondition& other) {
        return other.position == bound.position && equal(*other.value, *bound.value) &&
               (other.comparison == Comparison::Equal ||
                or_equal(other.comparison) == bound.comparison);
      };
      const auto holds = [&](const auto& branch) { return std::ranges::any_of(branch, implies); };
      if (std::ranges::all_of(branches, holds)) found.push_back(bound);
    }
  }

  /// The columns that every branch pins.
  std::optional<KeyList> list_of_branches(const Expression& condition) const {
    std::vector<std::vector<KeyCondition>> branches;
    for (const ExpressionPtr& branch : condition.arguments) {
      branches.push_back(find_in_branch(branch));
      std::erase_if(branches.back(), [](auto& k) { return k.comparison != Comparison::Equal; });
      if (branches.back().empty()) return std::nullopt;
    }
    KeyList list{.rows = std::vector<Expressions>(branches.size()), .exact = false};
    for (const KeyCondition& first : branches[0]) {
      const auto pinned = [&](const auto& branch) {
        return std::ranges::find(branch, first.position, &KeyCondition::position);
      };
      if (std::ranges::any_of(branches, [&](const auto& b) { return pinned(b) == b.end(); })) {
        continue;
      }
      list.positions.push_back(first.position);
      for (size_t i = 0; i < branches.size(); ++i) {
        list.rows[i].push_back(pinned(branches[i])->value);
      }
    }
    return list.positions.empty() ? std::nullopt : std::optional(std::move(list));
  }

  const TableScan& scan_;
  ColumnSet local_;
};

const KeyCondition* first_on(const std::vector<KeyCondition>& conditions, uint32_t position,
                             bool (*accepts)(Comparison)) {
  for (const KeyCondition& condition : conditions) {
    if (condition.position == position && accepts(condition.comparison)) return &condition;
  }
  return nullptr;
}

}  // namespace

KeyConditions::KeyConditions(const TableScan& scan, const Expressions& conditions) {
  const KeyConditionFinder finder(scan);
  for (size_t source = 0; source < conditions.size(); ++source) {
    const size_t before = comparisons.size();
    finder.find(*conditions[source], comparisons);
    for (size_t i = before; i < comparisons.size(); ++i) comparisons[i].source = source;
    if (auto list = finder.find_list(*conditions[source])) {
      list->source = source;
      lists.push_back(std::move(*list));
    }
  }
}

const KeyCondition* KeyConditions::equality(uint32_t position) const {
  return first_on(comparisons, position, [](Comparison c) { return c == Comparison::Equal; });
}

const KeyCondition* KeyConditions::lower_bound(uint32_t position) const {
  return first_on(comparisons, position, bounds_below);
}

const KeyCondition* KeyConditions::upper_bound(uint32_t position) const {
  return first_on(comparisons, position, bounds_above);
}

}  // namespace tine::planner
