// One file, because Arrow's headers take long to compile.

#include "arrow_plugin/plugin.hpp"

#include <arrow/array.h>
#include <arrow/array/concatenate.h>
#include <arrow/buffer_builder.h>
#include <arrow/compute/cast.h>
#include <arrow/compute/exec.h>
#include <arrow/extension/uuid.h>
#include <arrow/io/memory.h>
#include <arrow/ipc/reader.h>
#include <arrow/ipc/writer.h>
#include <arrow/record_batch.h>
#include <arrow/util/key_value_metadata.h>
#include <parquet/arrow/reader.h>
#include <parquet/arrow/schema.h>
#include <parquet/arrow/writer.h>
#include <parquet/exception.h>
#include <parquet/file_reader.h>

#include <algorithm>
#include <exception>
#include <tuple>
#include <utility>

#include "arrow_plugin/charged_pool.hpp"

namespace tine::arrow_plugin {
namespace {

using TypePtr = std::shared_ptr<arrow::DataType>;

constexpr int64_t kRowsPerGroup = 256 << 10;
/// A row group is held in memory, compressed, until it is complete.
constexpr int64_t kBytesPerGroup = 16 << 20;
constexpr int kMaxDecimalDigits = 38;

/// Keeps the exception of a callback out of Arrow's frames, and throws it once Arrow has returned.
class ErrorRelay {
 public:
  explicit ErrorRelay(ChargedPool& pool) : pool_(pool) {}

  template <class Action>
  arrow::Status call(Action action) {
    try {
      if (!thrown_) action();
    } catch (...) {
      thrown_ = std::current_exception();
    }
    return thrown_ ? arrow::Status::IOError("interrupted") : arrow::Status::OK();
  }

  void check(const arrow::Status& status) const {
    const std::exception_ptr refusal = pool_.take_refusal();
    if (thrown_) std::rethrow_exception(thrown_);
    if (refusal) std::rethrow_exception(refusal);
    if (!status.ok()) throw Failure(status.message());
  }

  template <class T>
  T check(arrow::Result<T> result) const {
    check(result.status());
    return std::move(result).ValueUnsafe();
  }

