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

/// Decides what each SQL type is written as. It is plain data, so a snapshot process can be sent
/// one.
struct ExportMapping {
  static ExportMapping of(const Options& options) { return {options.format, options.numeric_as}; }

  /// What the values of a type that is not an array are cast to first; mostly that type itself.
  Type written_type(Type type) const;
  /// For a written type. Those that the format has no exact type for go as their text.
  ArrowKind kind_of(Type type) const;
  arrow_plugin::Field field_of(const NamedType& column) const;

  Format format;
  Type numeric_as;
};

/// The type that the values of a field, or its elements, are read as.
Type sql_type_of(const arrow_plugin::Field& field);

/// Arrow's layout of an interval.
struct MonthDayNano {
  int32_t months;
  int32_t days;
  int64_t nanoseconds;
};

}  // namespace tine::formats
