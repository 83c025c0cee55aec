#pragma once

#include <cstdint>

#include "arrow_plugin/plugin.hpp"
#include "memory/scratch.hpp"
#include "types/environment.hpp"
#include "types/function.hpp"
#include "types/type.hpp"

namespace tine::formats {

/// A column of the input, and how its values become the table's.
class ColumnDecoder {
 public:
  /// Throws 42804 if they cannot.
  ColumnDecoder(const arrow_plugin::Field& field, const NamedType& column,
                const Environment& environment);

  size_t array_count() const { return is_list_ ? 2 : 1; }
  Datum decode(const arrow_plugin::Array* arrays, int64_t row, Scratch& scratch) const;

 private:
  Datum decode_value(const arrow_plugin::Array& array, int64_t index, Scratch& scratch) const;
  Datum read(const arrow_plugin::Array& array, int64_t i) const;

  ArrowKind kind_;
  bool is_list_;
  Type to_;
  Type from_;
  const Function* cast_;
  const Environment& environment_;
};

}  // namespace tine::formats