 private:
  ChargedPool& pool_;
  std::exception_ptr thrown_;
};

/// Parquet's library reports some failures by exceptions of its own.
template <class Action>
auto catching_parquet(Action action) -> decltype(action()) {
  try {
    return action();
  } catch (const parquet::ParquetException& exception) {
    return arrow::Status::IOError(exception.what());
  }
}

TypePtr element_type(const Field& field) {
  constexpr auto kMicro = arrow::TimeUnit::MICRO;
  switch (field.kind) {
    case Kind::Bool: return arrow::boolean();
    case Kind::Int16: return arrow::int16();
    case Kind::Int32: return arrow::int32();
    case Kind::Int64: return arrow::int64();
    case Kind::Float: return arrow::float32();
    case Kind::Double: return arrow::float64();
    case Kind::Decimal128: return arrow::decimal128(field.precision, field.scale);
    case Kind::Date32: return arrow::date32();
    case Kind::Time64: return arrow::time64(kMicro);
    case Kind::Timestamp: return arrow::timestamp(kMicro);
    case Kind::TimestampUtc: return arrow::timestamp(kMicro, "UTC");
    case Kind::Duration: return arrow::duration(kMicro);
    case Kind::MonthDayNano: return arrow::month_day_nano_interval();
    case Kind::Uuid: return arrow::extension::uuid();
    case Kind::Binary: return arrow::binary();
    case Kind::Utf8: break;
  }
  return arrow::utf8();
}

TypePtr column_type(const Field& field) {
  return field.is_list ? arrow::list(element_type(field)) : element_type(field);
}

/// Fills in the Kind that holds every value of `type`.
void describe(const arrow::DataType& type, Field& field) {
  using arrow::Type;
  const auto set = [&field](Kind kind, int precision = 0, int scale = 0) {
    field.kind = kind;
    field.precision = precision;
    field.scale = scale;
  };
  if (arrow::is_list(type.id()) && !field.is_list) {
    field.is_list = true;
    return describe(*type.field(0)->type(), field);
  }
  if (arrow::is_decimal(type.id())) {
    const auto& decimal = static_cast<const arrow::DecimalType&>(type);
    const bool fits = decimal.precision() <= kMaxDecimalDigits && decimal.scale() >= 0 &&
                      decimal.scale() <= decimal.precision();
    return fits ? set(Kind::Decimal128, decimal.precision(), decimal.scale()) : set(Kind::Utf8);
  }
  switch (type.id()) {
    case Type::BOOL: return set(Kind::Bool);
    case Type::INT8:
    case Type::UINT8:
    case Type::INT16: return set(Kind::Int16);
    case Type::UINT16:
    case Type::INT32: return set(Kind::Int32);
    case Type::UINT32:
    case Type::INT64: return set(Kind::Int64);
    case Type::UINT64: return set(Kind::Decimal128, 20);
    case Type::HALF_FLOAT:
    case Type::FLOAT: return set(Kind::Float);
    case Type::DOUBLE: return set(Kind::Double);
    case Type::DATE32:
    case Type::DATE64: return set(Kind::Date32);
    case Type::TIME32:
    case Type::TIME64: return set(Kind::Time64);
    case Type::TIMESTAMP:
      return set(static_cast<const arrow::TimestampType&>(type).timezone().empty()
                     ? Kind::Timestamp
                     : Kind::TimestampUtc);
    case Type::DURATION: return set(Kind::Duration);
    case Type::INTERVAL_MONTH_DAY_NANO: return set(Kind::MonthDayNano);
    case Type::NA:
    case Type::STRING:
    case Type::LARGE_STRING:
    case Type::STRING_VIEW: return set(Kind::Utf8);
    case Type::BINARY:
    case Type::LARGE_BINARY:
    case Type::BINARY_VIEW:
    case Type::FIXED_SIZE_BINARY: return set(Kind::Binary);
    case Type::DICTIONARY:
      return describe(*static_cast<const arrow::DictionaryType&>(type).value_type(), field);
    case Type::EXTENSION: {
      const auto& extension = static_cast<const arrow::ExtensionType&>(type);
      return extension.extension_name() == "arrow.uuid"
                 ? set(Kind::Uuid)
                 : describe(*extension.storage_type(), field);
    }
    default:
      throw Failure("column \"" + field.name + "\" holds " + type.ToString() +
                    ", which has no SQL type");
  }
}

/// Refers to the next array's buffers, or to the next two arrays' for a list.
std::shared_ptr<arrow::ArrayData> wrap(const TypePtr& type, const Array*& next) {
  const auto buffer = [](std::string_view bytes) { return std::make_shared<arrow::Buffer>(bytes); };
  const Array& array = *next++;
  arrow::BufferVector buffers{array.validity.empty() ? nullptr : buffer(array.validity)};
  if (!array.offsets.empty()) buffers.push_back(buffer(array.offsets));
  if (type->id() == arrow::Type::LIST) {
    return arrow::ArrayData::Make(type, array.length, buffers,
                                  {wrap(type->field(0)->type(), next)});
  }
  buffers.push_back(buffer(array.values));
  return arrow::ArrayData::Make(type, array.length, buffers);
}

void unwrap(const arrow::ArrayData& data, std::vector<Array>& arrays) {
  const auto bytes = [&data](size_t index) {
    return index < data.buffers.size() && data.buffers[index]
               ? std::string_view(*data.buffers[index])
               : "";
  };
  const bool is_list = data.type->id() == arrow::Type::LIST;
  const bool has_offsets = is_list || data.buffers.size() == 3;
  arrays.push_back({data.length, data.GetNullCount() > 0 ? bytes(0) : "",
                    has_offsets ? bytes(1) : "", bytes(has_offsets ? 2 : 1)});
  if (is_list) unwrap(*data.child_data[0], arrays);
}

class SinkStream final : public arrow::io::OutputStream {
 public:
  SinkStream(Plugin::Sink sink, ErrorRelay& errors) : sink_(std::move(sink)), errors_(errors) {}

