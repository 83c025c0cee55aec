#include "observer/layout_advisor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <set>

namespace tine::observer {
namespace {

using storage::AccessPattern;
using Group = std::vector<storage::ColumnId>;

// In nanoseconds. A row's misses overlap, so one costs far less than memory's latency.
constexpr double kMissCost = 12;
constexpr double kScannedByteCost = 0.05;
constexpr double kStridedCellCost = 0.3;
constexpr double kRewrittenCellCost = 3;
constexpr double kCacheLineBytes = 64;

/// A smaller table stays in the caches, whatever its layout.
constexpr double kLeastGroupedBytes = 1 << 20;
constexpr double kFading = 0.7;
constexpr size_t kRememberedPatterns = 32;
constexpr double kLeastImprovement = 0.15;
constexpr double kPaybackPeriods = 20;

/// What a workload would cost, group by group.
class CostModel {
 public:
  CostModel(const storage::AccessCounts& rates, const LayoutAdvisor::Situation& situation)
      : rates_(rates), situation_(situation), written_(situation.columns.size()) {
    for (const auto& [pattern, rows] : rates) {
      if (pattern.kind != AccessPattern::Kind::PointWrite) continue;
      for (const storage::ColumnId column : pattern.columns) written_[column] = true;
    }
  }

  bool is_written(storage::ColumnId column) const { return written_[column]; }

  /// Written columns would keep the others from freezing, and have them copied at every fork.
  bool is_allowed(const Group& group) const {
    const auto written =
        std::ranges::count_if(group, [&](storage::ColumnId c) { return is_written(c); });
    return written == std::ssize(group) || (written == 0 && !situation_.freezes);
  }

  double cost(const Group& group) const {
    const double stride = bytes(group);
    const bool cached =
        stride * static_cast<double>(situation_.rows) < kLeastGroupedBytes && group.size() > 1;
    double total = 0;
    for (const auto& [pattern, rows] : rates_) {
      const auto used = static_cast<double>(shared_columns(pattern, group));
      if (used == 0) continue;
      if (pattern.kind != AccessPattern::Kind::Scan) {
        total +=
            rows * kMissCost * (cached ? used : std::min(used, 1 + (stride - 1) / kCacheLineBytes));
      } else {
        total += rows * (std::min(stride, used * kCacheLineBytes) * kScannedByteCost +
                         (group.size() > 1 ? used * kStridedCellCost : 0));
      }
    }
    return total;
  }

  double cost(const storage::Layout& layout) const {
    double total = 0;
    for (const storage::ColumnGroup& group : layout.groups) total += cost(group.columns);
    for (size_t column = 0; column < written_.size(); ++column)
      if (!layout.group_of(column)) total += cost(Group{static_cast<storage::ColumnId>(column)});
    return total;
  }

  std::string reason(const Group& group) const {
    double together = 0;
    double scanned = 0;
    for (const auto& [pattern, rows] : rates_) {
      const size_t used = shared_columns(pattern, group);
      if (pattern.kind == AccessPattern::Kind::Scan) {
        scanned += used > 0 ? rows : 0;
      } else {
        together += used > 1 ? rows : 0;
      }
    }
    return fmt::format("{} together, with {:.0f} rows scanned for each such access",
                       is_written(group[0]) ? "written" : "read",
                       scanned / std::max(together, 1.0));
  }

 private:
  static size_t shared_columns(const AccessPattern& pattern, const Group& group) {
    return std::ranges::count_if(
        group, [&](storage::ColumnId c) { return std::ranges::binary_search(pattern.columns, c); });
  }
  double bytes(const Group& group) const {
    double total = 0;
    for (const storage::ColumnId column : group)
      total += width_of(situation_.columns[column].type.physical());
    return total;
  }

