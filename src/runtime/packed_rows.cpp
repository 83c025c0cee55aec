#include "runtime/packed_rows.hpp"

namespace tine::runtime {
namespace {

void pack_row(ChargedString& out, std::span<const ColumnFormat> columns, Row row,
              const Environment& /*environment*/) {
  for (size_t i = 0; i < columns.size(); ++i) pack_value(out, columns[i].type.physical(), row[i]);
}

}  // namespace

void pack_value(ChargedString& out, Physical type, const Datum& value) {
  ChargedByteWriter writer(out);
  out.push_back(static_cast<char>(value.is_null));
  if (value.is_null) return;
  if (type == Physical::String) {
    writer.put_string(value.string.view());
  } else if (width_of(type) > sizeof(int64_t)) {
    writer.put(value.interval);
  } else {
    writer.put(value.integer);
  }
}

Datum unpack_value(ByteReader& in, Physical type) {
  if (in.get<bool>()) return Datum::null();
  if (type == Physical::String) return Datum::of_string(in.get_string());
  if (width_of(type) > sizeof(int64_t)) return Datum::of_interval(in.get<Interval>());
  return Datum::of_int(in.get<int64_t>());
}

FormattedSink::FormattedSink(RowSink& sink, std::span<const Type> types)
    : sink_(sink), own_format_(sink.row_format()) {
  if (own_format_) return;
  packed_.append = pack_row;
  for (const Type type : types) packed_.columns.push_back({type});
  row_.resize(types.size());
}

void FormattedSink::add(std::string_view bytes, size_t rows) {
  if (own_format_) return sink_.add_formatted(bytes, rows);
  for (ByteReader in(bytes); rows > 0; --rows) {
    for (size_t i = 0; i < row_.size(); ++i)
      row_[i] = unpack_value(in, packed_.columns[i].type.physical());
    sink_.add_row(row_);
  }
}

}  // namespace tine::runtime