  arrow::Status Write(const void* data, int64_t size) override {
    if (size == 0 || !sink_) return arrow::Status::OK();
    position_ += size;
    return errors_.call(
        [&] { sink_({static_cast<const char*>(data), static_cast<size_t>(size)}); });
  }
  arrow::Result<int64_t> Tell() const override { return position_; }
  arrow::Status Close() override {
    sink_ = nullptr;
    return arrow::Status::OK();
  }
  bool closed() const override { return !sink_; }

 private:
  Plugin::Sink sink_;
  ErrorRelay& errors_;
  int64_t position_ = 0;
};

class Writer final : public BatchWriter {
 public:
  Writer(Container container, const std::vector<Field>& fields, Plugin::Sink sink,
         const Memory& memory)
      : pool_(memory), stream_(std::make_shared<SinkStream>(std::move(sink), errors_)) {
    arrow::FieldVector columns;
    for (const Field& field : fields) {
      const auto metadata = field.sql_type.empty()
                                ? nullptr
                                : arrow::key_value_metadata({"tine.type"}, {field.sql_type});
      columns.push_back(arrow::field(field.name, column_type(field), true, metadata));
    }
    schema_ = arrow::schema(columns);
    if (container == Container::IpcStream) {
      auto options = arrow::ipc::IpcWriteOptions::Defaults();
      options.use_threads = false;
      options.memory_pool = &pool_;
      ipc_ = errors_.check(arrow::ipc::MakeStreamWriter(stream_, schema_, options));
      return;
    }
    parquet::WriterProperties::Builder properties;
    properties.compression(arrow::Compression::SNAPPY)
        ->memory_pool(&pool_)
        ->max_row_group_length(kRowsPerGroup)
        ->enable_store_decimal_as_integer();
    parquet_ = errors_.check(parquet::arrow::FileWriter::Open(
        *schema_, &pool_, stream_, properties.build(),
        parquet::ArrowWriterProperties::Builder().store_schema()->build()));
  }
  /// An abandoned Parquet writer would add its footer, and pass off half a table as a whole one.
  ~Writer() override { std::ignore = stream_->Close(); }

  void write(const Batch& batch) override {
    arrow::ArrayDataVector columns;
    const Array* next = batch.arrays.data();
    for (const auto& field : schema_->fields()) columns.push_back(wrap(field->type(), next));
    const auto records = arrow::RecordBatch::Make(schema_, batch.rows, columns);
    if (ipc_) return errors_.check(ipc_->WriteRecordBatch(*records));
    errors_.check(catching_parquet([&] {
      if (pool_.bytes_allocated() > kBytesPerGroup)
        ARROW_RETURN_NOT_OK(parquet_->NewBufferedRowGroup());
      return parquet_->WriteRecordBatch(*records);
    }));
  }

  void finish() override {
    errors_.check(catching_parquet([&] { return ipc_ ? ipc_->Close() : parquet_->Close(); }));
  }

 private:
  ChargedPool pool_;
  ErrorRelay errors_{pool_};
  std::shared_ptr<SinkStream> stream_;
  std::shared_ptr<arrow::Schema> schema_;
  std::shared_ptr<arrow::ipc::RecordBatchWriter> ipc_;
  std::unique_ptr<parquet::arrow::FileWriter> parquet_;
};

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
  /// At most `sizer.rows()` rows, perhaps none; null at the end.
  virtual arrow::Result<Records> next(BatchSizer& sizer) = 0;
  /// Whether the latest rows were a part of a larger batch, and share its buffers.
  virtual bool gave_slice() const = 0;
  /// Has the rows of the latest next(), which may have failed, come again. False if they cannot.
  virtual bool take_back() = 0;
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

class Reader final : public BatchReader {
 public:
  Reader(Container container, Plugin::Source source, const Memory& memory) : pool_(memory) {
    const auto stream = std::make_shared<SourceStream>(std::move(source), errors_, pool_);
    if (container == Container::Parquet) {
      source_ = std::make_unique<ParquetSource>(*stream, errors_, pool_);
    } else {
      source_ = std::make_unique<IpcSource>(stream, errors_, pool_);
    }
  }

