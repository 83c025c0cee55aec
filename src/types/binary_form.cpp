#include "types/binary_form.hpp"

#include "types/descriptor.hpp"
#include "types/forms/forms.hpp"
#include "types/forms/wire.hpp"

namespace tine {

Datum parse_binary(Type type, std::string_view bytes, Scratch& scratch) {
  const Datum value = descriptor_of(type.id).forms->take_binary(type, bytes, scratch);
  if (!bytes.empty()) throw bad_binary_form();
  return value;
}

void append_binary(ChargedString& out, Type type, const Datum& value) {
  descriptor_of(type.id).forms->append_binary(out, type, value);
}

void append_binary_field(ChargedString& out, Type type, const Datum& value) {
  append_big_endian<int32_t>(out, -1);
  if (value.is_null) return;
  const size_t start = out.size();
  append_binary(out, type, value);
  store_big_endian(out.data() + start - sizeof(int32_t), static_cast<int32_t>(out.size() - start));
}

}  // namespace tine
