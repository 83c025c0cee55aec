#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "catalog/table.hpp"
#include "planner/cost/estimator.hpp"
#include "planner/logic/evaluator.hpp"
#include "planner/logic/narrowing.hpp"
#include "types/compare.hpp"

namespace tine::planner {
namespace {

constexpr double kValuesOfUnknownColumn = 30;

bool covers_unique_key(const catalog::Table& table, const std::vector<uint32_t>& positions) {
  const auto covered = [&](const catalog::IndexKey& key) {
    return std::ranges::find(positions, key.position) != positions.end();
  };
  return std::ranges::any_of(table.indexes, [&](const catalog::Index& index) {
    return index.unique && std::ranges::all_of(index.keys, covered);
  });
}

/// How many of `values` equally frequent values show up among `rows` rows, of `population` in all.
double values_among(double values, double rows, double population) {
  if (rows >= population) return values;
  return values * (1 - std::pow(1 - rows / population, population / values));
}

}  // namespace

double Estimator::domain_size(const Expressions& values) {
  return distinct(values, Reduction::OwnConditions);
}

double Estimator::group_count(const Expressions& values, double rows) {
  return std::max(std::min(distinct(values, Reduction::AllConditions), rows), 1.0);
}

double Estimator::distinct(const Expressions& values, Reduction reduction) {
  std::vector<std::pair<const Source*, Expressions>> by_source;
  double result = 1;
  const auto add = [&](const ExpressionPtr& value) {
    const Source* source = only_source(*value);
    if (!source) return false;
    auto entry = std::ranges::find(by_source, source, &decltype(by_source)::value_type::first);
    if (entry == by_source.end()) entry = by_source.insert(entry, {source, {}});
    if (!contains(entry->second, *value)) entry->second.push_back(value);
    return true;
  };
  for (const ExpressionPtr& given : values) {
    const ExpressionPtr value = resolved(given);
    if (add(value)) continue;
    if (value->type.id == TypeId::Boolean) {
      result *= 2;
      continue;
    }
    rewrite(value, [&](const ExpressionPtr& part) {
      if (part->kind == ExpressionKind::Column && !add(part)) result *= kValuesOfUnknownColumn;
      return part;
    });
  }
  for (const auto& [source, own] : by_source) result *= reduced(*source, own, reduction);
  return std::max(result, 1.0);
}

double Estimator::reduced(const Source& source, const Expressions& values, Reduction reduction) {
  double count = distinct_in(source, values);
  if (reduction == Reduction::None || source.conditions.empty()) return count;

  ColumnSet columns;
  for (const ExpressionPtr& value : values) {
    if (const auto column = as_widened_column(value)) columns.insert(column->id);
  }
  Expressions others = source.conditions;
  const Expressions own = extract_if(others, [&](const Expression& condition) {
    return (used_columns(condition) & source.columns).is_subset_of(columns);
  });
  const double kept = selectivity(own, source.columns);
  count = std::max(count * kept, 1.0);
  if (reduction == Reduction::OwnConditions || others.empty()) return count;
  const double rows = source.rows * selectivity(source.conditions, source.columns);
  return std::max(values_among(count, rows, source.rows * kept), 1.0);
}

double Estimator::distinct_in(const Source& source, const Expressions& values) {
  std::vector<uint32_t> positions;
  for (const ExpressionPtr& value : values) {
    const auto column = as_widened_column(value);
    if (column) positions.push_back(origins_.at(column->id).position);
  }
  if (!source.table) {
    double combinations = positions.size() < values.size() ? source.rows : 1;
    for (const uint32_t position : positions) {
      combinations *= position < source.values.size() ? source.values[position] : source.rows;
    }
    return std::min(combinations, source.rows);
  }
  if (covers_unique_key(*source.table, positions)) return source.rows;

  const catalog::Statistics* statistics = statistics_of(source);
  if (!statistics) {
    return std::min(source.rows / 2, std::pow(kValuesOfUnknownColumn, values.size()));
  }
  const double count = positions.size() == values.size() ? statistics->distinct_values(positions)
                                                         : distinct_in_sample(source, values);
  return std::clamp(count, 1.0, source.rows);
}

double Estimator::distinct_in_sample(const Source& source, const Expressions& values) {
  constexpr size_t kRowsToTry = 1024;
  Experiment experiment{source.table, over_positions(values), source.rows / 2};
  if (const auto known = recall(distinct_counts_, experiment)) return *known;
  if (!std::ranges::all_of(values, [](const auto& v) { return Evaluator::can_estimate(*v); })) {
    return experiment.result;
  }
  Evaluator evaluator;
  const auto hash_of = [&](catalog::StridedRow row) {
    uint64_t combined = 0;
    for (const ExpressionPtr& expression : experiment.expressions) {
      const Datum value = evaluator.evaluate(*expression, row);
      combined = combined * 31 + (value.is_null ? 1 : hash(expression->type, value));
    }
    return combined;
  };
  try {
    experiment.result = statistics_of(source)->distinct_values(hash_of, kRowsToTry);
  } catch (const Error&) {
    return experiment.result;
  }
  distinct_counts_.push_back(experiment);
  return experiment.result;
}

}  // namespace tine::planner
