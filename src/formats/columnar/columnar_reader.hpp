#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "arrow_plugin/plugin.hpp"
#include "formats/byte_stream.hpp"
#include "formats/columnar/column_decoder.hpp"
#include "formats/reader.hpp"

namespace tine::formats {

/// Reads Arrow or Parquet. Call select() and decode_as(), once each, before next().
class ColumnarReader final : public Reader {
 public:
  ColumnarReader(Format format, ByteSource source, std::optional<StoredBytes> stored);

  std::vector<std::string> names() const { return reader_->names(); }
  /// Chooses the columns to read, and tells what they hold.
  const std::vector<arrow_plugin::Field>& select(const std::vector<int>& positions);
  /// One column for each position. Both arguments must outlive the reader.
  void decode_as(std::span<const NamedType> columns, const Environment& environment);

  const RowBatch* next() override;

 private:
  void decode_row();

  ByteStream input_;
  std::unique_ptr<arrow_plugin::ArrayBatchReader> reader_;
  std::vector<arrow_plugin::Field> fields_;
  std::span<const NamedType> columns_;
  std::vector<ColumnDecoder> decoders_;
  const arrow_plugin::ArrayBatch* batch_ = nullptr;
  int64_t position_ = 0;
  uint64_t row_number_ = 0;
  RowBatch rows_;
};

/// Where each column is among `names`: by name; or by position, if the counts agree and no name is
/// out of its place.
std::vector<int> match_columns(const std::vector<std::string>& names,
                               std::span<const NamedType> columns);

}  // namespace tine::formats
