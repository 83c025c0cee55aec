// Functions of a value's type or of its being NULL.

#include <algorithm>

#include "functions/library.hpp"
#include "types/type_info.hpp"

namespace tine::functions {
namespace {

Datum format_type(const Call& call) {
  if (call[0].is_null) return call[0];
  if (call[0].integer == 0) return Datum::of_string("-");
  const auto typmod = static_cast<int32_t>(call[1].is_null ? -1 : call[1].integer);
  const std::optional<Type> type = type_from_oid(static_cast<uint32_t>(call[0].integer), typmod);
  if (!type) return Datum::of_string("???");
  // Without a length, "character" would read back as character(1).
  if (*type == kChar && !call[1].is_null) return Datum::of_string("bpchar");
  return copy_string(to_string(*type), call.scratch);
}

template <bool kNull>
Datum count_arguments(const Call& call) {
  return Datum::of_int(std::ranges::count(call.arguments, kNull, &Datum::is_null));
}

}  // namespace

void add_introspection(Library& library) {
  library
      .add("pg_typeof", {kAny}, TypeId::RegType,
           [](const Call& call) { return Datum::of_int(oid_of(call.types[0])); })
      .takes_null()
      .refined([](std::span<const Type> actual, ResolvedFunction& resolved) {
        resolved.arguments[0] = actual[0];
      });
  library.add("format_type", {TypeId::Oid, kInt4}, kText, format_type).takes_null();
  library.add("num_nulls", {kAny}, kInt4, count_arguments<true>).takes_null().variadic();
  library.add("num_nonnulls", {kAny}, kInt4, count_arguments<false>).takes_null().variadic();
}

}  // namespace tine::functions
