#include "types/type_info.hpp"

#include <algorithm>
#include <charconv>
#include <vector>

#include "base/error.hpp"
#include "types/ascii.hpp"
#include "types/collation.hpp"

namespace tine {
namespace {

constexpr std::pair<std::string_view, TypeId> kTypeAliases[] = {
    {"int", TypeId::Integer},  {"decimal", TypeId::Numeric},      {"dec", TypeId::Numeric},
    {"float", TypeId::Double}, {"char varying", TypeId::Varchar},
};

constexpr std::string_view kMissingTypes[] = {"bit",       "box",
                                              "cidr",      "circle",
                                              "daterange", "inet",
                                              "int4range", "int8range",
                                              "jsonb",     "jsonpath",
                                              "line",      "lseg",
                                              "macaddr",   "money",
                                              "numrange",  "path",
                                              "point",     "polygon",
                                              "timetz",    "tsquery",
                                              "tsrange",   "tstzrange",
                                              "tsvector",  "varbit",
                                              "xml",       "time with time zone"};

/// By IntervalFields: the parser's mask, and the spelling.
constexpr std::pair<int32_t, std::string_view> kIntervalFieldMasks[] = {
    {0x7FFF, ""},
    {0x4, " year"},
    {0x2, " month"},
    {0x6, " year to month"},
    {0x8, " day"},
    {0x400, " hour"},
    {0x408, " day to hour"},
    {0x800, " minute"},
    {0xC00, " hour to minute"},
    {0xC08, " day to minute"},
    {0x1000, " second"},
    {0x1800, " minute to second"},
    {0x1C00, " hour to second"},
    {0x1C08, " day to second"},
};

constexpr int32_t kTypmodBias = 4;
constexpr int32_t kFullIntervalPrecision = 0xFFFF;
constexpr int32_t kMaxDeclaredLength = 10'485'760;

Error invalid_modifier() { return {sqlstate::kInvalidParameterValue, "invalid type modifier"}; }

Type modified_numeric(std::span<const int32_t> modifiers) {
  if (modifiers.size() > 2) throw invalid_modifier();
  const int32_t precision = modifiers[0];
  const int32_t scale = modifiers.size() == 2 ? modifiers[1] : 0;
  if (precision < 1 || precision > 1000) {
    throw Error(sqlstate::kInvalidParameterValue, "NUMERIC precision {} must be between 1 and {}",
                precision, Type::kMaxPrecision);
  }
  if (precision > Type::kMaxPrecision) throw not_supported("a numeric precision above 38");
  if (scale < 0 || scale > precision) {
    throw not_supported("a numeric scale below zero or above the precision");
  }
  return Type::decimal(precision, scale);
}

Type modified_string(TypeId id, std::span<const int32_t> modifiers) {
  if (modifiers.size() != 1) throw invalid_modifier();
  if (modifiers[0] < 1 || modifiers[0] > kMaxDeclaredLength) {
    throw Error(sqlstate::kInvalidParameterValue, "length for type {} {}",
                id == TypeId::Char ? "char" : "varchar",
                modifiers[0] < 1 ? "must be at least 1" : "cannot exceed 10485760");
  }
  return Type::with_length(id, modifiers[0]);
}

Type modified_time(TypeId id, std::span<const int32_t> modifiers) {
  if (modifiers.size() != 1 || modifiers[0] < 0) throw invalid_modifier();
  return Type::with_length(id, std::min(modifiers[0], 6));
}

Type modified_interval(std::span<const int32_t> modifiers) {
  const auto* fields = std::ranges::find(kIntervalFieldMasks, modifiers[0],
                                         &std::pair<int32_t, std::string_view>::first);
  if (fields == std::end(kIntervalFieldMasks)) throw invalid_modifier();
  Type type = TypeId::Interval;
  if (modifiers.size() > 1) type = modified_time(type.id, modifiers.subspan(1));
  type.precision = static_cast<uint8_t>(fields - kIntervalFieldMasks);
  return type;
}

Type modified(TypeId id, std::span<const int32_t> modifiers) {
  if (modifiers.empty()) return id;
  switch (descriptor_of(id).modifiers) {
    case TypeModifiers::Digits: return modified_numeric(modifiers);
    case TypeModifiers::Length: return modified_string(id, modifiers);
    case TypeModifiers::Fraction: return modified_time(id, modifiers);
    case TypeModifiers::FieldsAndFraction: return modified_interval(modifiers);
    default:
      throw Error(sqlstate::kSyntaxError, "type modifier is not allowed for type \"{}\"",
                  descriptor_of(id).name);
  }
}

std::vector<int32_t> modifiers_from_typmod(TypeId id, int32_t typmod) {
  if (typmod < 0) return {};
  const int32_t unbiased = typmod - kTypmodBias;
  switch (descriptor_of(id).modifiers) {
    case TypeModifiers::Digits: return {unbiased >> 16, unbiased & 0xFFFF};
    case TypeModifiers::Length: return {unbiased};
    case TypeModifiers::Fraction: return {typmod};
    case TypeModifiers::FieldsAndFraction:
      if ((typmod & 0xFFFF) == kFullIntervalPrecision) return {typmod >> 16};
      return {typmod >> 16, typmod & 0xFFFF};
    default: return {};
  }
}

/// Cuts "(12,2)" out of `spelling`.
std::optional<std::vector<int32_t>> extract_modifiers(std::string& spelling) {
  std::vector<int32_t> modifiers;
  const size_t open = spelling.find('(');
  if (open == std::string::npos) return modifiers;
  std::string_view rest = std::string_view(spelling).substr(open + 1);
  do {
    ascii::take_while(rest, ascii::is_space);
    const std::string_view digits = ascii::take_while(rest, ascii::is_digit);
    const char* end = digits.data() + digits.size();
    if (std::from_chars(digits.data(), end, modifiers.emplace_back()).ec != std::errc()) return {};
    ascii::take_while(rest, ascii::is_space);
  } while (ascii::take(rest, ','));
  if (!ascii::take(rest, ')')) return {};
  spelling = std::string(ascii::trim(spelling.substr(0, open))) + std::string(rest);
  return modifiers;
}

}  // namespace

uint32_t oid_of(Type type) {
  return type.id == TypeId::Array ? descriptor_of(type.element_id).array_oid
                                  : descriptor_of(type.id).oid;
}

int32_t typmod_of(Type type) {
  if (type.id == TypeId::Array) type = type.element();
  if (without_collation(type) == type.unmodified()) return -1;
  if (type.id == TypeId::Decimal) return (type.precision << 16 | type.scale) + kTypmodBias;
  if (type.id == TypeId::Interval) {
    return kIntervalFieldMasks[type.precision].first << 16 | (type.length & kFullIntervalPrecision);
  }
  return type.is_text() ? type.length + kTypmodBias : type.length;
}

int16_t wire_length_of(Type type) { return descriptor_of(type.id).length; }

std::optional<Type> type_from_oid(uint32_t oid, int32_t typmod) {
  for (const TypeDescriptor& info : all_types()) {
    if (oid == 0 || (oid != info.oid && oid != info.array_oid)) continue;
    const Type type = modified(info.id, modifiers_from_typmod(info.id, typmod));
    return oid == info.oid ? type : Type::array_of(type);
  }
  return {};
}

std::optional<Type> find_type(std::string_view name, std::span<const int32_t> modifiers) {
  for (const TypeDescriptor& info : all_types()) {
    if (name == info.name || name == info.sql_name) return modified(info.id, modifiers);
    if (info.array_oid != 0 && name.starts_with('_') && name.substr(1) == info.name) {
      return Type::array_of(modified(info.id, modifiers));
    }
  }
  for (const auto& [alias, id] : kTypeAliases) {
    if (name == alias) return modified(id, modifiers);
  }
  if (std::ranges::count(kMissingTypes, name) > 0)
    throw not_supported(fmt::format("type {}", name));
  return {};
}

std::optional<Type> parse_type_name(std::string_view spelling) {
  spelling = ascii::trim(spelling);
  ascii::take_ignoring_case(spelling, "pg_catalog.");
  bool is_array = false;
  for (; spelling.ends_with("[]"); is_array = true) {
    spelling = ascii::trim(spelling.substr(0, spelling.size() - 2));
  }
  std::string name = ascii::lowered(spelling);
  std::optional<std::vector<int32_t>> modifiers = extract_modifiers(name);
  if (!modifiers) return {};
  if (name == "char") name = "bpchar";
  if (name == "interval" && !modifiers->empty()) {
    modifiers->insert(modifiers->begin(), kIntervalFieldMasks[0].first);
  }
  std::erase(name, '"');
  const std::optional<Type> type = find_type(name, *modifiers);
  return type && is_array ? array_type(*type) : type;
}

Type array_type(Type element) {
  if (element.is_array()) throw not_supported("an array of more than one dimension");
  if (descriptor_of(element.id).array_oid == 0) {
    throw Error(sqlstate::kUndefinedObject, "could not find array type for data type {}",
                to_string(element));
  }
  return Type::array_of(element);
}

std::string to_string(Type type) {
  if (type.id == TypeId::Array) return to_string(type.element()) + "[]";
  if (type.id == TypeId::Decimal) return fmt::format("numeric({},{})", type.precision, type.scale);
  std::string name(descriptor_of(type.id).sql_name);
  if (type.id == TypeId::Interval) name += kIntervalFieldMasks[type.precision].second;
  if (type.length != Type::kUnbounded) {
    name.insert(std::min(name.find(" with"), name.size()), fmt::format("({})", type.length));
  }
  return name;
}

}  // namespace tine
