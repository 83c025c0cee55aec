#pragma once

#include <string_view>

#include "base/error.hpp"
#include "types/function.hpp"
#include "types/time_unit.hpp"
#include "types/time_zone.hpp"

namespace tine::functions {

/// The zone in which a value of `type` has its calendar fields.
inline TimeZone zone_for(Type type, const Call& call) {
  return type.id == TypeId::TimestampTz ? TimeZone::of(call.environment) : TimeZone::fixed(0);
}

/// A result that depends on the session's zone cannot be computed while planning.
constexpr Volatility volatility_for(Type type) {
  return type.id == TypeId::TimestampTz ? Volatility::Stable : Volatility::Immutable;
}

inline Error unknown_unit(std::string_view name, Type type) {
  return {sqlstate::kInvalidParameterValue, "unit \"{}\" not recognized for type {}", name,
          to_string(type)};
}

inline TimeUnit unit_named(std::string_view name, Type type) {
  if (const std::optional<TimeUnit> unit = find_time_unit(name)) return *unit;
  throw unknown_unit(name, type);
}

inline Error unsupported_unit(TimeUnit unit, Type type) {
  return {sqlstate::kFeatureNotSupported, "unit \"{}\" not supported for type {}", name_of(unit),
          to_string(type)};
}

}  // namespace tine::functions
