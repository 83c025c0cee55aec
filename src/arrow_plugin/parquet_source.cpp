#include <parquet/arrow/reader.h>
#include <parquet/arrow/schema.h>
#include <parquet/column_reader.h>
#include <parquet/file_reader.h>

#include <array>
#include <cstdlib>
#include <utility>

#include "arrow_plugin/record_source.hpp"

namespace tine::arrow_plugin {
namespace {

/// What the INT96 timestamps of a file are like. Each is a day and the nanoseconds within it.
struct Int96Survey {
  void add_column(parquet::Int96Reader& column) {
    constexpr int64_t kDaysInNanoseconds = INT64_MAX / parquet::kNanosecondsPerDay - 1;
    constexpr int kBatch = 1024;
    std::array<int16_t, kBatch> definitions, repetitions;
    std::array<parquet::Int96, kBatch> values;
    int64_t count = 0;
    while (column.ReadBatch(kBatch, definitions.data(), repetitions.data(), values.data(), &count) >
           0) {
      for (const parquet::Int96& value : std::span(values).first(count)) {
        const parquet::DecodedInt96 parts = parquet::DecodeInt96Timestamp(value);
        has_negative_time |= static_cast<int64_t>(parts.nanoseconds) < 0;
        has_far_day |= std::abs(static_cast<int64_t>(parts.days_since_epoch)) > kDaysInNanoseconds;
      }
    }
  }

  bool has_negative_time = false;
  bool has_far_day = false;
};

/// Nanoseconds wrap around outside the years 1677 to 2262, so microseconds are asked for. But older
/// versions of Arrow wrote a negative time of day before 1970, which only comes out right in
/// nanoseconds.
arrow::Result<arrow::TimeUnit::type> choose_int96_unit(parquet::ParquetFileReader& file) {
  const auto metadata = file.metadata();
  if (!metadata->created_by().starts_with("parquet-cpp")) return arrow::TimeUnit::MICRO;
  Int96Survey survey;
  for (int column = 0; column < metadata->num_columns(); ++column) {
    if (metadata->schema()->Column(column)->physical_type() != parquet::Type::INT96) continue;
    for (int group = 0; group < metadata->num_row_groups(); ++group)
      survey.add_column(static_cast<parquet::Int96Reader&>(*file.RowGroup(group)->Column(column)));
  }
  if (survey.has_negative_time && survey.has_far_day) {
    return arrow::Status::Invalid(
        "an INT96 timestamp has a negative time of day; write the file again without INT96");
  }
  return survey.has_negative_time ? arrow::TimeUnit::NANO : arrow::TimeUnit::MICRO;
}

void add_leaves(const parquet::arrow::SchemaField& field, std::vector<int>& leaves) {
  if (field.is_leaf()) leaves.push_back(field.column_index);
  for (const auto& child : field.children) add_leaves(child, leaves);
}

/// Decoding can start only at a row group, so rows that are taken back are reached by decoding
/// those before them once more.
class ParquetSource final : public RecordSource {
 public:
  ParquetSource(SourceStream& stream, const ErrorRelay& errors, arrow::MemoryPool& pool) {
    parquet::ReaderProperties pages(&pool);
    pages.set_page_checksum_verification(true);
    // Else each column's part of a row group is read whole.
    pages.enable_buffered_stream();
    parquet::arrow::FileReaderBuilder builder;
    errors.check(builder.Open(stream.whole(), pages));

    parquet::ArrowReaderProperties properties(/*use_threads=*/false);
    properties.set_pre_buffer(false);
    properties.set_arrow_extensions_enabled(true);
    properties.set_coerce_int96_timestamp_unit(
        errors.check(catching_parquet([&] { return choose_int96_unit(*builder.raw_reader()); })));
    file_ = errors.check(builder.memory_pool(&pool)->properties(properties)->Build());
    errors.check(file_->GetSchema(&schema_));
  }

  const arrow::Schema& schema() const override { return *schema_; }

  void select(const std::vector<int>& positions) override {
    for (const int position : positions)
      add_leaves(file_->manifest().schema_fields[position], leaves_);
  }

  void refine(int position, Field& field) const override {
    std::vector<int> leaves;
    add_leaves(file_->manifest().schema_fields[position], leaves);
    for (const int leaf : leaves) {
      const parquet::ColumnDescriptor& column = *file_->manifest().descr->Column(leaf);
      field.is_int96 = column.physical_type() == parquet::Type::INT96;
      if (!column.logical_type()->is_interval()) continue;
      if (field.kind != Kind::Binary)
        throw Failure("column \"" + field.name + "\" holds intervals within a nested type");
      field.kind = Kind::MonthDayNano;
    }
  }

  arrow::Result<Records> next(BatchSizer& sizer) override {
    if (group_ == file_->num_row_groups()) return Records();
    delivered_ += std::exchange(rows_given_, 0);
    const int64_t to_skip = delivered_ - decoded_;
    file_->set_batch_size(to_skip > 0 ? std::min(to_skip, sizer.rows()) : sizer.rows());
    if (!reader_) {
      ARROW_ASSIGN_OR_RAISE(reader_, file_->GetRecordBatchReader({group_}, leaves_));
    }
    ARROW_ASSIGN_OR_RAISE(Records records, reader_->Next());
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

std::unique_ptr<RecordSource> make_parquet_source(SourceStream& stream, const ErrorRelay& errors,
                                                  arrow::MemoryPool& pool) {
  return std::make_unique<ParquetSource>(stream, errors, pool);
}

}  // namespace tine::arrow_plugin
