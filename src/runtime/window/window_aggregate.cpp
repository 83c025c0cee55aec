#include "runtime/window/window_aggregate.hpp"

#include <algorithm>

#include "memory/charged.hpp"
#include "runtime/sort/steps.hpp"
#include "runtime/window/totals.hpp"

namespace tine::runtime {
namespace {

using algebra::AggregateFunction;

constexpr size_t kLeafRows = 16;
/// A frame that moves is folded anew up to here, and slides from there up to the next.
constexpr size_t kLongestRefoldedFrame = 4;
constexpr size_t kLongestSlidingFrame = 4096;

bool passes_filter(const WindowCallSpec& call, const char* tuple) {
  if (!call.filter) return true;
  const Datum truth = call.filter->load(tuple);
  return !truth.is_null && truth.integer != 0;
}

/// Folds any span of a partition in logarithmic time, with a segment tree.
template <class Totals>
class SpanTree {
 public:
  using Total = Totals::Total;

  SpanTree(const WindowCallSpec& call, Totals totals, const WindowPartition& partition,
           const char* nodes)
      : totals(totals),
        call_(call),
        partition_(partition),
        leaves_(partition.size() / kLeafRows),
        nodes_(reinterpret_cast<const Total*>(nodes)) {}

  void add_rows(Total& total, RowSpan rows) const {
    for (size_t row = rows.begin; row < rows.end; ++row) {
      const char* tuple = partition_.tuple(row);
      if (!passes_filter(call_, tuple)) continue;
      const Datum value = call_.arguments.empty() ? Datum() : call_.arguments.front().load(tuple);
      if (!value.is_null) totals.combine(total, totals.of(value));
    }
  }

  Total fold(RowSpan rows) {
    Total total{};
    if (rows.size() <= 2 * kLeafRows) {
      add_rows(total, rows);
      return total;
    }
    if (!nodes_) {
      own_nodes_.resize(node_count());
      fill_leaves(own_nodes_.data(), {0, partition_.size()});
      fill_inner_nodes(own_nodes_.data());
      nodes_ = own_nodes_.data();
    }
    const size_t first_leaf = (rows.begin + kLeafRows - 1) / kLeafRows;
    const size_t end_leaf = rows.end / kLeafRows;
    add_rows(total, {rows.begin, first_leaf * kLeafRows});
    for (size_t low = first_leaf + leaves_, high = end_leaf + leaves_; low < high;
         low /= 2, high /= 2) {
      if (low % 2 == 1) totals.combine(total, nodes_[low++]);
      if (high % 2 == 1) totals.combine(total, nodes_[--high]);
    }
    add_rows(total, {end_leaf * kLeafRows, rows.end});
    return total;
  }

  size_t node_count() const { return 2 * leaves_; }

  /// `rows` start at a leaf.
  void fill_leaves(Total* nodes, RowSpan rows) const {
    for (size_t first = rows.begin; first + kLeafRows <= rows.end; first += kLeafRows) {
      for (size_t row = first + kLeafRows; row < std::min(first + 2 * kLeafRows, rows.end); ++row)
        __builtin_prefetch(partition_.tuple(row));
      Total total{};
      add_rows(total, {first, first + kLeafRows});
      nodes[leaves_ + first / kLeafRows] = total;
    }
  }

  void fill_inner_nodes(Total* nodes) const {
    for (size_t node = leaves_ - 1; node > 0; --node) {
      nodes[node] = nodes[2 * node];
      totals.combine(nodes[node], nodes[2 * node + 1]);
    }
  }

  const Totals totals;

 private:
  const WindowCallSpec& call_;
  const WindowPartition& partition_;
  size_t leaves_;
  const Total* nodes_;
  ChargedVector<Total> own_nodes_;
};

/// Folds spans that move forwards, at a constant cost for each. It has the totals from each of the
/// older rows up to a middle, and a running one from there on. Nothing is ever subtracted, so a row
/// outside a frame cannot disturb its result.
template <class Totals>
class SlidingFold {
 public:
  using Total = Totals::Total;

  /// With a `shared` tree, a span that starts far back need not be read.
  SlidingFold(SpanTree<Totals>& tree, bool shared) : tree_(tree), shared_(shared) {}

  Total operator()(RowSpan rows) {
    if (rows.begin < first_ || rows.begin > middle_ || rows.end < end_) {
      restart(rows);
    } else if (shared_ && rows.end - end_ > kLongestSlidingFrame) {
      tree_.totals.combine(newer_, tree_.fold({end_, rows.end}));
    } else {
      tree_.add_rows(newer_, {end_, rows.end});
    }
    end_ = rows.end;
    if (rows.begin == middle_) return newer_;
    Total total = older_[rows.begin - first_];
    tree_.totals.combine(total, newer_);
    return total;
  }