  std::vector<std::string> names() const override { return source_->schema().field_names(); }

  std::vector<Field> select(const std::vector<int>& positions) override {
    std::vector<int> ascending = positions;
    std::ranges::sort(ascending);
    ascending.erase(std::unique(ascending.begin(), ascending.end()), ascending.end());
    std::vector<Field> fields;
    for (const int position : positions) {
      const auto column = source_->schema().field(position);
      describe(*column->type(), fields.emplace_back(column->name()));
      selected_.emplace_back(std::ranges::lower_bound(ascending, position) - ascending.begin(),
                             column_type(fields.back()));
    }
    source_->select(ascending);
    return fields;
  }

  const Batch* next() override {
    const int64_t attempted = sizer_.rows();
    const arrow::Result<bool> found = catching_parquet([this] { return decode(); });
    if (!found.ok() && pool_.has_refused() && sizer_.shrink(attempted) && source_->take_back()) {
      pool_.take_refusal();
      clear();
      return &batch_;
    }
    return errors_.check(found) ? &batch_ : nullptr;
  }

 private:
  void clear() {
    batch_ = {};
    columns_.clear();
  }

  /// False at the end.
  arrow::Result<bool> decode() {
    clear();
    ARROW_ASSIGN_OR_RAISE(const Records records, source_->next(sizer_));
    if (!records || records->num_rows() == 0) return records != nullptr;
    batch_.rows = records->num_rows();
    for (const auto& [position, type] : selected_) {
      ARROW_ASSIGN_OR_RAISE(const auto column, convert(records->column(position), type));
      unwrap(*columns_.emplace_back(column)->data(), batch_.arrays);
    }
    size_t bytes = 0;
    for (const Array& array : batch_.arrays) bytes += array.offsets.size() + array.values.size();
    sizer_.decoded(batch_.rows, static_cast<int64_t>(bytes));
    return true;
  }

  /// Copying is what takes the offsets out of a slice and its children, and cuts them to size.
  arrow::Result<std::shared_ptr<arrow::Array>> convert(std::shared_ptr<arrow::Array> column,
                                                       const TypePtr& type) {
    const bool is_list = type->id() == arrow::Type::LIST;
    // A cast would convert the elements of all rows, and not only those of the slice.
    if (is_list && source_->gave_slice()) {
      ARROW_ASSIGN_OR_RAISE(column, arrow::Concatenate({column}, &pool_));
    }
    arrow::compute::CastOptions options;
    options.allow_time_truncate = true;  // Nanoseconds.
    arrow::compute::ExecContext context(&pool_);
    ARROW_ASSIGN_OR_RAISE(column, arrow::compute::Cast(*column, type, options, &context));
    if (is_list || source_->gave_slice() || column->offset() != 0)
      return arrow::Concatenate({column}, &pool_);
    return column;
  }

  ChargedPool pool_;
  ErrorRelay errors_{pool_};
  std::unique_ptr<RecordSource> source_;
  std::vector<std::pair<int, TypePtr>> selected_;
  BatchSizer sizer_;
  arrow::ArrayVector columns_;
  Batch batch_;
};

class ArrowPlugin final : public Plugin {
 public:
  explicit ArrowPlugin(const Memory& memory) : memory_(memory) {}

  std::unique_ptr<BatchWriter> open_writer(Container container, const std::vector<Field>& fields,
                                           Sink sink) const override {
    return std::make_unique<Writer>(container, fields, std::move(sink), memory_);
  }
  std::unique_ptr<BatchReader> open_reader(Container container, Source source) const override {
    return std::make_unique<Reader>(container, std::move(source), memory_);
  }

 private:
  Memory memory_;
};

}  // namespace
}  // namespace tine::arrow_plugin

const tine::arrow_plugin::Plugin* tine_arrow_plugin(const tine::arrow_plugin::Memory* memory) {
  static const tine::arrow_plugin::ArrowPlugin plugin(*memory);
  return &plugin;
}
