#include <numeric>
#include <utility>

#include "base/error.hpp"
#include "bench/common/random.hpp"
#include "bench/experiments/experiment.hpp"
#include "storage/encoder.hpp"
#include "storage/vector.hpp"

namespace tine::bench {
namespace {

using storage::kBlockRows;
using storage::kMaxChunkRows;

/// One column of integers in three forms: plain, as Tine freezes it (runs with their positions),
/// and as the usual runs with their lengths.
class RunColumn {
 public:
  RunColumn(size_t chunks, uint32_t run_length) : plain_(chunks * kMaxChunkRows) {
    Random random{run_length};
    for (size_t row = 0; row < plain_.size(); row += run_length) {
      const Run run{static_cast<int32_t>(random.next()),
                    static_cast<uint32_t>(std::min<size_t>(run_length, plain_.size() - row))};
      runs_.push_back(run);
      std::fill_n(&plain_[row], run.length, run.value);
    }
    storage::Encoder encoder(run_length / 2);
    for (size_t row = 0; row < plain_.size(); row += kMaxChunkRows) {
      const storage::ColumnCells cells{Physical::Int32, kMaxChunkRows,
                                       reinterpret_cast<const char*>(&plain_[row]), nullptr};
      frozen_.push_back(
          storage::Vector::make_frozen(encoder.encode(cells, storage::Access::Scans), 0));
      if (frozen_.back()->frozen().header().run_count == 0)
        throw internal_error("the encoder chose no runs");
    }
  }

  size_t rows() const { return plain_.size(); }

  int64_t sum_plain() const { return std::accumulate(plain_.begin(), plain_.end(), int64_t{0}); }
  /// As a scan does it: each block is spelled out for the query's code.
  int64_t sum_positions() const {
    std::vector<uint16_t> all(kBlockRows);
    std::iota(all.begin(), all.end(), 0);
    alignas(64) char buffer[kBlockRows * sizeof(int64_t)];
    int64_t sum = 0;
    for (const auto& vector : frozen_) {
      for (uint32_t begin = 0; begin < kMaxChunkRows; begin += kBlockRows) {
        storage::ColumnData block{};
        vector->frozen().unpack(begin, kBlockRows, all, buffer, block);
        const auto* values = reinterpret_cast<const int32_t*>(block.base);
        sum = std::accumulate(values, values + kBlockRows, sum);
      }
    }
    return sum;
  }
  int64_t sum_lengths() const {
    int64_t sum = 0;
    for (const Run& run : runs_) sum += int64_t{run.value} * run.length;
    return sum;
  }

  int64_t at_plain(size_t row) const { return plain_[row]; }
  int64_t at_positions(size_t row) const {
    Datum value;
    frozen_[row / kMaxChunkRows]->load(row % kMaxChunkRows, value);
    return value.integer;
  }
  int64_t at_lengths(size_t row) const {
    const Run* run = runs_.data();
    for (; row >= run->length; ++run) row -= run->length;
    return run->value;
  }

 private:
  struct Run {
    int32_t value;
    uint32_t length;
  };

  std::vector<int32_t> plain_;
  std::vector<std::unique_ptr<storage::Vector>> frozen_;
  std::vector<Run> runs_;
};

double time_sum(const RunColumn& column, int64_t (RunColumn::*sum)() const) {
  const int64_t expected = column.sum_plain();
  return median_milliseconds(5, [&] {
    if ((column.*sum)() != expected) throw internal_error("the sums differ");
  });
}

/// Nanoseconds for each look-up.
template <int64_t (RunColumn::*kAt)(size_t) const>
double time_look_ups(const RunColumn& column, int count) {
  const auto sum_at_random = [&](auto at) {
    Random random{1};
    int64_t sum = 0;
    for (int i = 0; i < count; ++i) sum += (column.*at)(random.between(0, column.rows() - 1));
    return sum;
  };
  int64_t sum = 0;
  const double milliseconds = median_milliseconds(1, [&] { sum = sum_at_random(kAt); });
  if (sum != sum_at_random(&RunColumn::at_plain)) throw internal_error("the look-ups differ");
  return 1e6 * milliseconds / count;
}

}  // namespace

void run_run_lengths(Laboratory& laboratory) {
  for (const auto& [length, published] : {std::pair{10, "7"}, std::pair{50, "5"}}) {
    laboratory.progress.show(fmt::format("Measuring runs of {}", length));
    const RunColumn column(laboratory.scaled(768), length);
    const auto add = [&, length = length](Measurement result) {
      result.name = fmt::format("runs of {}: {}", length, result.name);
      laboratory.results.push_back(std::move(result));
    };
    add({"sum, plain", time_sum(column, &RunColumn::sum_plain), "ms"});
    add({"sum, by position", time_sum(column, &RunColumn::sum_positions), "ms"});
    add({"sum, by length", time_sum(column, &RunColumn::sum_lengths), "ms"});
    const double plain = time_look_ups<&RunColumn::at_plain>(column, 1'000'000);
    add({"look-up, plain", plain, "ns"});
    add({"look-up, by position", time_look_ups<&RunColumn::at_positions>(column, 1'000'000) / plain,
         "times", published});
    add({"look-up, by length", time_look_ups<&RunColumn::at_lengths>(column, 50) / plain, "times",
         "up to 1,000,000"});
  }
}

}  // namespace tine::bench
