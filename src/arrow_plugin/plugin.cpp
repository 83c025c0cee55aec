// One file, because Arrow's headers take long to compile.

#include "arrow_plugin/plugin.hpp"

#include <arrow/array.h>
#include <arrow/array/concatenate.h>
#include <arrow/compute/cast.h>
#include <arrow/extension/uuid.h>
#include <arrow/io/memory.h>
#include <arrow/ipc/reader.h>
#include <arrow/ipc/writer.h>
#include <arrow/record_batch.h>
#include <arrow/util/key_value_metadata.h>
#include <parquet/arrow/reader.h>
#include <parquet/arrow/writer.h>

#include <exception>
#include <utility>

namespace tine::arrow_plugin {
namespace {

using TypePtr = std::shared_ptr<arrow::DataType>;

constexpr int64_t kRowsPerGroup = 256 << 10;
constexpr int kMaxDecimalDigits = 38;

/// Keeps the exception of a callback out of Arrow's frames, and throws it once Arrow has returned.
class ErrorRelay {
 public:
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
    if (thrown_) std::rethrow_exception(thrown_);
    if (!status.ok()) throw Failure(status.message());
  }

  template <class T>
  T check(arrow::Result<T> result) const {
    check(result.status());
    return std::move(result).ValueUnsafe();
  }

 private:
  std::exception_ptr thrown_;
};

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
  Writer(Container container, const std::vector<Field>& fields, Plugin::Sink sink)
      : stream_(std::make_shared<SinkStream>(std::move(sink), errors_)) {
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
      ipc_ = errors_.check(arrow::ipc::MakeStreamWriter(stream_, schema_, options));
      return;
    }
    parquet::WriterProperties::Builder properties;
    properties.compression(arrow::Compression::SNAPPY)
        ->max_row_group_length(kRowsPerGroup)
        ->enable_store_decimal_as_integer();
    parquet_ = errors_.check(parquet::arrow::FileWriter::Open(
        *schema_, arrow::default_memory_pool(), stream_, properties.build(),
        parquet::ArrowWriterProperties::Builder().store_schema()->build()));
  }
  /// An abandoned Parquet writer would add its footer, and pass off half a table as a whole one.
  ~Writer() override { stream_->Close().Warn(); }

  void write(const Batch& batch) override {
    arrow::ArrayDataVector columns;
    const Array* next = batch.arrays.data();
    for (const auto& field : schema_->fields()) columns.push_back(wrap(field->type(), next));
    const auto records = arrow::RecordBatch::Make(schema_, batch.rows, columns);
    errors_.check(ipc_ ? ipc_->WriteRecordBatch(*records) : parquet_->WriteRecordBatch(*records));
  }

  void finish() override { errors_.check(ipc_ ? ipc_->Close() : parquet_->Close()); }

 private:
  ErrorRelay errors_;
  std::shared_ptr<SinkStream> stream_;
  std::shared_ptr<arrow::Schema> schema_;
  std::shared_ptr<arrow::ipc::RecordBatchWriter> ipc_;
  std::unique_ptr<parquet::arrow::FileWriter> parquet_;
};

class SourceStream final : public arrow::io::InputStream {
 public:
  SourceStream(std::string first, Plugin::Source source, ErrorRelay& errors)
      : first_(std::move(first)), source_(std::move(source)), errors_(errors) {}

  arrow::Result<std::shared_ptr<arrow::Buffer>> Read(int64_t size) override {
    if (size < 0) return arrow::Status::Invalid("negative length");
    std::string bytes = first_.substr(0, size);
    first_.erase(0, bytes.size());
    ARROW_RETURN_NOT_OK(errors_.call([&] { bytes += source_(size - bytes.size()); }));
    position_ += std::ssize(bytes);
    return arrow::Buffer::FromString(std::move(bytes));
  }
  arrow::Result<int64_t> Read(int64_t size, void* out) override {
    ARROW_ASSIGN_OR_RAISE(const auto buffer, Read(size));
    return static_cast<int64_t>(std::string_view(*buffer).copy(static_cast<char*>(out), size));
  }
  arrow::Result<int64_t> Tell() const override { return position_; }
  arrow::Status Close() override { return arrow::Status::OK(); }
  bool closed() const override { return false; }

 private:
  std::string first_;  ///< Bytes already taken from the source.
  Plugin::Source source_;
  ErrorRelay& errors_;
  int64_t position_ = 0;
};

class Reader final : public BatchReader {
 public:
  Reader(Container container, Plugin::Source source) {
    if (container == Container::Parquet) {
      // A Parquet file is read from its end, so all of it has to arrive first.
      const auto file = std::make_shared<arrow::io::BufferReader>(
          arrow::Buffer::FromString(std::string(source(SIZE_MAX))));
      parquet::ArrowReaderProperties properties(/*use_threads=*/false);
      properties.set_pre_buffer(false);
      properties.set_arrow_extensions_enabled(true);
      parquet::arrow::FileReaderBuilder builder;
      errors_.check(builder.Open(file));
      parquet_ = errors_.check(builder.properties(properties)->Build());
      records_ = errors_.check(parquet_->GetRecordBatchReader());
      return;
    }
    // An IPC file is a stream after these eight bytes.
    std::string first(source(8));
    if (first.starts_with("ARROW1")) first.clear();
    auto options = arrow::ipc::IpcReadOptions::Defaults();
    options.use_threads = false;
    records_ = errors_.check(arrow::ipc::RecordBatchStreamReader::Open(
        std::make_shared<SourceStream>(first, std::move(source), errors_), options));
  }

  std::vector<std::string> names() const override { return records_->schema()->field_names(); }

  std::vector<Field> select(const std::vector<int>& positions) override {
    std::vector<Field> fields;
    for (const int position : positions) {
      const auto column = records_->schema()->field(position);
      describe(*column->type(), fields.emplace_back(column->name()));
      selected_.emplace_back(position, column_type(fields.back()));
    }
    return fields;
  }

  const Batch* next() override {
    const auto records = errors_.check(records_->Next());
    if (!records) return nullptr;
    errors_.check(records->ValidateFull());
    arrow::compute::CastOptions options;
    options.allow_time_truncate = true;  // Nanoseconds.
    batch_ = {records->num_rows()};
    columns_.clear();
    for (const auto& [position, type] : selected_) {
      auto column = errors_.check(arrow::compute::Cast(*records->column(position), type, options));
      // Copying is what takes the offsets out of a slice and its children.
      if (column->offset() != 0 || type->id() == arrow::Type::LIST)
        column = errors_.check(arrow::Concatenate({column}));
      unwrap(*columns_.emplace_back(column)->data(), batch_.arrays);
    }
    return &batch_;
  }

 private:
  ErrorRelay errors_;
  std::unique_ptr<parquet::arrow::FileReader> parquet_;
  std::shared_ptr<arrow::RecordBatchReader> records_;
  std::vector<std::pair<int, TypePtr>> selected_;
  arrow::ArrayVector columns_;
  Batch batch_;
};

class ArrowPlugin final : public Plugin {
  std::unique_ptr<BatchWriter> open_writer(Container container, const std::vector<Field>& fields,
                                           Sink sink) const override {
    return std::make_unique<Writer>(container, fields, std::move(sink));
  }
  std::unique_ptr<BatchReader> open_reader(Container container, Source source) const override {
    return std::make_unique<Reader>(container, std::move(source));
  }
};

const ArrowPlugin kPlugin;

}  // namespace
}  // namespace tine::arrow_plugin

const tine::arrow_plugin::Plugin* tine_arrow_plugin() { return &tine::arrow_plugin::kPlugin; }
