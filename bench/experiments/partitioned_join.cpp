// Whether partitioning would pay. Both loops know their keys to be unique and have their memory
// ready, which the engine does not, so the one is compared with the other.

#include <array>
#include <atomic>
#include <bit>
#include <numeric>
#include <vector>

#include "base/error.hpp"
#include "bench/common/random.hpp"
#include "bench/experiments/experiment.hpp"
#include "runtime/dispatcher.hpp"
#include "runtime/tuple_buffer.hpp"

namespace tine::bench {
namespace {

using runtime::QueryArray;

constexpr uint32_t kJoinThreads = 2;

/// A key is never 0, and is its own hash.
template <size_t kValues>
struct JoinRow {
  uint64_t key;
  std::array<uint64_t, kValues> values;
};

using BuildRow = JoinRow<1>;

uint64_t key_of(uint64_t number) { return (number + 1) * 0x9E3779B97F4A7C15; }

template <class Row>
std::span<const Row> share_of(std::span<const Row> rows, uint32_t thread) {
  const size_t begin = rows.size() * thread / kJoinThreads;
  return rows.subspan(begin, rows.size() * (thread + 1) / kJoinThreads - begin);
}

/// Open addressing, by the bits of a key that follow its first `skipped`.
class RowTable {
 public:
  RowTable(std::span<BuildRow> slots, int skipped)
      : slots_(slots), skipped_(skipped), shift_(64 - std::countr_zero(slots.size())) {}

  template <bool kIsShared>
  void insert(std::span<const BuildRow> rows) const {
    for (const BuildRow& row : rows) {
      if (kIsShared) prefetch_ahead(rows, row);
      size_t slot = slot_of(row.key);
      while (kIsShared ? !__sync_bool_compare_and_swap(&slots_[slot].key, 0, row.key)
                       : slots_[slot].key != 0)
        slot = (slot + 1) & (slots_.size() - 1);
      slots_[slot].values = row.values;
      if (!kIsShared) slots_[slot].key = row.key;
    }
  }

  /// The sum of the values of all pairs. Every row has a partner.
  template <bool kIsShared, class Row>
  uint64_t probe(std::span<const Row> rows) const {
    uint64_t sum = 0;
    for (const Row& row : rows) {
      if (kIsShared) prefetch_ahead(rows, row);
      size_t slot = slot_of(row.key);
      while (slots_[slot].key != row.key) slot = (slot + 1) & (slots_.size() - 1);
      sum += slots_[slot].values[0];
      for (const uint64_t value : row.values) sum += value;
    }
    return sum;
  }

 private:
  size_t slot_of(uint64_t key) const { return key << skipped_ >> shift_; }

  template <class Row>
  void prefetch_ahead(std::span<const Row> rows, const Row& row) const {
    constexpr ptrdiff_t kDistance = 32;
    if (&rows.back() - &row >= kDistance)
      __builtin_prefetch(&slots_[slot_of((&row)[kDistance].key)]);
  }

  std::span<BuildRow> slots_;
  int skipped_;
  int shift_;
};

/// One thread's rows, by the first bits of their keys.
template <class Row>
class Partitions {
 public:
  Partitions(size_t capacity, int bits) : bits_(bits), rows_(capacity), starts_((1 << bits) + 1) {}

  void scatter(std::span<const Row> rows) {
    std::ranges::fill(starts_, 0);
    for (const Row& row : rows) ++starts_[row.key >> (64 - bits_)];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const Row& row : rows) rows_[--starts_[row.key >> (64 - bits_)]] = row;
  }

  std::span<const Row> operator[](size_t number) const {
    return {&rows_[starts_[number]], &rows_[starts_[number + 1]]};
  }

