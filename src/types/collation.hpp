#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "types/letters.hpp"
#include "types/type.hpp"

// All collations order text bytewise. They differ in which characters are letters.
//
// A collation is a modifier of a text type, kept in Type::precision. So it follows values through
// subqueries, views and the catalog, and a function finds it in its arguments' types.

namespace tine {

/// The numbers are part of the on-disk format.
enum class Collation : uint8_t {
  Default = 1,
  C,
  Posix,
  UcsBasic,
  CUtf8,
  Undecided,  ///< Of a value that was made from columns with different collations.
};

struct CollationInfo {
  Collation id;
  std::string_view name;
  uint32_t oid;
  std::string_view locale;  ///< Empty for the database's.
};

inline constexpr CollationInfo kCollations[] = {
    {Collation::Default, "default", 100, ""},      {Collation::C, "C", 950, "C"},
    {Collation::Posix, "POSIX", 951, "POSIX"},     {Collation::UcsBasic, "ucs_basic", 12340, "C"},
    {Collation::CUtf8, "C.utf8", 12341, "C.utf8"},
};

/// Throws 0A000 for any other.
Collation collation_named(std::string_view name);

/// Text, arrays of it, and the literals that may become text.
bool is_collatable(Type type);
/// Of a collatable type. Without a modifier, that of `name` is C.
Collation collation_of(Type type);
/// Null for a type that is not collatable, and where it is undecided.
const CollationInfo* collation_info(Type type);
/// 0 where there is no CollationInfo.
uint32_t collation_oid(Type type);

/// The type of a column with this collation. Throws 42804 if it is not collatable.
Type collated(Type type, Collation collation);
/// The type of `value COLLATE name`, whose collation overrules those of columns.
Type explicitly_collated(Type type, Collation collation);
/// The type of a column that holds values of `type`: its collation no longer overrules others.
Type with_implicit_collation(Type type);
Type without_collation(Type type);

/// `result` with the collation that PostgreSQL derives from `inputs`: an explicit one, else one
/// that is not the default. Throws 42P21 for two different explicit ones.
Type derive_collation(Type result, std::span<const Type> inputs);

/// For a function whose result depends on letter case or character classes. Throws 42P22 if the
/// collation is undecided.
Letters letters_of(Type type);

}  // namespace tine
