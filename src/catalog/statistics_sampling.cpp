#include <algorithm>
#include <cmath>
#include <utility>

#include "catalog/statistics.hpp"
#include "catalog/table.hpp"
#include "mvcc/relation.hpp"

namespace tine::catalog {
namespace {

/// Statistics are stale once the size has moved by this share, or so many rows have changed.
constexpr double kStaleGrowth = 0.25;
constexpr double kStaleChanges = 1.0;
/// A small table may be updated a great deal without any news for the planner.
constexpr double kNegligibleChanges = 10'000;

class SampleSink final : public RowSink {
 public:
  explicit SampleSink(Statistics& statistics) : statistics_(statistics) {}
  void add_row(Row row) override { statistics_.add_row(row); }

 private:
  Statistics& statistics_;
};

class NeighbourSink final : public RowSink {
 public:
  explicit NeighbourSink(Statistics& statistics) : statistics_(statistics) {}
  void add_row(Row row) override { statistics_.add_neighbour(row); }

 private:
  Statistics& statistics_;
};

}  // namespace

double approximate_rows(const Table& table) {
  if (table.relation) return static_cast<double>(table.relation->approximate_rows());
  const auto statistics = table.statistics->get();
  return statistics ? statistics->rows() : 0;
}

bool needs_analysis(const Table& table) {
  const auto statistics = table.statistics->get();
  if (!statistics) return true;
  const double rows = statistics->rows();
  const auto changes = static_cast<double>(table.relation->change_count() - statistics->changes());
  return std::abs(approximate_rows(table) - rows) > kStaleGrowth * rows ||
         changes > kStaleChanges * rows + kNegligibleChanges;
}

void analyze(const Table& table, const mvcc::ReadView& view) {
  std::vector<Type> types;
  types.reserve(table.columns.size());
  for (const Column& column : table.columns) types.push_back(column.type);
  auto statistics = std::make_shared<Statistics>(std::move(types), approximate_rows(table),
                                                 table.relation->change_count());
  SampleSink rows(*statistics);
  table.relation->sample(view, Statistics::kSampleRows, rows);
  if (statistics->rows() > Statistics::kSampleRows) {
    NeighbourSink neighbours(*statistics);
    table.relation->sample(view, Statistics::kSamplePairs, neighbours, /*run=*/2);
  }
  statistics->finish();
  table.statistics->set(std::move(statistics));
}

}  // namespace tine::catalog
