#include "compiler/expressions/sql_value.hpp"

#include <cstddef>

#include "runtime/functions.hpp"

namespace tine::compiler {
namespace {

constexpr int64_t kSecondWord = sizeof(int64_t);

/// How a value lies in a plain vector; of a 16-byte one, each half.
ir::Kind packed_kind(Physical physical) {
  switch (physical) {
    case Physical::Int8: return ir::Kind::I8;
    case Physical::Int16: return ir::Kind::I16;
    case Physical::Int32: return ir::Kind::I32;
    case Physical::Float: return ir::Kind::F32;
    case Physical::Double: return ir::Kind::F64;
    default: return ir::Kind::I64;
  }
}

ir::Kind register_kind(Physical physical) {
  return physical < Physical::Int128 ? ir::Kind::I64 : packed_kind(physical);
}

bool has_two_words(Physical physical) { return width_of(physical) > sizeof(int64_t); }

}  // namespace

SqlValue SqlValue::constant(ir::Builder& b, Type type, const Datum& value) {
  const Physical physical = type.physical();
  SqlValue result{type};
  if (value.is_null) {
    result.null = b.boolean(true);
    result.value = b.constant(register_kind(physical), 0);
    if (has_two_words(physical)) result.high = b.i64(0);
  } else if (has_two_words(physical)) {
    const __int128 bits = b.pool().intern(type, value).wide;
    result.value = b.i64(static_cast<int64_t>(bits));
    result.high = b.i64(static_cast<int64_t>(bits >> 64));
  } else if (physical == Physical::Float) {
    result.value = b.floating(ir::Kind::F32, value.real);
  } else if (physical == Physical::Double) {
    result.value = b.floating(ir::Kind::F64, value.double_precision);
  } else {
    result.value = b.i64(value.integer);
  }
  return result;
}

SqlValue SqlValue::boolean(ir::Value truth, ir::Value null) {
  return {TypeId::Boolean, truth.zero_extend(), {}, null};
}

ir::Value SqlValue::is_true() const { return value.to(ir::Kind::Bool) & !is_null(); }

SqlValue SqlValue::null_if(ir::Value condition) const {
  SqlValue result = *this;
  if (condition.exists()) result.null = nullable() ? null | condition : condition;
  return result;
}

SqlValue load_packed(Type type, ir::Value address, int64_t offset) {
  ir::Builder& b = address.builder();
  const Physical physical = type.physical();
  SqlValue result{type, b.load(packed_kind(physical), address, offset).to(register_kind(physical))};
  if (has_two_words(physical)) result.high = b.load(ir::Kind::I64, address, offset + kSecondWord);
  return result;
}

void store_packed(const SqlValue& value, ir::Value address, int64_t offset) {
  ir::Builder& b = address.builder();
  b.store(value.value.to(packed_kind(value.type.physical())), address, offset);
  if (value.high.exists()) b.store(value.high, address, offset + kSecondWord);
}

SqlValue load_datum(Type type, bool nullable, ir::Value datums, size_t index) {
  ir::Builder& b = datums.builder();
  const Physical physical = type.physical();
  const auto offset = static_cast<int64_t>(index * sizeof(Datum));
  SqlValue result{type, b.load(register_kind(physical), datums, offset)};
  if (has_two_words(physical)) result.high = b.load(ir::Kind::I64, datums, offset + kSecondWord);
  if (nullable) result.null = b.load(ir::Kind::Bool, datums, offset + offsetof(Datum, is_null));
  return result;
}

void store_datum(const SqlValue& value, ir::Value datums, size_t index) {
  ir::Builder& b = datums.builder();
  const auto offset = static_cast<int64_t>(index * sizeof(Datum));
  b.store(value.value, datums, offset);
  if (value.high.exists()) b.store(value.high, datums, offset + kSecondWord);
  b.store(value.is_null(), datums, offset + offsetof(Datum, is_null));
}

ir::Value spill_datums(ir::Builder& b, std::span<const SqlValue> values) {
  const ir::Value datums = b.stack(values.size() * sizeof(Datum));
  for (size_t i = 0; i < values.size(); ++i) store_datum(values[i], datums, i);
  return datums;
}

ir::Value string_size(const SqlValue& string) { return string.value & UINT32_MAX; }

ir::Value is_long_string(const SqlValue& string) {
  return string_size(string) > String::kInlineSize;
}

SqlValue persist(const SqlValue& value, ir::Value scratch) {
  SqlValue result = value;
  result.transient = false;
  if (!value.transient || value.type.physical() != Physical::String) return result;
  ir::Builder& b = value.builder();
  result.high = b.choose(
      is_long_string(value) & !value.is_null(),
      [&] {
        return b.call<&runtime::copy_long_string>(scratch, value.value, value.high)
            .to(ir::Kind::I64);
      },
      [&] { return value.high; });
  return result;
}

void SqlPhi::add(const SqlValue& value) {
  type_ = value.type;
  nullable_ |= value.nullable();
  transient_ |= value.transient;
  value_.add(value.value);
  if (value.high.exists()) high_.add(value.high);
  null_.add(value.is_null());
}

SqlValue SqlPhi::merge() const {
  SqlValue result{type_, value_.merge()};
  if (has_two_words(type_.physical())) result.high = high_.merge();
  if (nullable_) result.null = null_.merge();
  result.transient = transient_;
  return result;
}

SqlVariable::SqlVariable(ir::Builder& b, Type type, bool nullable)
    : type_(type), nullable_(nullable), datum_(b.stack(sizeof(Datum))) {}

SqlValue SqlVariable::get() const { return load_datum(type_, nullable_, datum_); }

void SqlVariable::set(const SqlValue& value) const { store_datum(value, datum_); }

}  // namespace tine::compiler
