#include <arrow/ipc/reader.h>

#include <utility>

#include "arrow_plugin/record_source.hpp"

namespace tine::arrow_plugin {
namespace {

constexpr std::string_view kFileMagic = "ARROW1";
constexpr int64_t kPaddedMagicSize = 8;
constexpr std::string_view kMessageMarker = "\xFF\xFF\xFF\xFF";

/// The writer has chosen the size of a batch, so each is read whole and handed out in slices.
class IpcSource : public RecordSource {
 public:
  arrow::Result<Records> next(BatchSizer& sizer) override {
    first_row_ += std::exchange(rows_given_, 0);
    if (!whole_ || first_row_ == whole_->num_rows()) {
      whole_.reset();
      ARROW_ASSIGN_OR_RAISE(whole_, read_batch());
      if (!whole_) return whole_;
      ARROW_RETURN_NOT_OK(whole_->ValidateFull());
      first_row_ = 0;
      sizer.lift_ceiling();
    }
    rows_given_ = std::min(sizer.rows(), whole_->num_rows() - first_row_);
    return whole_->Slice(first_row_, rows_given_);
  }

  bool gave_slice() const override { return rows_given_ < whole_->num_rows(); }
  bool take_back() override { return std::exchange(rows_given_, 0) > 0; }

 private:
  /// The selected columns; null at the end.
  virtual arrow::Result<Records> read_batch() = 0;

  Records whole_;
  int64_t first_row_ = 0;
  int64_t rows_given_ = 0;
};

/// Reads the messages in their order, and so needs no more than one at a time.
class MessageSource final : public IpcSource {
 public:
  MessageSource(std::shared_ptr<SourceStream> stream, int64_t start,
                arrow::ipc::IpcReadOptions options, const ErrorRelay& errors)
      : stream_(std::move(stream)), start_(start), options_(std::move(options)), errors_(errors) {
    open();
  }

  const arrow::Schema& schema() const override { return *reader_->schema(); }

  /// Columns can only be left out by opening the stream again.
  void select(const std::vector<int>& positions) override {
    options_.included_fields = positions;
    stream_->stop_recording();
    open();
  }

 private:
  void open() {
    stream_->rewind_to(start_);
    reader_ = errors_.check(arrow::ipc::RecordBatchStreamReader::Open(stream_, options_));
  }

  arrow::Result<Records> read_batch() override { return reader_->Next(); }

  std::shared_ptr<SourceStream> stream_;
  int64_t start_;
  arrow::ipc::IpcReadOptions options_;
  const ErrorRelay& errors_;
  std::shared_ptr<arrow::RecordBatchReader> reader_;
};

/// Finds the batches of an IPC file through its footer.
class FooterSource final : public IpcSource {
 public:
  FooterSource(SourceStream& stream, const arrow::ipc::IpcReadOptions& options,
               const ErrorRelay& errors)
      : reader_(errors.check(arrow::ipc::RecordBatchFileReader::Open(stream.whole(), options))) {}

  const arrow::Schema& schema() const override { return *reader_->schema(); }
  /// Asked to leave columns out, this reader would take its memory from outside the pool.
  void select(const std::vector<int>& positions) override { positions_ = positions; }

 private:
  arrow::Result<Records> read_batch() override {
    if (next_batch_ == reader_->num_record_batches()) return Records();
    ARROW_ASSIGN_OR_RAISE(const Records records, reader_->ReadRecordBatch(next_batch_++));
    return records->SelectColumns(positions_);
  }

  std::shared_ptr<arrow::ipc::RecordBatchFileReader> reader_;
  std::vector<int> positions_;
  int next_batch_ = 0;
};

}  // namespace

std::unique_ptr<RecordSource> make_ipc_source(std::shared_ptr<SourceStream> stream,
                                              const ErrorRelay& errors, arrow::MemoryPool& pool) {
  auto options = arrow::ipc::IpcReadOptions::Defaults();
  options.use_threads = false;
  options.memory_pool = &pool;
  // An IPC file should be a stream after its magic. Those of Polars and of Rust's Arrow are not.
  const std::string head =
      errors.check(stream->Read(kPaddedMagicSize + std::ssize(kMessageMarker)))->ToString();
  const bool is_file = head.starts_with(kFileMagic);
  if (is_file && !head.ends_with(kMessageMarker))
    return std::make_unique<FooterSource>(*stream, options, errors);
  return std::make_unique<MessageSource>(std::move(stream), is_file ? kPaddedMagicSize : 0, options,
                                         errors);
}

}  // namespace tine::arrow_plugin
