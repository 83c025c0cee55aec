#pragma once

#include <arrow/record_batch.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "arrow_plugin/error_relay.hpp"
#include "arrow_plugin/plugin.hpp"
#include "arrow_plugin/source_stream.hpp"

namespace tine::arrow_plugin {

/// Chooses how many rows to decode at once. No metadata tells that reliably, since dictionaries and
/// compression hide how wide the values are, so it starts with one row and goes by what it sees.
class BatchSizer {
 public:
  int64_t rows() const { return rows_; }

  void decoded(int64_t rows, int64_t bytes) {
    if (rows == 0) return;
    const int64_t fitting = kWantedBytes * rows / std::max<int64_t>(bytes, 1);
    rows_ = std::clamp<int64_t>(std::min(fitting, kGrowth * rows_), 1, ceiling_);
  }

  /// After `rows` did not fit. Returns false if fewer cannot be tried.
  bool shrink(int64_t rows) {
    rows_ = ceiling_ = std::max<int64_t>(rows / kGrowth, 1);
    return rows > 1;
  }
  void lift_ceiling() { ceiling_ = kMostRows; }

 private:
  static constexpr int64_t kWantedBytes = 4 << 20;
  static constexpr int64_t kMostRows = 64 << 10;
  static constexpr int64_t kGrowth = 8;

  int64_t rows_ = 1;
  int64_t ceiling_ = kMostRows;
};

using Records = std::shared_ptr<arrow::RecordBatch>;

/// The rows of a container, in pieces of a size that the caller chooses.
class RecordSource {
 public:
  virtual ~RecordSource() = default;
  virtual const arrow::Schema& schema() const = 0;
  /// No other column is decoded. `positions` are ascending.
  virtual void select(const std::vector<int>& positions) = 0;
  /// Adds what the container knows of a column and its Arrow type does not tell.
  virtual void refine(int /*position*/, Field& /*field*/) const {}
  /// At most `sizer.rows()` rows, perhaps none; null at the end.
  virtual arrow::Result<Records> next(BatchSizer& sizer) = 0;
  /// Whether the latest rows were a part of a larger batch, and share its buffers.
  virtual bool gave_slice() const = 0;
  /// Has the rows of the latest next(), which may have failed, come again. False if they cannot.
  virtual bool take_back() = 0;
};

std::unique_ptr<RecordSource> make_ipc_source(std::shared_ptr<SourceStream> stream,
                                              const ErrorRelay& errors, arrow::MemoryPool& pool);
std::unique_ptr<RecordSource> make_parquet_source(SourceStream& stream, const ErrorRelay& errors,
                                                  arrow::MemoryPool& pool);

}  // namespace tine::arrow_plugin
