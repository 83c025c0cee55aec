#include "snapshot/encoding.hpp"

namespace tine::snapshot {

void put_row(ChargedByteWriter& out, std::span<const Physical> types, Row row) {
  for (size_t i = 0; i < types.size(); ++i) {
    out.put(row[i].is_null);
    if (row[i].is_null) continue;
    if (types[i] == Physical::String) {
      out.put_string(row[i].string.view());
    } else if (width_of(types[i]) > sizeof(int64_t)) {
      out.put(row[i].interval);
    } else {
      out.put(row[i].integer);
    }
  }
}

void get_row(ByteReader& in, std::span<const Physical> types, Datum* row) {
  for (size_t i = 0; i < types.size(); ++i) {
    if (in.get<bool>()) {
      row[i] = Datum::null();
    } else if (types[i] == Physical::String) {
      row[i] = Datum::of_string(in.get_string());
    } else if (width_of(types[i]) > sizeof(int64_t)) {
      row[i] = Datum::of_interval(in.get<Interval>());
    } else {
      row[i] = Datum::of_int(in.get<int64_t>());
    }
  }
}

void put_error(ByteWriter& out, const Error& error) {
  out.put_string(error.state.code());
  for (const std::string* text : {&error.message, &error.detail, &error.hint, &error.context})
    out.put_string(*text);
  out.put(error.subject != nullptr);
  if (!error.subject) return;
  out.put(error.subject->table_id);
  out.put_string(error.subject->column);
  out.put_string(error.subject->constraint);
}

Error get_error(ByteReader& in) {
  Error error(SqlState(in.get_string()), "");
  for (std::string* text : {&error.message, &error.detail, &error.hint, &error.context})
    *text = in.get_string();
  if (!in.get<bool>()) return error;
  return std::move(error).about({.table_id = in.get<uint64_t>(),
                                 .column = std::string(in.get_string()),
                                 .constraint = std::string(in.get_string())});
}

}  // namespace tine::snapshot
