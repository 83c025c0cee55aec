#include "types/ascii.hpp"
#include "types/forms/forms.hpp"
#include "types/forms/number_text.hpp"
#include "types/forms/wire.hpp"
#include "types/text_form.hpp"
#include "types/type_info.hpp"

namespace tine {
namespace {

/// Far more than a qualified name takes. Looking one up copies it.
constexpr size_t kLongestObjectName = size_t{64} << 10;

int64_t find_type_oid(std::string_view name, const Environment&) {
  const std::optional<Type> type = parse_type_name(name);
  if (!type) throw Error(sqlstate::kUndefinedObject, "type \"{}\" does not exist", name);
  return oid_of(*type);
}

std::string name_type_oid(int64_t oid, const Environment&) {
  const std::optional<Type> type = type_from_oid(static_cast<uint32_t>(oid));
  return type ? to_string(*type) : std::to_string(oid);
}

/// From Oid to RegNamespace.
constinit ObjectNaming object_namings[5] = {{}, {}, {find_type_oid, name_type_oid}};

ObjectNaming& naming_of(TypeId type) {
  return object_namings[static_cast<int>(type) - static_cast<int>(TypeId::Oid)];
}

int64_t parse_object_id(TypeId type, std::string_view text, const Environment& environment) {
  const auto find = naming_of(type).find;
  if (!find || ascii::is_digits(text)) return parse_oid(text);
  if (text.size() > kLongestObjectName)
    throw Error(sqlstate::kProgramLimitExceeded, "the name of an object is too long");
  return text == "-" ? 0 : find(text, environment);
}

void append_object_id(ChargedString& out, TypeId type, int64_t oid,
                      const Environment& environment) {
  const auto name = naming_of(type).name;
  if (!name) return append_integer(out, oid);
  out += oid == 0 ? "-" : name(oid, environment);
}

}  // namespace

constinit const Forms kObjectIdForms = {
    [](Type type, std::string_view text, Scratch&, const Environment& environment) {
      return Datum::of_int(parse_object_id(type.id, text, environment));
    },
    [](ChargedString& out, Type type, const Datum& value, const Environment& environment) {
      append_object_id(out, type.id, value.integer, environment);
    },
    [](Type, std::string_view& rest, Scratch&) { return Datum::of_int(take_wire<uint32_t>(rest)); },
    [](ChargedString& out, Type, const Datum& value) {
      append_big_endian(out, static_cast<uint32_t>(value.integer));
    },
};

void register_object_naming(TypeId type, ObjectNaming naming) { naming_of(type) = naming; }

}  // namespace tine
