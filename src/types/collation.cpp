#include "types/collation.hpp"

#include <algorithm>
#include <optional>

#include "base/error.hpp"

namespace tine {
namespace {

constexpr uint8_t kExplicitCollation = 0x80;
constexpr SqlState kCollationMismatch{"42P21"};
constexpr SqlState kIndeterminateCollation{"42P22"};

TypeId scalar_id(Type type) { return type.id == TypeId::Array ? type.element_id : type.id; }

bool has_explicit_collation(Type type) { return (type.precision & kExplicitCollation) != 0; }

Collation own_collation(Type type) {
  return scalar_id(type) == TypeId::Name ? Collation::C : Collation::Default;
}

/// Which of two collations prevails: the one with the higher rank.
int collation_rank(Type type) {
  if (has_explicit_collation(type)) return 3;
  if (collation_of(type) == Collation::Undecided) return 2;
  return collation_of(type) != Collation::Default;
}

}  // namespace

Collation collation_named(std::string_view name) {
  const auto* found =
      std::ranges::find(kCollations, name == "C.UTF-8" ? "C.utf8" : name, &CollationInfo::name);
  if (found != std::end(kCollations)) return found->id;
  throw not_supported(fmt::format("collation \"{}\"", name))
      .with_hint("Text is always ordered bytewise. pg_collation lists the collations.");
}

bool is_collatable(Type type) {
  return Type(scalar_id(type)).is_text() || type.id == TypeId::Unknown;
}

Collation collation_of(Type type) {
  if (type.precision == 0) return own_collation(type);
  return static_cast<Collation>(type.precision & ~kExplicitCollation);
}

const CollationInfo* collation_info(Type type) {
  if (!is_collatable(type) || type.id == TypeId::Unknown) return nullptr;
  const auto* found = std::ranges::find(kCollations, collation_of(type), &CollationInfo::id);
  return found == std::end(kCollations) ? nullptr : found;
}

uint32_t collation_oid(Type type) {
  const CollationInfo* info = collation_info(type);
  return info != nullptr ? info->oid : 0;
}

Type collated(Type type, Collation collation) {
  if (!is_collatable(type)) {
    throw Error(sqlstate::kDatatypeMismatch, "collations are not supported by type {}",
                to_string(type.unmodified()));
  }
  type.precision = collation == own_collation(type) ? 0 : static_cast<uint8_t>(collation);
  return type;
}

Type explicitly_collated(Type type, Collation collation) {
  type = collated(type, collation);
  type.precision = static_cast<uint8_t>(collation) | kExplicitCollation;
  return type;
}

Type with_implicit_collation(Type type) {
  return is_collatable(type) ? collated(type, collation_of(type)) : type;
}

Type without_collation(Type type) {
  if (is_collatable(type)) type.precision = 0;
  return type;
}

Type derive_collation(Type result, std::span<const Type> inputs) {
  if (!is_collatable(result)) return result;
  std::optional<Type> prevailing;
  for (const Type input : inputs) {
    if (!is_collatable(input) || input == TypeId::Unknown) continue;
    if (!prevailing || collation_rank(input) > collation_rank(*prevailing)) {
      prevailing = input;
    } else if (collation_rank(input) == collation_rank(*prevailing) &&
               collation_of(input) != collation_of(*prevailing)) {
      if (has_explicit_collation(input)) {
        throw Error(kCollationMismatch,
                    "collation mismatch between explicit collations \"{}\" and \"{}\"",
                    kCollations[static_cast<int>(collation_of(*prevailing)) - 1].name,
                    kCollations[static_cast<int>(collation_of(input)) - 1].name);
      }
      prevailing = collated(input, Collation::Undecided);
    }
  }
  if (!prevailing) return result;
  return (has_explicit_collation(*prevailing) ? explicitly_collated : collated)(
      result, collation_of(*prevailing));
}

Letters letters_of(Type type) {
  switch (collation_of(type)) {
    case Collation::Default:
    case Collation::CUtf8: return Letters::Unicode;
    case Collation::Undecided:
      throw Error(kIndeterminateCollation, "could not determine which collation to use")
          .with_hint("Use the COLLATE clause to set the collation explicitly.");
    default: return Letters::Ascii;
  }
}

}  // namespace tine
