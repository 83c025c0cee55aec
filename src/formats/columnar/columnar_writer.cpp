#include "formats/columnar/columnar_writer.hpp"

#include <utility>
#include <vector>

namespace tine::formats {
namespace {

std::vector<Type> types_of(std::span<const NamedType> columns) {
  std::vector<Type> types;
  for (const NamedType& column : columns) types.push_back(column.type);
  return types;
}

}  // namespace

ColumnarWriter::ColumnarWriter(const ExportMapping& mapping, std::span<const NamedType> columns,
                               const Environment& environment, ByteSink sink)
    : mapping_(mapping), builder_(types_of(columns), mapping, environment) {
  std::vector<arrow_plugin::Field> fields;
  for (const NamedType& column : columns) fields.push_back(mapping.field_of(column));
  writer_ = load_arrow().open_writer(container_of(mapping.format), fields, std::move(sink));
}

void ColumnarWriter::add_row(Row row) {
  builder_.add_row(row);
  if (builder_.is_full()) flush();
}

void ColumnarWriter::finish() {
  if (builder_.rows() > 0) flush();
  writer_->finish();
}

void ColumnarWriter::flush() {
  add_batch(builder_.batch());
  builder_.clear();
}

}  // namespace tine::formats
