#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/error.hpp"
#include "planner/cost/estimator.hpp"
#include "planner/logic/evaluator.hpp"

namespace tine::planner {
namespace {

constexpr double kRangeSelectivity = 0.25;
constexpr double kBetweenSelectivity = 0.005;
constexpr double kUnknownSelectivity = 0.3;
constexpr double kNullSelectivity = 0.05;

bool has_columns(const ExpressionPtr& value) { return !used_columns(*value).empty(); }

/// What an equality compares with a value that is the same for all rows, or null.
ExpressionPtr pinned_by(const Expression& condition) {
  if (!is_equality(condition)) return nullptr;
  const bool first_varies = has_columns(condition.arguments[0]);
  if (first_varies == has_columns(condition.arguments[1])) return nullptr;
  return condition.arguments[first_varies ? 0 : 1];
}

/// If `condition` sets a fixed bound: on what, and whether from above.
std::optional<std::pair<ExpressionPtr, bool>> as_bound(const Expression& condition) {
  if (condition.kind != ExpressionKind::Compare || condition.comparison < Comparison::Less ||
      condition.comparison > Comparison::GreaterEqual) {
    return std::nullopt;
  }
  const bool first_varies = has_columns(condition.arguments[0]);
  if (first_varies == has_columns(condition.arguments[1])) return std::nullopt;
  const bool is_upper = (condition.comparison <= Comparison::LessEqual) == first_varies;
  return std::pair(condition.arguments[first_varies ? 0 : 1], is_upper);
}

/// Removes from `others` what bounds the same value as `condition` does, from the other end.
bool take_other_bound(const Expression& condition, Expressions& others) {
  const auto bound = as_bound(condition);
  return bound && !extract_if(others, [&](const Expression& other) {
                     const auto opposite = as_bound(other);
                     return opposite && opposite->second != bound->second &&
                            equal(*opposite->first, *bound->first);
                   }).empty();
}

struct SampleHits {
  size_t tried = 0;
  size_t hits = 0;
};

SampleHits try_on_sample(const Expressions& conditions, const catalog::Sample& sample) {
  // Enough hits make the estimate good, however few rows it took to find them.
  constexpr size_t kEnoughHits = 100;
  Evaluator evaluator;
  std::array<uint32_t, 128> batch{};
  SampleHits found;
  while (found.tried < sample.size()) {
    std::span<uint32_t> rows =
        std::span(batch).first(std::min(batch.size(), sample.size() - found.tried));
    std::iota(rows.begin(), rows.end(), found.tried);
    found.tried += rows.size();
    for (const ExpressionPtr& condition : conditions)
      rows = evaluator.filter(*condition, sample, rows);
    if (found.hits + rows.size() >= kEnoughHits)
      return {rows[kEnoughHits - found.hits - 1] + size_t{1}, kEnoughHits};
    found.hits += rows.size();
  }
  return found;
}

}  // namespace

double Estimator::selectivity(const Expressions& conditions, const ColumnSet& local) {
  Expressions restated;
  for (const ExpressionPtr& condition : conditions) {
    add_conjuncts(resolved(condition, &local), restated);
  }
  return resolved_selectivity(std::move(restated));
}

double Estimator::affinity(const ExpressionPtr& key, const ExpressionPtr& other) {
  const auto column = as_column(resolved(key));
  const auto other_column = as_column(resolved(other));
  const Source* source = column ? only_source(*reference(*column)) : nullptr;
  const Source* other_source = other_column ? only_source(*reference(*other_column)) : nullptr;
  if (!source || !other_source || source->conditions.empty() ||
      column->type.physical() > Physical::Int64 || !statistics_of(*source) ||
      !statistics_of(*other_source))
    return 1;

  const auto [low, high] =
      statistics_of(*other_source)->integer_bounds(origins_.at(other_column->id).position);
  const auto [own_low, own_high] =
      statistics_of(*source)->integer_bounds(origins_.at(column->id).position);
  const auto spread = [](int64_t from, int64_t to) {
    return static_cast<double>(to) - static_cast<double>(from);
  };
  if (low > high || 2 * spread(low, high) >= spread(own_low, own_high)) return 1;

  const auto bound = [&](Comparison comparison, int64_t value) {
    return compare(comparison, reference(*column),
                   constant(Value(column->type, Datum::of_int(value))));
  };
  Expressions conditions{bound(Comparison::GreaterEqual, low), bound(Comparison::LessEqual, high)};
  const double within = selectivity(conditions, source->columns);
  append(conditions, source->conditions);
  const double kept = std::max(selectivity(source->conditions, source->columns), 1e-12);
  return std::clamp(selectivity(conditions, source->columns) / (within * kept), 1.0, 1 / within);
}

bool Estimator::can_sample(const Source* source, const Expression& condition) {
  constexpr int kLargestSampled = 200;
  return source && !is_larger_than(condition, kLargestSampled) &&
         Evaluator::can_estimate(condition) && statistics_of(*source);
}

double Estimator::resolved_selectivity(Expressions conditions) {
  double result = 1;
  Expressions pinned;
  while (!conditions.empty()) {
    const ExpressionPtr first = conditions.front();
    if (const Source* source = only_source(*first); can_sample(source, *first)) {
      // All together, so that their correlation shows.
      result *= sampled_selectivity(*source, extract_if(conditions, [&](const Expression& other) {
        return only_source(other) == source && can_sample(source, other);
      }));
      continue;
    }
    conditions.erase(conditions.begin());
    if (ExpressionPtr value = pinned_by(*first)) {
      pinned.push_back(std::move(value));
    } else if (take_other_bound(*first, conditions)) {
      result *= kBetweenSelectivity;
    } else {
      result *= guessed_selectivity(*first);
    }
  }
  return pinned.empty() ? result : result / distinct(pinned, Reduction::None);
}

double Estimator::sampled_selectivity(const Source& source, const Expressions& conditions) {
  Experiment experiment{source.table, over_positions(conditions)};
  if (const auto known = recall(selectivities_, experiment)) return *known;

  SampleHits found;
  try {
    found = try_on_sample(experiment.expressions, statistics_of(source)->sample());
  } catch (const Error&) {
    return kUnknownSelectivity;
  }
  experiment.result =
      std::max(static_cast<double>(found.hits), 0.5) / static_cast<double>(found.tried);
  if (found.hits < 2) {
    Expressions pinned;
    for (const ExpressionPtr& condition : conditions) {
      if (ExpressionPtr value = pinned_by(*condition)) pinned.push_back(std::move(value));
    }
    experiment.result = std::min(experiment.result, 1 / distinct(pinned, Reduction::None));
  }
  selectivities_.push_back(experiment);
  return experiment.result;
}

double Estimator::guessed_selectivity(const Expression& condition) {
  const Expressions& arguments = condition.arguments;
  const auto of_part = [&](const auto& part) { return resolved_selectivity(conjuncts_of(part)); };
  const auto values_of = [&](const auto& value) { return distinct({value}, Reduction::None); };
  if (is_never_true(condition)) return 0;
  if (used_columns(condition).empty()) return 1;
  switch (condition.kind) {
    case ExpressionKind::IsNull: return kNullSelectivity;
    case ExpressionKind::Not: return std::max(1 - of_part(arguments[0]), kNullSelectivity);
    case ExpressionKind::In:
      return std::min(static_cast<double>(arguments.size() - 1) / values_of(arguments[0]), 1.0);
    case ExpressionKind::Or: {
      // The first few branches stand for the rest.
      const size_t judged = std::min<size_t>(arguments.size(), 16);
      double none = 1;
      for (size_t i = 0; i < judged; ++i) none *= 1 - of_part(arguments[i]);
      return 1 -
             std::pow(none, static_cast<double>(arguments.size()) / static_cast<double>(judged));
    }
    case ExpressionKind::Compare: {
      const bool tests_equality = is_equality(condition) ||
                                  condition.comparison == Comparison::NotDistinct ||
                                  condition.comparison == Comparison::NotEqual;
      if (!tests_equality) return as_bound(condition) ? kRangeSelectivity : 0.5;
      const double equal = 1 / std::max(values_of(arguments[0]), values_of(arguments[1]));
      return condition.comparison == Comparison::NotEqual ? std::max(1 - equal, 0.5) : equal;
    }
    default: return kUnknownSelectivity;
  }
}

}  // namespace tine::planner
