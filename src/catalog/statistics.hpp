#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "base/function_ref.hpp"
#include "catalog/sample.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::mvcc {
struct ReadView;
}

namespace tine::catalog {

struct Table;

/// What is known of a table's contents: a random sample of its rows, on which the planner tries
/// out conditions and counts distinct values. It does not change once a holder has it.
class Statistics {
 public:
  static constexpr size_t kSampleRows = 4096;
  static constexpr size_t kSamplePairs = 256;

  /// For a table of `rows` rows, to which `changes` had been made by then.
  Statistics(std::vector<Type> types, double rows, uint64_t changes = 0);

  void add_row(Row row) { sample_.add(row); }
  /// Takes pairs of rows that are stored next to each other, one row at a time.
  void add_neighbour(Row row) { neighbours_.add(row); }
  /// After the last row, and before any use.
  void finish();

  double rows() const { return rows_; }
  uint64_t changes() const { return changes_; }

  /// Any leading part of it is a random sample too.
  const Sample& sample() const { return sample_; }

  /// The least and the greatest sampled value of a column of integers; reversed if there is none.
  std::pair<int64_t, int64_t> integer_bounds(uint32_t position) const { return bounds_[position]; }

  /// How many combinations of values these columns have in the table, NULL being a value.
  double distinct_values(std::span<const uint32_t> positions) const;
  /// The same for anything computed from a row, given as a hash, from `limit` rows at most.
  double distinct_values(FunctionRef<uint64_t(StridedRow row)> hash_of, size_t limit) const;

 private:
  double integer_range(uint32_t position) const;

  std::vector<Type> types_;
  double rows_;
  uint64_t changes_;
  Sample sample_;
  std::vector<std::pair<int64_t, int64_t>> bounds_;
  Sample neighbours_;  ///< In pairs.

  mutable std::mutex mutex_;
  mutable std::map<std::vector<uint32_t>, double> known_distinct_;
};

/// The latest Statistics of a table. They change outside transactions, from any thread.
class StatisticsHolder {
 public:
  /// Null until the table has been analysed.
  std::shared_ptr<const Statistics> get() const;
  void set(std::shared_ptr<const Statistics> statistics);

 private:
  mutable std::mutex mutex_;
  std::shared_ptr<const Statistics> statistics_;
};

/// The table's present size, roughly.
double approximate_rows(const Table& table);

/// Whether it has no statistics, or has changed a great deal since they were gathered.
bool needs_analysis(const Table& table);

/// Samples the table anew, in a few milliseconds whatever its size. The caller holds the table's
/// shared lock.
void analyze(const Table& table, const mvcc::ReadView& view);

}  // namespace tine::catalog
