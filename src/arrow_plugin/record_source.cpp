#include "arrow_plugin/record_source.hpp"

#include <arrow/buffer_builder.h>
#include <arrow/io/memory.h>
#include <arrow/ipc/reader.h>
#include <parquet/arrow/reader.h>
#include <parquet/arrow/schema.h>
#include <parquet/file_reader.h>

#include <utility>

namespace tine::arrow_plugin {
namespace {

class SourceStream final : public arrow::io::InputStream {
 public:
  SourceStream(Plugin::Source source, ErrorRelay& errors, arrow::MemoryPool& pool)
      : source_(std::move(source)), errors_(errors), pool_(pool), recorded_(&pool) {}

  /// Possible until stop_recording(), as all that was read is kept.
  void rewind_to(int64_t position) { position_ = position; }
  void stop_recording() { is_recording_ = false; }

  arrow::Result<std::shared_ptr<arrow::Buffer>> Read(int64_t size) override {
    constexpr int64_t kLeastGrowth = 2 << 20;
    if (size < 0) return arrow::Status::Invalid("negative length");
    ARROW_ASSIGN_OR_RAISE(std::shared_ptr<arrow::ResizableBuffer> bytes,
                          arrow::AllocateResizableBuffer(0, &pool_));
    // It grows with what arrives, not with what a length word claims.
    int64_t filled = 0;
    while (filled < size && filled == bytes->size()) {
      const int64_t step = std::min(size - filled, std::max(kLeastGrowth, filled / 8));
      ARROW_RETURN_NOT_OK(bytes->Resize(filled + step));
      ARROW_ASSIGN_OR_RAISE(const int64_t got, Read(step, bytes->mutable_data() + filled));
      filled += got;
    }
    ARROW_RETURN_NOT_OK(bytes->Resize(filled));
    return bytes;
  }
  arrow::Result<int64_t> Read(int64_t size, void* out) override {
    int64_t filled = 0;
    while (filled < size) {
      ARROW_ASSIGN_OR_RAISE(const std::string_view piece, read_some(size - filled));
      if (piece.empty()) break;
      filled += static_cast<int64_t>(piece.copy(static_cast<char*>(out) + filled, piece.size()));
    }
    return filled;
  }
  arrow::Result<int64_t> Tell() const override { return position_; }
  arrow::Status Close() override { return arrow::Status::OK(); }
  bool closed() const override { return false; }

 private:
  arrow::Result<std::string_view> read_some(int64_t size) {
    std::string_view piece;
    if (position_ < recorded_.length()) {
      piece =
          std::string_view(recorded_.data_as<char>(), recorded_.length()).substr(position_, size);
    } else {
      ARROW_RETURN_NOT_OK(errors_.call([&] { piece = source_(size); }));
      if (is_recording_ && !piece.empty()) ARROW_RETURN_NOT_OK(recorded_.Append(piece));
    }
    position_ += std::ssize(piece);
    return piece;
  }

  Plugin::Source source_;
  ErrorRelay& errors_;
  arrow::MemoryPool& pool_;
  int64_t position_ = 0;
  bool is_recording_ = true;
  arrow::BufferBuilder recorded_;
};

/// The writer has chosen the size of a batch, so each is read whole and handed out in slices.
class IpcSource final : public RecordSource {
 public:
  IpcSource(std::shared_ptr<SourceStream> stream, const ErrorRelay& errors, arrow::MemoryPool& pool)
      : stream_(std::move(stream)), errors_(errors) {
    options_.use_threads = false;
    options_.memory_pool = &pool;
    // An IPC file is a stream after these eight bytes.
    if (std::string_view(*errors_.check(stream_->Read(8))).starts_with("ARROW1")) start_ = 8;
    open();
  }

  const arrow::Schema& schema() const override { return *reader_->schema(); }

  /// Columns can only be left out by opening the stream again.
  void select(const std::vector<int>& positions) override {
    options_.included_fields = positions;
    stream_->stop_recording();
    open();
  }

