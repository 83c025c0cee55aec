#include "types/array.hpp"
#include "types/binary_form.hpp"
#include "types/forms/array_text.hpp"
#include "types/forms/forms.hpp"
#include "types/forms/wire.hpp"
#include "types/type_info.hpp"

namespace tine {
namespace {

Datum take_binary_array(Type type, std::string_view& rest, Scratch& scratch) {
  const Type element = type.element();
  const auto dimensions = take_wire<int32_t>(rest);
  take_wire<int32_t>(rest);  // Whether there are NULLs.
  const auto element_oid = take_wire<uint32_t>(rest);
  if (dimensions < 0) throw bad_binary_form();
  if (dimensions > 1) throw not_supported("an array of more than one dimension");
  if (element_oid != oid_of(element)) {
    throw Error(sqlstate::kDatatypeMismatch,
                "binary data has array element type {} instead of expected {} ({})", element_oid,
                oid_of(element), to_string(element));
  }
  const uint32_t size = dimensions == 0 ? 0 : take_wire<uint32_t>(rest);
  ArrayBuilder builder(element, dimensions == 0 ? 1 : take_wire<int32_t>(rest));
  while (builder.size() < size) {
    const auto length = take_wire<int32_t>(rest);
    builder.add(length == -1 ? Datum::null()
                             : parse_binary(element, take_wire_bytes(rest, length), scratch));
  }
  return builder.finish(scratch);
}

void append_binary_array(ChargedString& out, Type type, const Datum& array) {
  ArrayReader reader(type.element(), array);
  bool has_null = false;
  for (ArrayReader scout = reader; !has_null && !scout.at_end();) has_null = scout.next().is_null;
  append_big_endian<int32_t>(out, reader.size() > 0);
  append_big_endian<int32_t>(out, has_null);
  append_big_endian(out, oid_of(type.element()));
  if (reader.size() == 0) return;
  append_big_endian(out, reader.size());
  append_big_endian(out, reader.lower_bound());
  while (!reader.at_end()) append_binary_field(out, type.element(), reader.next());
}

}  // namespace

constinit const Forms kArrayForms = {
    parse_array,
    append_array,
    take_binary_array,
    append_binary_array,
};

}  // namespace tine
