#include "planner/cost/estimator.hpp"

#include <algorithm>
#include <utility>

#include "catalog/table.hpp"

// Where columns come from. See selectivity.cpp and distinct_counts.cpp for the estimates.

namespace tine::planner {

double Estimator::assumed_rows(const catalog::Table& table) {
  constexpr double kRowsOfEmptyTable = 1000;
  const double rows = catalog::approximate_rows(table);
  return rows > 0 ? rows : kRowsOfEmptyTable;
}

void Estimator::add_scan(const TableScan& scan, const Expressions& conditions) {
  Source& source =
      sources_.emplace_back(scan.table, assumed_rows(*scan.table), conditions, produced_set(scan));
  for (const TableColumn& column : scan.columns) {
    origins_[column.column.id] = {&source, column.position};
  }
  if (scan.row_id) add_opaque({*scan.row_id}, source.rows);
}

void Estimator::add_definitions(const std::vector<Definition>& definitions) {
  constexpr int kLargestTraced = 100;
  for (const Definition& definition : definitions) {
    ExpressionPtr value = resolved(definition.value);
    if (is_larger_than(*value, kLargestTraced)) {
      origins_.erase(definition.column.id);
    } else {
      origins_[definition.column.id] = {.definition = std::move(value)};
    }
  }
}

void Estimator::add_opaque(const Columns& columns, double rows) {
  Source& source = sources_.emplace_back(nullptr, std::max(rows, 1.0));
  for (const Column& column : columns) origins_[column.id] = {&source};
}

void Estimator::add_union(const UnionAll& all, double rows) {
  std::vector<double> values(all.columns.size());
  for (size_t input = 0; input < all.inputs.size(); ++input) {
    for (size_t i = 0; i < values.size(); ++i)
      values[i] += group_count({reference(all.sources[input][i])}, all.input(input).estimated_rows);
  }
  Source& source =
      sources_.emplace_back(Source{.rows = std::max(rows, 1.0), .values = std::move(values)});
  for (uint32_t i = 0; i < all.columns.size(); ++i) origins_[all.columns[i].id] = {&source, i};
}

void Estimator::add_share(uint32_t id, const Columns& columns, double rows) {
  Source& shared = shares_[id] = {.rows = std::max(rows, 1.0)};
  for (const Column& column : columns) {
    shared.values.push_back(group_count({reference(column)}, rows));
  }
}

double Estimator::add_shared_scan(const SharedScan& scan) {
  constexpr double kRowsOfUnknownShare = 1000;
  // Each reader is a source of its own, since two readers do not see the same row at once.
  Source& source = sources_.emplace_back(
      shares_.try_emplace(scan.id, nullptr, kRowsOfUnknownShare).first->second);
  for (const TableColumn& read : scan.columns) origins_[read.column.id] = {&source, read.position};
  return source.rows;
}

ExpressionPtr Estimator::resolved(const ExpressionPtr& value, const ColumnSet* local) const {
  return rewrite(value, [&](const ExpressionPtr& part) {
    if (part->kind != ExpressionKind::Column) return part;
    if (local && !local->contains(part->index)) return variable(part->index, part->type);
    const auto origin = origins_.find(part->index);
    return origin != origins_.end() && origin->second.definition ? origin->second.definition : part;
  });
}

Estimator::Source* Estimator::only_source(const Expression& value) const {
  Source* source = nullptr;
  const bool several = any_part(value, [&](const Expression& part) {
    if (part.kind != ExpressionKind::Column) return false;
    const auto origin = origins_.find(part.index);
    if (origin == origins_.end() || (source && source != origin->second.source)) return true;
    source = origin->second.source;
    return source == nullptr;
  });
  return several ? nullptr : source;
}

Expressions Estimator::over_positions(const Expressions& values) const {
  Expressions result;
  for (const ExpressionPtr& value : values) {
    result.push_back(rewrite(value, [&](const ExpressionPtr& part) {
      if (part->kind != ExpressionKind::Column) return part;
      return reference({origins_.at(part->index).position, part->type});
    }));
  }
  return result;
}

const catalog::Statistics* Estimator::statistics_of(const Source& source) {
  if (!source.table) return nullptr;
  const auto [entry, is_new] = statistics_.try_emplace(source.table);
  if (is_new) {
    if (options_.analyze && catalog::needs_analysis(*source.table)) options_.analyze(*source.table);
    entry->second = source.table->statistics->get();
  }
  return entry->second && entry->second->sample().size() > 0 ? entry->second.get() : nullptr;
}

std::optional<double> Estimator::recall(const std::vector<Experiment>& experiments,
                                        const Experiment& wanted) {
  const auto same = [](const ExpressionPtr& a, const ExpressionPtr& b) { return equal(*a, *b); };
  for (const Experiment& experiment : experiments) {
    if (experiment.table == wanted.table &&
        std::ranges::equal(experiment.expressions, wanted.expressions, same)) {
      return experiment.result;
    }
  }
  return std::nullopt;
}

}  // namespace tine::planner