  arrow::Result<Records> next(BatchSizer& sizer) override {
    first_row_ += std::exchange(rows_given_, 0);
    if (!whole_ || first_row_ == whole_->num_rows()) {
      whole_.reset();
      ARROW_ASSIGN_OR_RAISE(whole_, reader_->Next());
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
  void open() {
    stream_->rewind_to(start_);
    reader_ = errors_.check(arrow::ipc::RecordBatchStreamReader::Open(stream_, options_));
  }

  std::shared_ptr<SourceStream> stream_;
  const ErrorRelay& errors_;
  arrow::ipc::IpcReadOptions options_ = arrow::ipc::IpcReadOptions::Defaults();
  int64_t start_ = 0;
  std::shared_ptr<arrow::RecordBatchReader> reader_;
  Records whole_;
  int64_t first_row_ = 0;
  int64_t rows_given_ = 0;
};

/// Decoding can start only at a row group, so rows that are taken back are reached by decoding
/// those before them once more.
class ParquetSource final : public RecordSource {
 public:
  ParquetSource(SourceStream& stream, const ErrorRelay& errors, arrow::MemoryPool& pool) {
    // A Parquet file is read from its end, so all of it has to arrive first.
    stream.stop_recording();
    const auto file =
        std::make_shared<arrow::io::BufferReader>(errors.check(stream.Read(INT64_MAX)));
    parquet::ArrowReaderProperties properties(/*use_threads=*/false);
    properties.set_pre_buffer(false);
    properties.set_arrow_extensions_enabled(true);
    parquet::arrow::FileReaderBuilder builder;
    errors.check(builder.Open(file, parquet::ReaderProperties(&pool)));
    file_ = errors.check(builder.memory_pool(&pool)->properties(properties)->Build());
    errors.check(file_->GetSchema(&schema_));
  }

  const arrow::Schema& schema() const override { return *schema_; }

  void select(const std::vector<int>& positions) override {
    for (const int position : positions) add_leaves(file_->manifest().schema_fields[position]);
  }

  arrow::Result<Records> next(BatchSizer& sizer) override {
    if (group_ == file_->num_row_groups()) return Records();
    delivered_ += std::exchange(rows_given_, 0);
    const int64_t to_skip = delivered_ - decoded_;
    file_->set_batch_size(to_skip > 0 ? std::min(to_skip, sizer.rows()) : sizer.rows());
    if (!reader_) {
      ARROW_ASSIGN_OR_RAISE(reader_, file_->GetRecordBatchReader({group_}, leaves_));
    }
    ARROW_ASSIGN_OR_RAISE(const Records records, reader_->Next());
    if (records) {
      decoded_ += records->num_rows();
      if (to_skip > 0) return records->Slice(0, 0);
      ARROW_RETURN_NOT_OK(records->ValidateFull());
      rows_given_ = records->num_rows();
      return records;
    }
    const auto selected = reader_->schema();
    reader_.reset();
    ++group_;
    delivered_ = decoded_ = 0;
    sizer.lift_ceiling();
    return arrow::RecordBatch::Make(selected, 0, arrow::ArrayVector());
  }

  bool gave_slice() const override { return false; }

  bool take_back() override {
    reader_.reset();
    rows_given_ = decoded_ = 0;
    return true;
  }

 private:
  void add_leaves(const parquet::arrow::SchemaField& field) {
    if (field.is_leaf()) leaves_.push_back(field.column_index);
    for (const auto& child : field.children) add_leaves(child);
  }

  std::unique_ptr<parquet::arrow::FileReader> file_;
  std::shared_ptr<arrow::Schema> schema_;
  std::vector<int> leaves_;
  int group_ = 0;
  std::unique_ptr<arrow::RecordBatchReader> reader_;
  // All count rows of the current group.
  int64_t decoded_ = 0;
  int64_t delivered_ = 0;  ///< Before the latest next().
  int64_t rows_given_ = 0;
};

}  // namespace

std::unique_ptr<RecordSource> make_record_source(Container container, Plugin::Source source,
                                                 ErrorRelay& errors, arrow::MemoryPool& pool) {
  const auto stream = std::make_shared<SourceStream>(std::move(source), errors, pool);
  if (container == Container::Parquet)
    return std::make_unique<ParquetSource>(*stream, errors, pool);
  return std::make_unique<IpcSource>(stream, errors, pool);
}

}  // namespace tine::arrow_plugin
