#include "runtime/window/window.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"
#include "runtime/sort/steps.hpp"
#include "runtime/window/window_aggregate.hpp"
#include "runtime/window/window_frame.hpp"

namespace tine::runtime {
namespace {

using algebra::WindowFunction;

constexpr size_t kWindowMorselRows = 4 << 10;
constexpr size_t kLargestUnsharedPartition = 32 << 10;
/// The high half of a prefix numbers the partitions, and the low half the groups of peers.
constexpr int kPartitionShift = 32;

Datum ntile(const WindowCallSpec& call, WindowPartition& partition, size_t row) {
  const Datum argument = call.arguments[0].load(partition.tuple(0));
  if (argument.is_null) return argument;
  if (argument.integer <= 0) {
    throw Error(sqlstate::kInvalidArgumentForNtile, "argument of ntile must be greater than zero");
  }
  const auto buckets = static_cast<size_t>(argument.integer);
  const size_t small = partition.size() / buckets;
  const size_t large_buckets = partition.size() % buckets;
  const size_t in_large = large_buckets * (small + 1);
  const size_t bucket =
      row < in_large ? row / (small + 1) : large_buckets + (row - in_large) / small;
  return Datum::of_int(static_cast<int64_t>(bucket + 1));
}

Datum neighbour(const WindowCallSpec& call, WindowPartition& partition, size_t row) {
  const char* tuple = partition.tuple(row);
  const Datum offset = call.arguments.size() > 1 ? call.arguments[1].load(tuple) : Datum::of_int(1);
  if (offset.is_null) return offset;
  const __int128 distance = offset.integer;
  const __int128 target = call.function == WindowFunction::Lag ? row - distance : row + distance;
  if (target >= 0 && target < partition.size()) {
    return call.arguments[0].load(partition.tuple(static_cast<size_t>(target)));
  }
  return call.arguments.size() > 2 ? call.arguments[2].load(tuple) : Datum::null();
}

Datum value_in_frame(const WindowCallSpec& call, WindowPartition& partition, size_t row) {
  const FrameParts frame = partition.frame(call, row);
  size_t index = 0;
  if (call.function == WindowFunction::LastValue) {
    index = frame[0].size() + frame[1].size() + frame[2].size() - 1;
  } else if (call.function == WindowFunction::NthValue) {
    const Datum nth = call.arguments[1].load(partition.tuple(row));
    if (nth.is_null) return nth;
    if (nth.integer <= 0) {
      throw Error(sqlstate::kInvalidArgumentForNthValue,
                  "argument of nth_value must be greater than zero");
    }
    index = nth.integer - 1;
  }
  for (const RowSpan rows : frame) {
    if (index < rows.size()) return call.arguments[0].load(partition.tuple(rows.begin + index));
    index -= rows.size();
  }
  return Datum::null();
}

Datum window_value(const WindowCallSpec& call, WindowPartition& partition, size_t row) {
  const auto ordinal = [](size_t index) { return Datum::of_int(static_cast<int64_t>(index + 1)); };
  const auto share = [](size_t part, size_t whole) {
    return Datum::of_double(whole == 0 ? 0
                                       : static_cast<double>(part) / static_cast<double>(whole));
  };
  switch (call.function) {
    case WindowFunction::RowNumber: return ordinal(row);
    case WindowFunction::Rank: return ordinal(partition.peers(row).begin);
    case WindowFunction::DenseRank: return ordinal(partition.group_of(row));
    case WindowFunction::PercentRank:
      return share(partition.peers(row).begin, partition.size() - 1);
    case WindowFunction::CumeDist: return share(partition.peers(row).end, partition.size());
    case WindowFunction::Ntile: return ntile(call, partition, row);
    case WindowFunction::Lag:
    case WindowFunction::Lead: return neighbour(call, partition, row);
    default: return value_in_frame(call, partition, row);
  }
}

}  // namespace

char* Window::admit(Worker& worker, LeadingRow* leaders, size_t count, int64_t order) {
  TupleBuffer& tuples = locals_[team_.member(worker)].tuples;
  const LeadingRow last = leaders[count - 1];
  if (last.tuple && last.order == order) return tuples.append();
  // The row that loses its place is dropped only if `count` others surely come before it.
  const bool is_beaten = last.tuple && (count == 1 || leaders[count - 2].order < last.order);
  const LeadingRow added{order, is_beaten ? last.tuple : tuples.append()};
  size_t place = count - 1;
  for (; place > 0 && (!leaders[place - 1].tuple || leaders[place - 1].order > order); --place)
    leaders[place] = leaders[place - 1];
  leaders[place] = added;
  return added.tuple;
}

void Window::split() {
  sort();
  if (count() >> kPartitionShift != 0)
    throw Error(sqlstate::kProgramLimitExceeded, "too many rows for a window function");
  number_groups();
  for (size_t first = 0; first < count();) {
    const std::span last = partition_of(std::min(first + kWindowMorselRows, count()) - 1);
    const bool is_large = last.size() > kLargestUnsharedPartition;
    add_piece({&entries()[first], is_large ? last.data() : last.data() + last.size()}, nullptr);
    if (is_large) add_large_partition(last);
    first = last.data() + last.size() - entries().data();
  }
}

/// The sort has left in each prefix how many keys its entry shares with the one before.
void Window::number_groups() {
  const auto step_to = [partition_keys = spec_.partition_keys,
                        keys = spec_.sort.keys.size()](const SortEntry& entry) {
    return uint64_t{entry.prefix < partition_keys} << kPartitionShift |
           uint64_t{entry.prefix < keys};
  };
  std::vector<uint64_t> starts(step_count(count()) + 1);
  for_each_step(team_, entries(), [&](size_t number, std::span<SortEntry> step) {
    starts[number] =
        std::transform_reduce(step.begin(), step.end(), uint64_t{0}, std::plus(), step_to);
  });
  std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), uint64_t{0});
  for_each_step(team_, entries(), [&](size_t number, std::span<SortEntry> step) {
    for (uint64_t prefix = starts[number]; SortEntry & entry : step)
      entry.prefix = prefix += step_to(entry);
  });
}

