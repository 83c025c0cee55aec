#include "formats/columnar/columnar_reader.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "formats/columnar/mapping.hpp"
#include "types/ascii.hpp"

namespace tine::formats {
namespace {

constexpr int64_t kRowsPerConversion = 2048;

/// Calls into the plugin, which only fails because of what it reads.
auto reading_arrow(auto action) {
  try {
    return action();
  } catch (const std::runtime_error& failure) {
    throw Error(sqlstate::kBadCopyFileFormat, "could not read the data: {}", failure.what());
  }
}

}  // namespace

ColumnarReader::ColumnarReader(Format format, ByteSource source, std::optional<StoredBytes> stored)
    : input_(std::move(source)) {
  arrow_plugin::Plugin::Source bytes{[this](size_t size) { return input_.read_some(size); }};
  if (stored) {
    bytes.read_at = std::move(stored->read);
    bytes.size = stored->size;
  }
  reader_ = reading_arrow(
      [&] { return load_arrow().open_reader(container_of(format), std::move(bytes)); });
}

const std::vector<arrow_plugin::Field>& ColumnarReader::select(const std::vector<int>& positions) {
  return fields_ = reading_arrow([&] { return reader_->select(positions); });
}

void ColumnarReader::decode_as(std::span<const NamedType> columns, const Environment& environment) {
  columns_ = columns;
  for (size_t i = 0; i < columns.size(); ++i)
    decoders_.emplace_back(fields_[i], columns[i], environment);
  rows_.width = columns.size();
}

const RowBatch* ColumnarReader::next() {
  while (!batch_ || position_ == batch_->rows) {
    poll_interrupt();
    batch_ = reading_arrow([this] { return reader_->next(); });
    position_ = 0;
    if (!batch_) return nullptr;
  }
  rows_.clear();
  for (const int64_t end = std::min(batch_->rows, position_ + kRowsPerConversion); position_ < end;
       ++position_) {
    rows_.lines.push_back(++row_number_);
    decode_row();
  }
  return &rows_;
}

void ColumnarReader::decode_row() {
  const arrow_plugin::Array* arrays = batch_->arrays.data();
  for (size_t i = 0; i < decoders_.size(); arrays += decoders_[i++].array_count()) {
    try {
      rows_.values.push_back(decoders_[i].decode(arrays, position_, rows_.scratch));
    } catch (Error& error) {
      error.context.insert(0, fmt::format("line {}, column {}", row_number_, columns_[i].name));
      throw;
    }
  }
}

std::vector<int> match_columns(const std::vector<std::string>& names,
                               std::span<const NamedType> columns) {
  std::vector<int> positions;
  const NamedType* missing = nullptr;
  bool is_in_order = names.size() == columns.size();
  for (const NamedType& column : columns) {
    auto found = std::ranges::find(names, column.name);
    if (found == names.end())
      found = std::ranges::find(names, ascii::lowered(column.name), ascii::lowered);
    if (found == names.end() && !missing) missing = &column;
    is_in_order &= found == names.end() || found - names.begin() == std::ssize(positions);
    positions.push_back(static_cast<int>(found - names.begin()));
  }
  if (missing && !is_in_order) {
    throw Error(sqlstate::kBadCopyFileFormat, "the data has no column \"{}\"", missing->name)
        .with_hint("List the columns to load after the table's name.");
  }
  if (missing) std::iota(positions.begin(), positions.end(), 0);
  return positions;
}

}  // namespace tine::formats
