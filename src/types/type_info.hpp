#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "types/descriptor.hpp"
#include "types/type.hpp"

namespace tine {

uint32_t oid_of(Type type);
int32_t typmod_of(Type type);
/// pg_type.typlen.
int16_t wire_length_of(Type type);
std::optional<Type> type_from_oid(uint32_t oid, int32_t typmod = -1);

/// Finds a type by its catalog name ("int4", "_text", "bpchar", and "char" for the one-byte type)
/// or its SQL name, and applies modifiers such as {12, 2}. Nothing if the name is unknown; throws
/// for bad modifiers and for types that PostgreSQL has and Tine lacks. An interval's modifiers are
/// the parser's: a mask of fields, then the precision. Parse `interval '90' day` with that type.
std::optional<Type> find_type(std::string_view name, std::span<const int32_t> modifiers = {});

/// Reads a whole SQL spelling, such as "numeric(12,2)[]" or "timestamp(3) with time zone".
std::optional<Type> parse_type_name(std::string_view spelling);

/// Array of `element`; throws if there is no such type.
Type array_type(Type element);

}  // namespace tine
