// Reads the input as a value of the type that its first byte picks, in text or in binary. Whatever
// is accepted must print, in both forms, as something that reads back as the same value.

#include <cstdint>
#include <cstdlib>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "types/binary_form.hpp"
#include "types/text_form.hpp"
#include "types/type_info.hpp"
#include "types/utf8.hpp"

namespace tine {
namespace {

std::vector<Type> fuzzed_types() {
  std::vector<Type> types = {Type::decimal(4, 4), Type::decimal(18, 2), Type::decimal(38, 10),
                             Type::with_length(TypeId::Char, 3),
                             Type::with_length(TypeId::Timestamp, 1)};
  for (const TypeDescriptor& info : all_types()) {
    if (info.id != TypeId::Void && info.category != 'A') types.emplace_back(info.id);
    if (info.array_oid != 0) types.push_back(Type::array_of(info.id));
  }
  return types;
}

void check_value(Type type, bool is_binary, std::string_view input) {
  const Environment environment{.time_zone = "America/St_Johns"};
  Scratch scratch;
  Datum value;
  try {
    if (!is_binary) utf8::validate(input);
    value = is_binary ? parse_binary(type, input, scratch)
                      : parse_text(type, input, scratch, environment);
  } catch (const Error&) {
    return;
  }
  const std::string text = to_text(type, value, environment);
  ChargedString binary;
  append_binary(binary, type, value);
  for (const Datum& again :
       {parse_text(type, text, scratch, environment), parse_binary(type, binary, scratch)}) {
    if (to_text(type, again, environment) != text) std::abort();
  }
}

}  // namespace
}  // namespace tine

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const std::vector<tine::Type> types = tine::fuzzed_types();
  if (size > 0) {
    tine::check_value(types[data[0] / 4 % types.size()], data[0] % 4 == 0,
                      {reinterpret_cast<const char*>(data + 1), size - 1});
  }
  return 0;
}
