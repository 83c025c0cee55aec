#include "arrow_plugin/writer.hpp"

#include <arrow/array.h>
#include <arrow/io/interfaces.h>
#include <arrow/ipc/writer.h>
#include <arrow/record_batch.h>
#include <arrow/util/key_value_metadata.h>
#include <parquet/arrow/writer.h>

#include <tuple>
#include <utility>

#include "arrow_plugin/charged_pool.hpp"
#include "arrow_plugin/data_types.hpp"
#include "arrow_plugin/error_relay.hpp"

namespace tine::arrow_plugin {
namespace {

constexpr int64_t kRowsPerGroup = 256 << 10;
/// A row group is held in memory, compressed, until it is complete.
constexpr int64_t kBytesPerGroup = 16 << 20;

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

class Writer final : public ArrayBatchWriter {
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
        ->enable_page_checksum()
        ->memory_pool(&pool_)
        ->max_row_group_length(kRowsPerGroup)
        ->enable_store_decimal_as_integer();
    parquet_ = errors_.check(parquet::arrow::FileWriter::Open(
        *schema_, &pool_, stream_, properties.build(),
        parquet::ArrowWriterProperties::Builder().store_schema()->build()));
  }
  /// An abandoned Parquet writer would add its footer, and pass off half a table as a whole one.
  ~Writer() override { std::ignore = stream_->Close(); }

  void write(const ArrayBatch& batch) override {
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

}  // namespace

std::unique_ptr<ArrayBatchWriter> make_writer(Container container, const std::vector<Field>& fields,
                                              Plugin::Sink sink, const Memory& memory) {
  return std::make_unique<Writer>(container, fields, std::move(sink), memory);
}

}  // namespace tine::arrow_plugin
