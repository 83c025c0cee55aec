#include "runtime/window/window_aggregate.hpp"

#include "memory/charged.hpp"
#include "runtime/group/accumulation.hpp"
#include "runtime/group/comoment.hpp"
#include "types/array.hpp"
#include "types/compare.hpp"

namespace tine::runtime {
namespace {

using algebra::AggregateFunction;

bool passes_filter(const WindowCallSpec& call, const char* tuple) {
  if (!call.filter) return true;
  const Datum truth = call.filter->load(tuple);
  return !truth.is_null && truth.integer != 0;
}

/// Counts, sums and extremes, with NULL as the total of no rows.
class ValueTotals {
 public:
  using Total = Datum;

  explicit ValueTotals(const WindowCallSpec& call)
      : call_(call),
        sum_{call.arguments.empty() ? Type() : call.arguments.front().type, call.result.type} {}

  static Total none() { return Datum::null(); }

  Total of_row(const char* tuple) const {
    if (call_.aggregate == AggregateFunction::CountRows) return Datum::of_int(1);
    const Datum value = call_.arguments.front().load(tuple);
    if (value.is_null) return value;
    if (counts()) return Datum::of_int(1);
    return call_.aggregate == AggregateFunction::Sum ? start_sum(sum_, value) : value;
  }

  void combine(Total& total, const Total& other) const {
    if (other.is_null) return;
    if (total.is_null) {
      total = other;
    } else if (counts()) {
      total.integer += other.integer;
    } else if (call_.aggregate == AggregateFunction::Sum) {
      add_to_sum(sum_, total, other);
    } else {
      const int order = compare(call_.result.type, other, total);
      if (call_.aggregate == AggregateFunction::Min ? order < 0 : order > 0) total = other;
    }
  }

  Datum result(Total total) const {
    if (total.is_null) return counts() ? Datum::of_int(0) : total;
    if (call_.aggregate == AggregateFunction::Sum) finish_sum(sum_, total);
    return total;
  }

 private:
  bool counts() const { return call_.aggregate <= AggregateFunction::Count; }

  const WindowCallSpec& call_;
  SumSpec sum_;
};

class ComomentTotals {
 public:
  using Total = Comoment;

  explicit ComomentTotals(const WindowCallSpec& call) : point_(call.arguments.front()) {}

  static Total none() { return {}; }
  Total of_row(const char* tuple) const {
    const Datum value = point_.load(tuple);
    return value.is_null ? none() : Comoment::of(point_.type, value);
  }
  static void combine(Total& total, const Total& other) { total.merge(other); }
  static Datum result(const Total& total) {
    return total.empty() ? Datum::null() : Datum::of_double(total.result());
  }

 private:
  const TupleField& point_;
};

/// Folds any span of a partition in logarithmic time. A span that extends the one before is folded
/// onto it, so running totals never build the segment tree. Nothing is ever subtracted, so a row
/// outside a frame cannot disturb its result.
template <class Totals>
class SpanFolder {
 public:
  SpanFolder(const WindowCallSpec& call, const WindowPartition& partition)
      : call_(call), partition_(partition), totals_(call) {}

  Datum operator()(const FrameParts& frame) {
    Total total = fold_first_part(frame[0]);
    totals_.combine(total, fold(frame[1]));
    totals_.combine(total, fold(frame[2]));
    return totals_.result(total);
  }

 private:
  using Total = Totals::Total;
  static constexpr size_t kLeafRows = 8;

  void add_rows(Total& total, RowSpan rows) const {
    for (size_t row = rows.begin; row < rows.end; ++row) {
      const char* tuple = partition_.tuple(row);
      if (passes_filter(call_, tuple)) totals_.combine(total, totals_.of_row(tuple));
    }
  }

  Total fold_first_part(RowSpan rows) {
    if (rows.begin == last_rows_.begin && rows.end >= last_rows_.end) {
      add_rows(last_total_, {last_rows_.end, rows.end});
    } else {
      last_total_ = fold(rows);
    }
    last_rows_ = rows;
    return last_total_;
  }

  Total fold(RowSpan rows) {
    Total total = Totals::none();
    if (rows.size() <= 2 * kLeafRows) {
      add_rows(total, rows);
      return total;
    }
    if (tree_.empty()) build_tree();
    const size_t first_leaf = (rows.begin + kLeafRows - 1) / kLeafRows;
    const size_t end_leaf = rows.end / kLeafRows;
    add_rows(total, {rows.begin, first_leaf * kLeafRows});
    const size_t leaves = tree_.size() / 2;
    for (size_t low = first_leaf + leaves, high = end_leaf + leaves; low < high;
         low /= 2, high /= 2) {
      if (low % 2 == 1) totals_.combine(total, tree_[low++]);
      if (high % 2 == 1) totals_.combine(total, tree_[--high]);
    }
    add_rows(total, {end_leaf * kLeafRows, rows.end});
    return total;
  }

  void build_tree() {
    const size_t leaves = partition_.size() / kLeafRows;
    tree_.assign(2 * leaves, Totals::none());
    for (size_t leaf = 0; leaf < leaves; ++leaf) {
      add_rows(tree_[leaves + leaf], {leaf * kLeafRows, (leaf + 1) * kLeafRows});
    }
    for (size_t node = leaves - 1; node > 0; --node) {
      tree_[node] = tree_[2 * node];
      totals_.combine(tree_[node], tree_[2 * node + 1]);
    }
  }

  const WindowCallSpec& call_;
  const WindowPartition& partition_;
  Totals totals_;
  RowSpan last_rows_;
  Total last_total_ = Totals::none();
  ChargedVector<Total> tree_;
};

Datum collect_frame(Worker& worker, const WindowCallSpec& call, const WindowPartition& partition,
                    const FrameParts& frame) {
  check_interrupt(worker);
  const TupleField& value = call.arguments.front();
  ArrayBuilder array(value.type);
  for (const RowSpan rows : frame) {
    for (size_t row = rows.begin; row < rows.end; ++row) {
      if (passes_filter(call, partition.tuple(row))) array.add(value.load(partition.tuple(row)));
    }
  }
  return array.size() == 0 ? Datum::null() : array.finish(worker.retained);
}

void store_results(const WindowCallSpec& call, const WindowPartition& partition, auto result_for) {
  FrameParts last_frame;
  Datum result = Datum::null();
  for (size_t row = 0; row < partition.size(); ++row) {
    const FrameParts frame = partition.frame(call, row);
    if (row == 0 || frame != last_frame) result = result_for(frame);
    last_frame = frame;
    call.result.store(partition.tuple(row), result);
  }
}

}  // namespace

void aggregate_frames(Worker& worker, const WindowCallSpec& call,
                      const WindowPartition& partition) {
  if (call.aggregate == AggregateFunction::Collect) {
    store_results(call, partition, [&](const FrameParts& frame) {
      return collect_frame(worker, call, partition, frame);
    });
  } else if (call.aggregate == AggregateFunction::Comoment) {
    store_results(call, partition, SpanFolder<ComomentTotals>(call, partition));
  } else {
    store_results(call, partition, SpanFolder<ValueTotals>(call, partition));
  }
}

}  // namespace tine::runtime
