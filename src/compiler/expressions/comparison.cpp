#include "compiler/expressions/numerics.hpp"
#include "compiler/expressions/sql_value.hpp"
#include "runtime/functions.hpp"
#include "types/compare.hpp"

namespace tine::compiler {
namespace {

using algebra::Comparison;

ir::Value words_equal(const SqlValue& left, const SqlValue& right) {
  return ((left.value ^ right.value) | (left.high ^ right.high)) == 0;
}

ir::Value strings_equal(const SqlValue& left, const SqlValue& right) {
  ir::Builder& b = left.builder();
  // The size of a constant decides at compile time whether there is anything beyond the header.
  const SqlValue& sized = right.value.as_constant() ? right : left;
  const ir::Value is_long = is_long_string(sized);
  if (is_long.is_constant(0)) return words_equal(left, right);

  ir::Phi equal;
  const ir::Label done = b.block();
  equal.add(b.boolean(false));
  b.jump_if(left.value != right.value, done);
  const ir::Value same_tail = left.high == right.high;
  equal.add(same_tail);
  b.jump_if(same_tail | !is_long, done);
  equal.add(b.call<&runtime::long_strings_equal>(left.value, left.high, right.high));
  b.enter(done);
  return equal.merge();
}

ir::Value order_by_call(const SqlValue& left, const SqlValue& right) {
  if (compares_by_elements(left.type)) {
    return left.builder().call<&runtime::compare_array_words>(left.type.element_id, left.value,
                                                              left.high, right.value, right.high);
  }
  return left.builder().call<&runtime::compare_words>(left.type.physical(), left.value, left.high,
                                                      right.value, right.high);
}

/// The first four bytes, as a number that sorts as they do.
ir::Value sortable_prefix(const SqlValue& string) {
  return ir::byte_swap(string.value) & UINT32_MAX;
}

ir::Value order_strings(const SqlValue& left, const SqlValue& right) {
  const ir::Value difference = sortable_prefix(left) - sortable_prefix(right);
  return left.builder().choose(
      difference != 0, [&] { return difference; }, [&] { return order_by_call(left, right); });
}

/// Numerics of one scale order as their words do, and intervals with the same days and months as
/// their microseconds.
ir::Value with_like_forms(const SqlValue& left, const SqlValue& right,
                          FunctionRef<ir::Value()> by_words,
                          FunctionRef<ir::Value(ir::Value order)> by_order) {
  const ir::Value alike =
      left.type.id == TypeId::Numeric ? scale_of(left) == scale_of(right) : left.high == right.high;
  return left.builder().choose(alike, by_words,
                               [&] { return by_order(order_by_call(left, right)); });
}

ir::Value is_equal(const SqlValue& left, const SqlValue& right) {
  if (compares_by_elements(left.type)) return order_by_call(left, right) == 0;
  switch (left.type.physical()) {
    case Physical::Int128: return words_equal(left, right);
    case Physical::Float:
    case Physical::Double:
      return (left.value == right.value) | (ir::is_nan(left.value) & ir::is_nan(right.value));
    case Physical::String: return strings_equal(left, right);
    case Physical::Numeric:
    case Physical::Interval:
      return with_like_forms(
          left, right, [&] { return words_equal(left, right); },
          [](ir::Value order) { return order == 0; });
    default: return left.value == right.value;
  }
}

ir::Value is_less(const SqlValue& left, const SqlValue& right) {
  switch (left.type.physical()) {
    case Physical::Int128: return left.wide() < right.wide();
    case Physical::Float:
    case Physical::Double:
      return (left.value < right.value) | (ir::is_nan(right.value) & !ir::is_nan(left.value));
    case Physical::String: return order_values(left, right) < 0;
    case Physical::Numeric:
    case Physical::Interval: {
      const auto by_words = [&] {
        return left.type.id == TypeId::Numeric ? left.wide() < right.wide()
                                               : left.value < right.value;
      };
      return with_like_forms(left, right, by_words, [](ir::Value order) { return order < 0; });
    }
    default: return left.value < right.value;
  }
}

ir::Value is_at_most(const SqlValue& left, const SqlValue& right) {
  return left.type.physical() < Physical::Int128 ? left.value <= right.value
                                                 : !is_less(right, left);
}

/// The same for all values that are equal.
ir::Value float_bits(ir::Value number) {
  ir::Builder& b = number.builder();
  const ir::Value without_negative_zero = number.to(ir::Kind::F64) + 0;
  return ir::select(ir::is_nan(number), b.i64(-1), without_negative_zero.bits_as(ir::Kind::I64));
}

ir::Value hash_by_call(const SqlValue& value) {
  if (compares_by_elements(value.type)) {
    return value.builder().call<&runtime::hash_array_words>(value.type.element_id, value.value,
                                                            value.high);
  }
  return value.builder().call<&runtime::hash_words>(value.type.physical(), value.value, value.high);
}

ir::Value add_to_hash(ir::Value state, const SqlValue& value) {
  if (compares_by_elements(value.type)) return ir::crc32(state, hash_by_call(value));
  switch (value.type.physical()) {
    case Physical::Int128: return ir::crc32(ir::crc32(state, value.value), value.high);
    case Physical::Float:
    case Physical::Double: return ir::crc32(state, float_bits(value.value));
    case Physical::String:
      return ir::crc32(ir::crc32(state, value.value),
                       state.builder().choose(
                           is_long_string(value),
                           [&] {
                             return state.builder().call<&runtime::hash_long_string>(value.value,
                                                                                     value.high);
                           },
                           [&] { return value.high; }));
    case Physical::Numeric:
    case Physical::Interval: return ir::crc32(state, hash_by_call(value));
    default: return ir::crc32(state, value.value);
  }
}

}  // namespace

bool compares_in_registers(Type type) { return type.physical() <= Physical::Double; }

ir::Value compare_values(Comparison comparison, const SqlValue& left, const SqlValue& right) {
  switch (comparison) {
    case Comparison::Equal:
    case Comparison::NotDistinct: return is_equal(left, right);
    case Comparison::NotEqual:
      return left.type.physical() < Physical::Int128 ? left.value != right.value
                                                     : !is_equal(left, right);
    case Comparison::Less: return is_less(left, right);
    case Comparison::LessEqual: return is_at_most(left, right);
    case Comparison::Greater: return is_less(right, left);
    case Comparison::GreaterEqual: return is_at_most(right, left);
  }
  __builtin_unreachable();
}

ir::Value order_values(const SqlValue& left, const SqlValue& right) {
  if (left.type.physical() == Physical::String && !compares_by_elements(left.type))
    return order_strings(left, right);
  if (!compares_in_registers(left.type)) return order_by_call(left, right);
  return is_less(right, left).zero_extend() - is_less(left, right).zero_extend();
}

ir::Value not_distinct(const SqlValue& left, const SqlValue& right) {
  if (!left.nullable() && !right.nullable()) return is_equal(left, right);
  const ir::Value either = left.is_null() | right.is_null();
  const ir::Value both = left.is_null() & right.is_null();
  if (compares_in_registers(left.type)) return both | (is_equal(left, right) & !either);
  return left.builder().choose(either, [&] { return both; }, [&] { return is_equal(left, right); });
}

ir::Value rough_order(const SqlValue& value) {
  ir::Builder& b = value.builder();
  if (compares_by_elements(value.type)) return b.i64(0);
  switch (value.type.physical()) {
    case Physical::Float:
    case Physical::Double: {
      const ir::Value bits = (value.value.to(ir::Kind::F64) + 0).bits_as(ir::Kind::I64);
      return ir::select(ir::is_nan(value.value), b.i64(INT64_MAX),
                        bits ^ ir::shift_right_unsigned(bits >> 63, 1));
    }
    case Physical::Int128:
      return ir::select(value.wide().fits_word(), value.value, (value.high >> 63) ^ INT64_MAX);
    case Physical::String:
    case Physical::Numeric:
    case Physical::Interval:
      return b.call<&runtime::rough_order_of_words>(value.type.physical(), value.value, value.high);
    default: return value.value;
  }
}

ir::Value hash_values(ir::Builder& b, std::span<const SqlValue> values) {
  constexpr uint64_t kSpread = 0x9e3779b97f4a7c15;
  ir::Value state = b.i64(0x2545f491);
  for (const SqlValue& value : values) {
    const ir::Value before = state;
    state = b.choose(
        value.is_null(), [&] { return before + 1; }, [&] { return add_to_hash(before, value); });
  }
  return state * kSpread;
}

}  // namespace tine::compiler
