#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "types/function.hpp"
#include "types/type.hpp"

namespace tine {

/// Chooses among the overloads of a function or an operator ("+", "||", "~~" for LIKE; a prefix
/// operator has one argument) by PostgreSQL's rules. Throws 42883 or 42725 with no position.
///
/// SQL's special syntax goes by the parser's names (btrim, position, overlay, timezone,
/// like_escape, similar_to_escape, current_date, localtimestamp), and for arrays by
/// array_construct(elements...), array_subscript(array, index) and array_slice(array, from, to).
/// Comparisons, AND, OR, NOT, COALESCE, NULLIF, GREATEST, LEAST and aggregates are not functions.
ResolvedFunction resolve_function(std::string_view name, std::span<const Type> arguments);
ResolvedTableFunction resolve_table_function(std::string_view name,
                                             std::span<const Type> arguments);

/// EXTRACT of a constant field, as a function of the source alone. Whole-number fields give a
/// Decimal of 64 bits, where "extract"(text, source) must give a bare numeric.
ResolvedFunction resolve_extract(std::string_view field, Type source);

bool is_function(std::string_view name);
bool is_table_function(std::string_view name);
/// Of both kinds, operators included, sorted.
std::vector<std::string> function_names();

/// The type of a parameter or a result, which may depend on the call.
struct TypePattern {
  enum class Kind : uint8_t {
    Exact,       ///< Modifiers are ignored, and Numeric stands for Decimal too.
    Any,         ///< Passed as it is; an Unknown becomes text.
    AnyElement,  ///< All AnyElement and AnyArray of a call agree on one element type.
    AnyArray,
    AnyScalar,  ///< As Any, but not an array.
  };

  constexpr TypePattern(Type type) : type(type) {}
  constexpr TypePattern(TypeId id) : type(id) {}
  constexpr TypePattern(Kind kind) : kind(kind) {}
  constexpr bool operator==(const TypePattern&) const = default;

  Kind kind = Kind::Exact;
  Type type;
};

struct Signature {
  std::vector<TypePattern> parameters;
  TypePattern result = TypeId::Void;
  bool variadic = false;  ///< The last parameter may repeat.
  /// Adjusts the choice to the actual types, as decimal operators do for precision and scale.
  void (*refine)(std::span<const Type> actual, ResolvedFunction&) = nullptr;
};

struct TableSignature {
  std::vector<TypePattern> parameters;
  std::vector<NamedType> columns;
  bool variadic = false;
  /// Sets columns that depend on the arguments' types.
  void (*refine)(std::span<const Type> actual, ResolvedTableFunction&) = nullptr;
};

// The registry is not locked: register at start-up, before any session or fork. Registering the
// same name and parameters again changes nothing.
//
//     register_function({.name = "nextval", .implementation = next_value,
//                        .volatility = Volatility::Volatile, .needs_session = true},
//                       {{TypeId::RegClass}, TypeId::BigInt});
void register_function(Function function, Signature signature);
void register_table_function(TableFunction function, TableSignature signature);

}  // namespace tine
