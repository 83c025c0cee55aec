#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "types/arrow_kind.hpp"
#include "types/type.hpp"

namespace tine {

struct Forms;

/// What may follow a type's name in parentheses.
enum class TypeModifiers : uint8_t {
  None,
  Digits,             ///< numeric(12,2)
  Length,             ///< varchar(20)
  Fraction,           ///< timestamp(3)
  FieldsAndFraction,  ///< interval day to second(3)
};

/// All that Tine needs to know in order to store, compare, read, print and export a type.
struct TypeDescriptor {
  TypeId id;

  // As in PostgreSQL's pg_type:
  std::string_view name;      ///< "int4"; also the name of a cast's result column.
  std::string_view sql_name;  ///< "integer".
  uint32_t oid;
  uint32_t array_oid;  ///< 0 if the type has no arrays.
  int16_t length;      ///< Negative if it varies.
  char category;
  bool preferred;

  /// Decides how values are stored, ordered and hashed, in compare.hpp and in generated code alike.
  Physical physical;
  const Forms* forms;
  ArrowKind arrow;  ///< Utf8 for a type that travels as its text form.
  TypeModifiers modifiers = TypeModifiers::None;
  bool comparable = true;  ///< Whether SQL may use that order and hash.
};

extern const TypeDescriptor kTypeDescriptors[kTypeCount];

inline const TypeDescriptor& descriptor_of(TypeId id) {
  return kTypeDescriptors[static_cast<size_t>(id)];
}

/// In the order of TypeId.
inline std::span<const TypeDescriptor> type_descriptors() { return kTypeDescriptors; }
/// Those that pg_type lists: without Array, and with Numeric standing for Decimal too.
std::span<const TypeDescriptor> all_types();

}  // namespace tine
