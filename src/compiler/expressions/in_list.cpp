#include "compiler/expressions/in_list.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "compiler/expressions/call.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "runtime/functions.hpp"

namespace tine::compiler {
namespace {

constexpr size_t kLongestComparedList = 12;
constexpr uint64_t kLargestBitmap = uint64_t{1} << 18;

ir::Value in_bitmap(ir::Value value, std::span<const Datum> constants, int64_t lowest,
                    uint64_t range) {
  ir::Builder& b = value.builder();
  // One more bit, never set, stands for everything outside the range.
  const std::span<uint64_t> words = b.pool().make_array<uint64_t>((range + 1) / 64 + 1);
  for (const Datum& constant : constants) {
    const auto bit = static_cast<uint64_t>(constant.integer - lowest);
    words[bit / 64] |= uint64_t{1} << (bit % 64);
  }
  const ir::Value offset = value - lowest;
  const ir::Value bit = ir::select(ir::unsigned_less(offset, range + 1), offset, range + 1);
  const ir::Value word = b.load(ir::Kind::I64, b.pointer(words.data()) + (bit >> 6) * 8);
  return ((word >> (bit & 63)) & 1) != 0;
}

ir::Value in_hash_set(const SqlValue& value, std::span<const Datum> constants) {
  ir::Builder& b = value.builder();
  auto* set = b.pool().add(runtime::ConstantSet{
      value.type, b.pool().make_array<Datum>(std::bit_ceil(2 * constants.size()))});
  std::ranges::fill(set->places, Datum::null());
  for (const Datum& constant : constants) set->insert(b.pool().intern(value.type, constant));
  return b.call<&runtime::ConstantSet::contains>(set, spill_datums(b, {&value, 1}));
}

ir::Value in_constants(const SqlValue& value, std::span<const Datum> constants) {
  ir::Builder& b = value.builder();
  if (constants.size() <= kLongestComparedList) {
    ir::Value found = b.boolean(false);
    for (const Datum& constant : constants)
      found = found | equal_values(value, SqlValue::constant(b, value.type, constant));
    return found;
  }
  if (value.type.physical() <= Physical::Int64) {
    const auto [lowest, highest] = std::ranges::minmax(constants, {}, &Datum::integer);
    const uint64_t range =
        static_cast<uint64_t>(highest.integer) - static_cast<uint64_t>(lowest.integer);
    if (range < kLargestBitmap) return in_bitmap(value.value, constants, lowest.integer, range);
  }
  return in_hash_set(value, constants);
}

}  // namespace

SqlValue evaluate_in_list(Scope& scope, const algebra::Expression& in) {
  std::vector<Datum> constants;
  std::vector<const algebra::Expression*> others;
  for (const algebra::ExpressionPtr& item : std::span(in.arguments).subspan(1)) {
    if (item->kind == algebra::ExpressionKind::Constant && !item->value.is_null())
      constants.push_back(item->value.datum());
    else
      others.push_back(item.get());
  }

  ir::Builder& b = scope.builder();
  const SqlValue value = evaluate(scope, *in.arguments[0]);
  return unless_null({&value, 1}, TypeId::Boolean, [&] {
    SqlValue result = SqlValue::boolean(in_constants(value.not_null(), constants));
    if (others.empty()) return result;
    for (const algebra::Expression* other : others) {
      const SqlValue equal =
          compare_nullable(algebra::Comparison::Equal, value.not_null(), evaluate(scope, *other));
      result.value = result.value | equal.is_true().zero_extend();
      result = result.null_if(equal.null);
    }
    if (result.nullable()) result.null = result.null & (result.value == b.i64(0));
    return result;
  });
}

}  // namespace tine::compiler
