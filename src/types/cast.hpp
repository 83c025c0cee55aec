#pragma once

#include <optional>

#include "types/function.hpp"
#include "types/type.hpp"

namespace tine {

/// Each allows all that those before it allow.
enum class CastContext : uint8_t { Implicit, Assignment, Explicit };

/// The strict function of one argument that converts `from` to `to`, modifiers included; it reads
/// both from its Call. Null if the context allows no such cast. Only an explicit cast truncates
/// text. Casts among integers, decimals and floats, from date to timestamp and back, and all
/// relabelings are Intrinsic::Cast.
const Function* resolve_cast(Type from, Type to, CastContext context);

/// Whether every Datum of `from` is, bit for bit, the same value of `to`, so that the cast needs no
/// code: integer to bigint, char(5) to text, numeric(4,2) to numeric(12,2).
bool is_relabeling(Type from, Type to);

/// The type that holds both, for CASE, COALESCE, UNION and VALUES; nothing if there is none.
/// Unknown yields to any other type, and stays Unknown beside itself. Integers and Decimals meet in
/// a Decimal where 38 digits hold both.
std::optional<Type> common_type(Type a, Type b);

/// The type in which a comparison sees both. It is the common type but for strings, where text
/// wins over char and char over varchar, and for a real, which meets other numbers as a double.
std::optional<Type> comparison_type(Type a, Type b);

/// Casts a value outside any plan, as for a constant or a parameter. Throws 42846 if it may not.
Datum cast_value(Type from, Type to, CastContext context, const Datum& value, Scratch& scratch,
                 const Environment& environment);

}  // namespace tine