 private:
  void restart(RowSpan rows) {
    first_ = middle_ = rows.begin;
    if (rows.size() <= kLongestRefoldedFrame) {
      newer_ = tree_.fold(rows);
      return;
    }
    middle_ = std::min(rows.end, rows.begin + kLongestSlidingFrame);
    newer_ = tree_.fold({middle_, rows.end});
    older_.resize(middle_ - first_);
    Total total{};
    for (size_t row = middle_; row-- > first_;) {
      tree_.add_rows(total, {row, row + 1});
      older_[row - first_] = total;
    }
  }

  SpanTree<Totals>& tree_;
  bool shared_;
  size_t first_ = 0;
  size_t middle_ = 0;
  size_t end_ = 0;
  ChargedVector<Total> older_;
  Total newer_{};
};

Datum collect_frame(Worker& worker, const WindowCallSpec& call, const WindowPartition& partition,
                    const FrameParts& frame) {
  check_interrupt(worker);
  const TupleField& argument = call.arguments.front();
  const TupleField kept{argument.type, 0, width_of(argument.type.physical())};
  CollectedRows values;
  for (const RowSpan rows : frame) {
    for (size_t row = rows.begin; row < rows.end; ++row) {
      const char* tuple = partition.tuple(row);
      if (passes_filter(call, tuple))
        kept.store(values.append(worker.retained, kept.null_offset + 1), argument.load(tuple));
    }
  }
  return Datum::of_int(reinterpret_cast<int64_t>(values.first));
}

void store_results(const WindowCallSpec& call, WindowPartition& partition, RowSpan rows,
                   auto result_for) {
  FrameParts last_frame;
  Datum result = Datum::null();
  for (size_t row = rows.begin; row < rows.end; ++row) {
    const FrameParts frame = partition.frame(call, row);
    if (row == rows.begin || frame != last_frame) new (&result) Datum(result_for(frame));
    last_frame = frame;
    call.result.store(partition.tuple(row), result);
  }
}

/// Whether each frame is a few rows near its own, and so needs no tree.
bool has_short_frames(const WindowCallSpec& call, const char* any_tuple) {
  using algebra::Frame;
  const auto is_near = [&](const FrameBoundSpec& bound) {
    if (bound.edge == Frame::Edge::CurrentRow) return true;
    if (bound.edge != Frame::Edge::Preceding && bound.edge != Frame::Edge::Following) return false;
    const Datum offset = bound.offset.load(any_tuple);
    return offset.is_null || offset.integer < static_cast<int64_t>(kLongestSlidingFrame / 2);
  };
  return call.unit == Frame::Unit::Rows && call.exclusion <= Frame::Exclusion::CurrentRow &&
         is_near(call.start) && is_near(call.end);
}

}  // namespace

QueryArray<char> shared_totals(const Team& team, const WindowCallSpec& call,
                               std::span<SortEntry> partition) {
  if (call.function != algebra::WindowFunction::Aggregate ||
      call.aggregate == AggregateFunction::Collect ||
      has_short_frames(call, partition.front().tuple))
    return {};
  return with_totals(call, [&]<class Totals>(Totals totals) {
    const WindowPartition rows({}, partition);
    const SpanTree tree(call, totals, rows, nullptr);
    QueryArray<char> memory(tree.node_count() * sizeof(typename Totals::Total));
    auto* const nodes = reinterpret_cast<Totals::Total*>(memory.data());
    for_each_step(team, partition, [&](size_t number, std::span<SortEntry> step) {
      tree.fill_leaves(nodes, {number * kSortStep, number * kSortStep + step.size()});
    });
    tree.fill_inner_nodes(nodes);
    return memory;
  });
}

void aggregate_frames(Worker& worker, const WindowCallSpec& call, WindowPartition& partition,
                      RowSpan rows, const char* totals) {
  if (call.aggregate == AggregateFunction::Collect) {
    return store_results(call, partition, rows, [&](const FrameParts& frame) {
      return collect_frame(worker, call, partition, frame);
    });
  }
  with_totals(call, [&](auto kind) {
    SpanTree tree(call, kind, partition, totals);
    SlidingFold before(tree, totals != nullptr);
    SlidingFold after(tree, totals != nullptr);
    store_results(call, partition, rows, [&](const FrameParts& frame) {
      auto total = before(frame[0]);
      if (call.exclusion != algebra::Frame::Exclusion::None) {
        tree.add_rows(total, frame[1]);
        kind.combine(total, after(frame[2]));
      }
      return kind.result(total);
    });
  });
}

}  // namespace tine::runtime
