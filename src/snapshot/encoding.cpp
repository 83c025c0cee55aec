#include "snapshot/encoding.hpp"

namespace tine::snapshot {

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