  const storage::AccessCounts& rates_;
  const LayoutAdvisor::Situation& situation_;
  std::vector<bool> written_;
};

/// Merges the groups that hold those of a pattern's columns that are `written`, or are not, if
/// that lowers the cost.
void try_merging(const CostModel& model, const AccessPattern& pattern, bool written,
                 std::vector<Group>& groups) {
  const auto is_involved = [&](const Group& group) {
    return std::ranges::any_of(group, [&](storage::ColumnId column) {
      return model.is_written(column) == written &&
             std::ranges::binary_search(pattern.columns, column);
    });
  };
  Group merged;
  double apart = 0;
  size_t parts = 0;
  for (const Group& group : groups) {
    if (!is_involved(group)) continue;
    merged.insert(merged.end(), group.begin(), group.end());
    apart += model.cost(group);
    ++parts;
  }
  std::ranges::sort(merged);
  if (parts < 2 || !model.is_allowed(merged) ||
      model.cost(merged) > apart * (1 - kLeastImprovement))
    return;
  std::erase_if(groups, is_involved);
  groups.push_back(std::move(merged));
}

std::vector<std::pair<double, const AccessPattern*>> heaviest_first(
    const storage::AccessCounts& rates) {
  std::vector<std::pair<double, const AccessPattern*>> patterns;
  for (const auto& [pattern, rows] : rates) {
    const double cell_cost =
        pattern.kind == AccessPattern::Kind::Scan ? kStridedCellCost : kMissCost;
    patterns.emplace_back(rows * cell_cost * static_cast<double>(pattern.columns.size()), &pattern);
  }
  std::ranges::sort(patterns, std::greater());
  return patterns;
}

storage::Layout derive_layout(const CostModel& model, const storage::AccessCounts& rates,
                              size_t columns) {
  std::vector<Group> groups;
  groups.reserve(columns);
  for (size_t column = 0; column < columns; ++column)
    groups.push_back({static_cast<storage::ColumnId>(column)});
  for (const auto& [weight, pattern] : heaviest_first(rates)) {
    if (pattern->kind == AccessPattern::Kind::Scan) continue;
    for (const bool written : {true, false}) try_merging(model, *pattern, written, groups);
  }
  storage::Layout layout;
  for (const Group& group : groups)
    if (group.size() > 1) layout.groups.push_back({group, model.reason(group)});
  return layout;
}

/// How many columns lie differently in `b` than in `a`.
size_t columns_to_move(const storage::Layout& a, const storage::Layout& b) {
  std::set<storage::ColumnId> moved;
  for (const auto& [one, other] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    for (const storage::ColumnGroup& group : one->groups) {
      const storage::ColumnGroup* const same = other->group_of(group.columns[0]);
      if (!same || same->columns != group.columns)
        moved.insert(group.columns.begin(), group.columns.end());
    }
  }
  return moved.size();
}

}  // namespace

void LayoutAdvisor::remember(const storage::AccessCounts& sample,
                             std::span<const storage::ColumnSpec> columns) {
  for (auto& [pattern, rows] : rates_) rows *= kFading;
  for (const auto& [pattern, rows] : sample) rates_[pattern] += rows * (1 - kFading);
  const auto is_gone = [&](storage::ColumnId column) {
    return column >= columns.size() || columns[column].dropped;
  };
  std::erase_if(rates_, [&](const auto& entry) {
    return entry.second < 1 || std::ranges::any_of(entry.first.columns, is_gone);
  });
  const auto patterns = heaviest_first(rates_);
  for (size_t i = kRememberedPatterns; i < patterns.size(); ++i)
    rates_.erase(rates_.find(*patterns[i].second));
}

std::optional<storage::Layout> LayoutAdvisor::advise(const storage::AccessCounts& sample,
                                                     const Situation& situation,
                                                     const storage::Layout& current) {
  remember(sample, situation.columns);
  if (rates_.empty() && current.groups.empty()) return std::nullopt;
  const CostModel model(rates_, situation);
  storage::Layout best = derive_layout(model, rates_, situation.columns.size());

  const double rewrite =
      static_cast<double>(situation.rows * columns_to_move(current, best)) * kRewrittenCellCost;
  const double saving = model.cost(current) - model.cost(best);
  const bool pays =
      saving > model.cost(current) * kLeastImprovement && saving * kPaybackPeriods > rewrite;
  const bool stale = !std::ranges::all_of(
      current.groups, [&](const auto& group) { return model.is_allowed(group.columns); });
  periods_better_ = pays || stale ? periods_better_ + 1 : 0;
  if (periods_better_ < 2) return std::nullopt;
  periods_better_ = 0;
  return best;
}

}  // namespace tine::observer
