#pragma once

#include <cstdint>
#include <span>

#include "algebra/expression.hpp"
#include "compiler/ir/builder.hpp"
#include "compiler/ir/wide.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::compiler {

/// An SQL value in the registers of generated code.
///
/// Int8 to Int64 (booleans too) are one sign-extended I64, floats an F32 or F64, and the 16-byte
/// kinds two I64 words as they lie in memory. The words of a NULL are arbitrary.
struct SqlValue {
  static SqlValue constant(ir::Builder& b, Type type, const Datum& value);
  static SqlValue null_of(ir::Builder& b, Type type) { return constant(b, type, Datum::null()); }
  /// From a Bool.
  static SqlValue boolean(ir::Value truth, ir::Value null = {});

  ir::Builder& builder() const { return value.builder(); }
  bool nullable() const { return null.exists(); }
  /// A Bool; the constant false if it cannot be NULL.
  ir::Value is_null() const { return nullable() ? null : builder().boolean(false); }
  /// Of a boolean: neither false nor NULL.
  ir::Value is_true() const;
  /// Of any integer or decimal.
  ir::Wide wide() const { return high.exists() ? ir::Wide{value, high} : ir::Wide::extend(value); }
  /// For where it is known not to be NULL.
  SqlValue not_null() const { return {type, value, high, {}, transient}; }
  /// NULL also if `condition`, which need not exist, holds.
  SqlValue null_if(ir::Value condition) const;

  Type type;
  ir::Value value;
  ir::Value high;  ///< The second word of a 16-byte value.
  ir::Value null;  ///< A Bool, or none if it cannot be NULL.
  /// A long string's bytes may be gone when the loop that made it moves on: see persist().
  bool transient = false;
};

/// As in a plain vector: width_of(type.physical()) bytes, and no null flag.
SqlValue load_packed(Type type, ir::Value address, int64_t offset = 0);
void store_packed(const SqlValue& value, ir::Value address, int64_t offset = 0);

/// Element `index` of an array of Datums.
SqlValue load_datum(Type type, bool nullable, ir::Value datums, size_t index = 0);
void store_datum(const SqlValue& value, ir::Value datums, size_t index = 0);
/// An array of Datums on the stack, holding `values`.
ir::Value spill_datums(ir::Builder& b, std::span<const SqlValue> values);

/// In bytes.
ir::Value string_size(const SqlValue& string);
/// Whether its second word points to the bytes.
ir::Value is_long_string(const SqlValue& string);

/// `value`, with a transient long string copied to the Scratch at `scratch`. Whoever keeps a
/// value beyond the current row calls this.
SqlValue persist(const SqlValue& value, ir::Value scratch);

/// Whether comparing takes no call and no load, so that the words of a NULL do no harm.
bool compares_in_registers(Type type);

// Both sides have one Physical and scale.

/// A Bool. Neither side is NULL here, whatever its flag says.
ir::Value compare_values(algebra::Comparison comparison, const SqlValue& left,
                         const SqlValue& right);
inline ir::Value equal_values(const SqlValue& left, const SqlValue& right) {
  return compare_values(algebra::Comparison::Equal, left, right);
}
/// An I64: negative, zero or positive. Neither side is NULL here.
ir::Value order_values(const SqlValue& left, const SqlValue& right);
/// An I64 that never falls as the value, which is not NULL, rises. Values of 16 bytes may share
/// one.
ir::Value rough_order(const SqlValue& value);
/// A Bool: equal, or both NULL.
ir::Value not_distinct(const SqlValue& left, const SqlValue& right);

/// An I64 whose high and low bits are all usable. Values that are not distinct hash alike, whether
/// or not they are nullable.
ir::Value hash_values(ir::Builder& b, std::span<const SqlValue> values);

/// Merges one SqlValue from each of the paths that meet in a block, as ir::Phi does.
class SqlPhi {
 public:
  void add(const SqlValue& value);
  SqlValue merge() const;

 private:
  ir::Phi value_, high_, null_;
  Type type_;
  bool nullable_ = false;
  bool transient_ = false;
};

/// A mutable SQL value in the function's frame. It does not own a long string's bytes.
class SqlVariable {
 public:
  SqlVariable() = default;
  SqlVariable(ir::Builder& b, Type type, bool nullable);

  SqlValue get() const;
  void set(const SqlValue& value) const;

 private:
  Type type_;
  bool nullable_ = true;
  ir::Value datum_;
};

}  // namespace tine::compiler
