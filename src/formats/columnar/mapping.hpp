#pragma once

#include <cstdint>

#include "arrow_plugin/plugin.hpp"
#include "formats/options.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// Loads the plugin on first use; throws 0A000 if it is missing. Not for a snapshot process.
const arrow_plugin::Plugin& load_arrow();

constexpr arrow_plugin::Container container_of(Format format) {
  return format == Format::Parquet ? arrow_plugin::Container::Parquet
                                   : arrow_plugin::Container::IpcStream;
}

/// What a type that is not an array is written as. Those that the format has no exact type for,
/// such as a bare numeric, go as their text.
ArrowKind arrow_kind_of(Type type, Format format);
arrow_plugin::Field arrow_field_of(const NamedType& column, Format format);

/// The type that the values of a field, or its elements, are read as.
Type sql_type_of(const arrow_plugin::Field& field);

/// Arrow's layout of an interval.
struct MonthDayNano {
  int32_t months;
  int32_t days;
  int64_t nanoseconds;
};

}  // namespace tine::formats