 private:
  int bits_;
  QueryArray<Row> rows_;
  std::vector<size_t> starts_;
};

template <size_t kValues>
class JoinTrial {
 public:
  explicit JoinTrial(size_t build_rows) : build_(build_rows), probe_(2 * build_rows) {
    Random random{build_rows};
    for (size_t i = 0; i < build_.size(); ++i) build_[i] = {key_of(i), {i}};
    for (ProbeRow& row : probe_) {
      const uint64_t partner = random.next() % build_rows;
      row = {key_of(partner), {1}};
      expected_ += partner + 1;
    }
  }

  double with_one_table() {
    const QueryArray<BuildRow> slots(std::bit_ceil(2 * build_.size()));
    const RowTable table(slots, 0);
    return timed([&] {
      on_each_thread([&](uint32_t thread) {
        const size_t size = slots.size() / kJoinThreads;
        std::fill_n(&slots[thread * size], size, BuildRow{});
      });
      on_each_thread(
          [&](uint32_t thread) { table.insert<true>(share_of<BuildRow>(build_, thread)); });
      on_each_thread(
          [&](uint32_t thread) { sum_ += table.probe<true>(share_of<ProbeRow>(probe_, thread)); });
    });
  }

  double with_partitions() {
    constexpr int kBits = 9;
    std::vector<Partitions<BuildRow>> built;
    std::vector<Partitions<ProbeRow>> probing;
    for (uint32_t thread = 0; thread < kJoinThreads; ++thread) {
      built.emplace_back(build_.size() / kJoinThreads + 1, kBits);
      probing.emplace_back(probe_.size() / kJoinThreads + 1, kBits);
    }
    return timed([&] {
      on_each_thread([&](uint32_t thread) {
        built[thread].scatter(share_of<BuildRow>(build_, thread));
        probing[thread].scatter(share_of<ProbeRow>(probe_, thread));
      });
      on_each_thread([&](uint32_t thread) {
        std::vector<BuildRow> slots;
        for (size_t number = thread; number < 1 << kBits; number += kJoinThreads) {
          size_t rows = 0;
          for (const auto& each : built) rows += each[number].size();
          slots.assign(std::bit_ceil(2 * rows + 2), {});
          const RowTable table(slots, kBits);
          for (const auto& each : built) table.insert<false>(each[number]);
          for (const auto& each : probing) sum_ += table.probe<false>(each[number]);
        }
      });
    });
  }

 private:
  using ProbeRow = JoinRow<kValues>;

  void on_each_thread(FunctionRef<void(uint32_t)> work) {
    dispatcher_->run({kJoinThreads}, [&](uint32_t, uint32_t morsel) {
      work(morsel);
      return true;
    });
  }

  double timed(FunctionRef<void()> join) {
    return median_milliseconds(5, [&] {
      sum_ = 0;
      join();
      if (sum_ != expected_) throw internal_error("a join gave a wrong sum");
    });
  }

  std::unique_ptr<runtime::Dispatcher> dispatcher_ =
      runtime::make_parallel_dispatcher(kJoinThreads);
  QueryArray<BuildRow> build_;
  QueryArray<ProbeRow> probe_;
  uint64_t expected_ = 0;
  std::atomic<uint64_t> sum_ = 0;
};

template <size_t kValues>
void compare_joins(Laboratory& laboratory, size_t build_rows) {
  const std::string name =
      fmt::format("{} rows, probed by rows of {} bytes", build_rows, sizeof(JoinRow<kValues>));
  laboratory.progress.show(name);
  JoinTrial<kValues> trial(build_rows);
  laboratory.results.push_back({name + ": one table", trial.with_one_table(), "ms"});
  laboratory.results.push_back({name + ": partitions", trial.with_partitions(), "ms"});
}

}  // namespace

void run_partitioned_join(Laboratory& laboratory) {
  for (const size_t rows : {4'000'000, 16'000'000}) {
    compare_joins<1>(laboratory, laboratory.scaled(rows));
    compare_joins<4>(laboratory, laboratory.scaled(rows));
  }
}

}  // namespace tine::bench
