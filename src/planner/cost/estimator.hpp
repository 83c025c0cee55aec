#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "catalog/statistics.hpp"
#include "planner/logic/expressions.hpp"
#include "planner/planner.hpp"

namespace tine::planner {

/// Estimates selectivities and distinct counts. It is told, bottom-up, where each column comes
/// from; whatever depends on one table alone it then tries out on that table's sample.
class Estimator {
 public:
  explicit Estimator(const Options& options) : options_(options) {}

  /// An empty table is taken to be about to fill.
  static double assumed_rows(const catalog::Table& table);

  void add_scan(const TableScan& scan, const Expressions& conditions);
  void add_definitions(const std::vector<Definition>& definitions);
  /// For columns of which nothing is known but the number of rows.
  void add_opaque(const Columns& columns, double rows);
  void add_union(const UnionAll& all, double rows);
  void add_share(uint32_t id, const Columns& columns, double rows);
  /// Returns the number of rows.
  double add_shared_scan(const SharedScan& scan);

  /// The share of rows that satisfy all `conditions`. Columns outside `local` are unknown
  /// constants.
  double selectivity(const Expressions& conditions, const ColumnSet& local);

  /// How many combinations of `values` their tables hold, after the conditions on just those
  /// values. Other conditions are taken to remove rows, not values.
  double domain_size(const Expressions& values);
  /// How many combinations of `values` there are among `rows` rows.
  double group_count(const Expressions& values, double rows);

  /// How much likelier the conditions on the table of `key` make it that `key` lies in the range of
  /// `other`. A calendar of two centuries, cut down to a year, may meet a fifth of the sales.
  double affinity(const ExpressionPtr& key, const ExpressionPtr& other);

 private:
  /// One reading of a table, or an operator that makes rows of its own.
  struct Source {
    const catalog::Table* table = nullptr;
    double rows = 0;
    Expressions conditions;
    ColumnSet columns;
    std::vector<double> values;  ///< Without a table: distinct counts by position, if known.
  };
  struct Origin {
    Source* source = nullptr;
    uint32_t position = 0;
    ExpressionPtr definition;  ///< Instead, for a computed column; over columns with a source.
  };

  struct Experiment {
    const catalog::Table* table;
    Expressions expressions;
    double result;
  };
  enum class Reduction : uint8_t { None, OwnConditions, AllConditions };

  ExpressionPtr resolved(const ExpressionPtr& value, const ColumnSet* local = nullptr) const;
  /// The source of all its columns, if they have just one.
  Source* only_source(const Expression& value) const;
  /// Restated with positions in the table for column ids.
  Expressions over_positions(const Expressions& values) const;
  const catalog::Statistics* statistics_of(const Source& source);

  double distinct(const Expressions& values, Reduction reduction);
  double distinct_in(const Source& source, const Expressions& values);
  double distinct_in_sample(const Source& source, const Expressions& values);
  double reduced(const Source& source, const Expressions& values, Reduction reduction);

  double resolved_selectivity(Expressions conditions);
  double sampled_selectivity(const Source& source, const Expressions& conditions);
  double guessed_selectivity(const Expression& condition);
  bool can_sample(const Source* source, const Expression& condition);

  static std::optional<double> recall(const std::vector<Experiment>& experiments,
                                      const Experiment& wanted);

  const Options& options_;
  std::deque<Source> sources_;
  std::unordered_map<ColumnId, Origin> origins_;
  std::unordered_map<uint32_t, Source> shares_;
  std::unordered_map<const catalog::Table*, std::shared_ptr<const catalog::Statistics>> statistics_;
  std::vector<Experiment> selectivities_;
  std::vector<Experiment> distinct_counts_;
};

}  // namespace tine::planner