std::span<SortEntry> Window::partition_of(size_t entry) const {
  const auto start_of = [&](uint64_t partition) {
    return partition_point_near(entries(), entry, [&](const SortEntry& each) {
      return each.prefix >> kPartitionShift < partition;
    });
  };
  const uint64_t own = entries()[entry].prefix >> kPartitionShift;
  const size_t start = start_of(own);
  return entries().subspan(start, start_of(own + 1) - start);
}

void Window::add_piece(std::span<SortEntry> rows, const LargePartition* part_of) {
  char* const first = reinterpret_cast<char*>(rows.data());
  if (!rows.empty()) pieces_.push_back({{first, first + rows.size_bytes()}, part_of});
}

void Window::add_large_partition(std::span<SortEntry> rows) {
  constexpr size_t kPieceRows = 2 * kWindowMorselRows;
  LargePartition& large = large_partitions_.emplace_back(rows);
  for (const WindowCallSpec& call : spec_.calls)
    large.totals.push_back(shared_totals(team_, call, rows));
  for (size_t first = 0; first < rows.size(); first += kPieceRows)
    add_piece(rows.subspan(first, std::min(kPieceRows, rows.size() - first)), &large);
}

void Window::evaluate_rows(Worker& worker, std::span<const SortEntry> entries, RowSpan rows,
                           const LargePartition* large) const {
  WindowPartition partition(spec_.sort.keys.subspan(spec_.partition_keys), entries);
  for (size_t i = 0; i < spec_.calls.size(); ++i) {
    const WindowCallSpec& call = spec_.calls[i];
    if (call.function == WindowFunction::Aggregate) {
      aggregate_frames(worker, call, partition, rows, large ? large->totals[i].data() : nullptr);
      continue;
    }
    for (size_t row = rows.begin; row < rows.end; ++row)
      call.result.store(partition.tuple(row), window_value(call, partition, row));
  }
}

const TupleRange& Window::evaluate(Worker& worker, uint32_t morsel) const {
  const auto& [range, large] = pieces_[morsel];
  const std::span rows(reinterpret_cast<SortEntry*>(range.begin),
                       reinterpret_cast<SortEntry*>(range.end));
  check_interrupt(worker);
  // Sorted tuples lie anywhere. Fetched together, they wait for memory only once.
  for (const SortEntry& entry : rows) {
    __builtin_prefetch(entry.tuple, 1, 2);
    __builtin_prefetch(entry.tuple + tuple_size_ - 1, 1, 2);
  }
  if (large) {
    const size_t first = rows.data() - large->rows.data();
    evaluate_rows(worker, large->rows, {first, first + rows.size()}, large);
    return range;
  }
  for (auto first = rows.begin(), end = first; first != rows.end(); first = end) {
    end = std::find_if(first, rows.end(), [&](const SortEntry& entry) {
      return (entry.prefix ^ first->prefix) >> kPartitionShift != 0;
    });
    evaluate_rows(worker, {first, end}, {0, static_cast<size_t>(end - first)}, nullptr);
  }
  return range;
}

}  // namespace tine::runtime
