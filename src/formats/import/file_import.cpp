#include "formats/import/file_import.hpp"

#include <algorithm>

#include "formats/import/columnar_import.hpp"
#include "formats/import/csv/csv_import.hpp"
#include "formats/import/exactness.hpp"
#include "formats/import/file_format.hpp"
#include "formats/import/json/json_import.hpp"
#include "types/cast.hpp"

namespace tine::formats {
namespace {

constexpr size_t kImportPieceSize = 256 << 10;
constexpr Environment kPlainEnvironment;

Type type_that_holds(Type a, Type b) {
  if (a == b || b == TypeId::Unknown) return a;
  if (a == TypeId::Unknown) return b;
  if (a.is_number() && b.is_number() && a.is_float() != b.is_float()) {
    // A float would round wider numbers.
    const TypeId exact = a.is_float() ? b.id : a.id;
    return exact <= TypeId::Integer ? TypeId::Double : TypeId::Numeric;
  }
  const bool is_time_of_day = a.id == TypeId::Time || b.id == TypeId::Time;
  return is_time_of_day ? TypeId::Text : common_type(a, b).value_or(TypeId::Text);
}

}  // namespace

void FileImport::start(std::span<const NamedType> table) {
  types_.clear();
  for (const NamedType& column : columns_)
    types_.push_back(std::ranges::find(table, column.name, &NamedType::name)->type);
  buffers_.resize(columns_.size());
  const std::vector<NamedType> as_text(columns_.size(), {"", TypeId::Text});
  writer_ = make_writer({}, as_text, kPlainEnvironment,
                        [this](std::string_view line) { output_ += line; });
  rows_ = open_rows();
}

std::string_view FileImport::read() {
  clear_and_trim(output_);
  std::vector<Datum> row(columns_.size());
  while (rows_ && output_.size() < kImportPieceSize) {
    if (!rows_->next()) {
      rows_.reset();
      break;
    }
    for (size_t i = 0; i < row.size(); ++i) row[i] = convert(i);
    writer_->add_row(row);
  }
  return output_;
}

Datum FileImport::convert(size_t column) {
  const std::optional<std::string_view> text =
      rows_->spell(column, types_[column], buffers_[column]);
  if (!text) return Datum::null();
  try {
    if (text->size() > String::kMaxSize)
      throw Error(sqlstate::kProgramLimitExceeded, "a value is longer than 1 GB");
    return Datum::of_string(exactly_as(types_[column], *text, buffers_[column]));
  } catch (Error& error) {
    // The buffer may have been replaced.
    const std::string_view value = *rows_->spell(column, TypeId::Text, buffers_[column]);
    error.context = fmt::format("line {}, column {}: {}", rows_->line(), columns_[column].name,
                                quote_for_error(value));
    throw;
  }
}

/// Reads the file again, which only an error has to pay for.
uint64_t FileImport::source_line(uint64_t copy_line) {
  rows_.reset();
  const std::unique_ptr<Rows> rows = open_rows();
  for (uint64_t row = 0; row < copy_line; ++row) {
    if (!rows->next()) return copy_line;
  }
  return rows->line();
}

std::unique_ptr<FileImport> open_import(const SavedFile& file, std::string_view name,
                                        const ImportOptions& options,
                                        std::span<const NamedType> existing) {
  const std::optional<FileFormat> binary = options.format ? options.format : recognise_binary(file);
  if (binary == FileFormat::Arrow || binary == FileFormat::Parquet) {
    return std::make_unique<ColumnarImport>(
        file, binary == FileFormat::Arrow ? Format::Arrow : Format::Parquet, options, existing);
  }
  const SavedText text(file, options.encoding);
  if ((options.format ? *options.format : recognise_text(text, name)) == FileFormat::Json)
    return std::make_unique<JsonImport>(text, options, existing);
  return std::make_unique<CsvImport>(text, options, existing);
}

void merge_columns(std::vector<NamedType>& table, std::span<const NamedType> columns) {
  for (const NamedType& column : columns) {
    const auto found = std::ranges::find(table, column.name, &NamedType::name);
    if (found == table.end()) {
      table.push_back(column);
    } else {
      found->type = type_that_holds(found->type, column.type);
    }
  }
}

}  // namespace tine::formats
