#include "bench/ceilings/ceilings.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "bench/ch/generator.hpp"
#include "bench/common/statistics.hpp"
#include "bench/common/stopwatch.hpp"
#include "runtime/clones.hpp"
#include "runtime/dispatcher.hpp"
#include "runtime/tuple_buffer.hpp"

namespace tine::bench {
namespace {

using runtime::QueryArray;

constexpr size_t kCeilingMorselRows = 16 << 10;
constexpr int kCeilingRepeats = 21;
constexpr size_t kBandwidthWords = (size_t{1} << 30) / sizeof(int64_t);

constexpr int64_t midnight_of(int year, int month, int day) {
  return to_days({year, month, day}) * kMicrosPerDay;
}

/// The columns that the two queries read, in the widths that their SQL types have.
struct OrderLines {
  explicit OrderLines(ch::Scale scale)
      : number(size_t{scale.warehouses} * ch::kDistricts * ch::kOrders * ch::kMaxLines),
        quantity(number.size()),
        delivered(number.size()),
        amount(number.size()) {
    ch::Generator(scale).generate("order_line", [&](Row row, std::span<const Type>) {
      number[count] = static_cast<int32_t>(row[3].integer);
      delivered[count] = row[6].is_null ? INT64_MIN : row[6].integer;
      quantity[count] = static_cast<int32_t>(row[7].integer);
      amount[count++] = row[8].integer;
    });
  }

  QueryArray<int32_t> number;
  QueryArray<int32_t> quantity;
  QueryArray<int64_t> delivered;  ///< NULL is before all times.
  QueryArray<int64_t> amount;
  size_t count = 0;
};

struct alignas(64) LineTotals {
  struct Group {
    int64_t quantity = 0;
    int64_t amount = 0;
    int64_t count = 0;
  };
  std::array<Group, ch::kMaxLines + 1> by_number;
};

void add_q1_rows(const OrderLines& lines, size_t begin, size_t end, LineTotals& totals) {
  for (size_t i = begin; i < end; ++i) {
    if (lines.delivered[i] <= midnight_of(2007, 1, 2)) continue;
    LineTotals::Group& group = totals.by_number[lines.number[i]];
    group.quantity += lines.quantity[i];
    group.amount += lines.amount[i];
    ++group.count;
  }
}

int64_t sum_q6_rows(const OrderLines& lines, size_t begin, size_t end) {
  int64_t revenue = 0;
  for (size_t i = begin; i < end; ++i) {
    const int64_t time = lines.delivered[i];
    const int32_t quantity = lines.quantity[i];
    const int64_t amount = lines.amount[i];
    const bool in_period = time >= midnight_of(1999, 1, 1) && time < midnight_of(2020, 1, 1);
    revenue += in_period && quantity >= 1 && quantity <= 100'000 ? amount : 0;
  }
  return revenue;
}

int64_t sum_words(const int64_t* begin, const int64_t* end) {
  return std::accumulate(begin, end, int64_t{0});
}

/// Runs `loop` over `rows` in morsels, after `reset`, several times.
double time_in_morsels(runtime::Dispatcher& dispatcher, size_t rows, FunctionRef<void()> reset,
                       FunctionRef<void(uint32_t worker, size_t begin, size_t end)> loop) {
  const auto morsels = static_cast<uint32_t>((rows + kCeilingMorselRows - 1) / kCeilingMorselRows);
  std::vector<double> times;
  for (int i = 0; i < kCeilingRepeats; ++i) {
    reset();
    const Stopwatch watch;
    dispatcher.run({morsels}, [&](uint32_t worker, uint32_t morsel) {
      const size_t begin = morsel * kCeilingMorselRows;
      loop(worker, begin, std::min(begin + kCeilingMorselRows, rows));
      return true;
    });
    times.push_back(watch.milliseconds());
  }
  return median(times);
}

}  // namespace

Ceilings measure_ceilings(ch::Scale scale, unsigned threads) {
  const auto dispatcher = runtime::make_parallel_dispatcher(threads);
  const OrderLines lines(scale);
  Ceilings result{.order_lines = lines.count};

  std::vector<LineTotals> totals;
  result.q1_milliseconds = time_in_morsels(
      *dispatcher, lines.count, [&] { totals.assign(threads, {}); },
      [&](uint32_t worker, size_t begin, size_t end) {
        add_q1_rows(lines, begin, end, totals[worker]);
      });
  for (const LineTotals& part : totals) {
    for (const LineTotals::Group& group : part.by_number) result.q1_rows += group.count;
  }

  std::atomic<int64_t> sum = 0;
  const auto reset_sum = [&] { sum = 0; };
  result.q6_milliseconds =
      time_in_morsels(*dispatcher, lines.count, reset_sum, [&](uint32_t, size_t begin, size_t end) {
        sum += runtime::run_cloned<sum_q6_rows>(std::cref(lines), begin, end);
      });
  result.q6_cents = sum;

  const QueryArray<int64_t> words(kBandwidthWords);
  std::ranges::fill(words, 1);
  const double milliseconds = time_in_morsels(
      *dispatcher, words.size(), reset_sum, [&](uint32_t, size_t begin, size_t end) {
        sum += runtime::run_cloned<sum_words>(&words[begin], &words[end]);
      });
  result.gigabytes_per_second = static_cast<double>(sum * sizeof(int64_t)) / milliseconds / 1e6;
  return result;
}

}  // namespace tine::bench
