#include "runtime/window/window.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "runtime/window/window_aggregate.hpp"
#include "runtime/window/window_frame.hpp"

namespace tine::runtime {
namespace {

using algebra::WindowFunction;

constexpr ptrdiff_t kWindowMorselRows = 8 << 10;

Datum ntile(const WindowCallSpec& call, const WindowPartition& partition, size_t row) {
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

Datum neighbour(const WindowCallSpec& call, const WindowPartition& partition, size_t row) {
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

Datum value_in_frame(const WindowCallSpec& call, const WindowPartition& partition, size_t row) {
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

Datum window_value(const WindowCallSpec& call, const WindowPartition& partition, size_t row) {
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

void Window::split() {
  sort();
  SortEntry* const end = entries().data() + entries().size();
  for (SortEntry* first = entries().data(); first != end;) {
    SortEntry* last = end_of_partition(first + std::min(kWindowMorselRows, end - first) - 1);
    runs_.push_back({reinterpret_cast<char*>(first), reinterpret_cast<char*>(last)});
    first = last;
  }
}

SortEntry* Window::end_of_partition(SortEntry* entry) const {
  const std::span keys = spec_.sort.keys.first(spec_.partition_keys);
  const auto belongs = [&](const SortEntry& other) {
    return compare_tuples(keys, entry->tuple, other.tuple) == 0;
  };
  // Galloping keeps the search as cheap as the partition is small.
  const ptrdiff_t rest = entries().data() + entries().size() - entry;
  ptrdiff_t reach = 1;
  while (reach < rest && belongs(entry[reach])) reach *= 2;
  return std::partition_point(entry + reach / 2, entry + std::min(reach, rest), belongs);
}

const TupleRange& Window::evaluate(Worker& worker, uint32_t morsel) const {
  WindowPartition partition(spec_.sort.keys.subspan(spec_.partition_keys));
  auto* const end = reinterpret_cast<SortEntry*>(runs_[morsel].end);
  for (auto* first = reinterpret_cast<SortEntry*>(runs_[morsel].begin); first != end;) {
    SortEntry* last = end_of_partition(first);
    partition.assign({first, last});
    for (const WindowCallSpec& call : spec_.calls) {
      check_interrupt(worker);
      if (call.function == WindowFunction::Aggregate) {
        aggregate_frames(worker, call, partition);
        continue;
      }
      for (size_t row = 0; row < partition.size(); ++row) {
        call.result.store(partition.tuple(row), window_value(call, partition, row));
      }
    }
    first = last;
  }
  return runs_[morsel];
}

}  // namespace tine::runtime
