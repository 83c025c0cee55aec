#include "compiler/expressions/memoized.hpp"

#include <algorithm>
#include <utility>
#include "algebra/traversal.hpp"
#include "compiler/expressions/calendar.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "functions/date_template.hpp"
#include "runtime/memo.hpp"

namespace tine::compiler {
namespace {

using algebra::Expression;
using algebra::ExpressionKind;
using runtime::Memo;

/// The only column of an expression that is worth a memo, or null.
const Expression* memo_key(const Expression& expression) {
  constexpr int kLargestMemoized = 64;
  const Expression* column = nullptr;
  bool is_dear = false;
  int size = 0;
  const bool unfit = algebra::any_part(expression, [&](const Expression& part) {
    if (++size > kLargestMemoized || part.kind == ExpressionKind::Variable) return true;
    if (part.kind == ExpressionKind::Column) {
      const Expression* const other = std::exchange(column, &part);
      return other && other->index != part.index;
    }
    if (part.kind != ExpressionKind::Call) return false;
    const Intrinsic intrinsic = part.function->intrinsic;
    is_dear |= intrinsic == Intrinsic::None || intrinsic == Intrinsic::CaselessLike;
    return part.function->volatility == Volatility::Volatile || part.function->needs_session;
  });
  return !unfit && is_dear && column && !column->type.is_float() ? column : nullptr;
}

/// Whether the expression sees its timestamp only through templates that show no time of day.
bool sees_only_the_day(const Expression& expression) {
  if (expression.kind == ExpressionKind::Column) return false;
  if (expression.kind == ExpressionKind::Call && expression.function->name == "to_char" &&
      expression.arguments[0]->kind == ExpressionKind::Column) {
    const Expression& text = *expression.arguments[1];
    return text.kind == ExpressionKind::Constant && !text.value.is_null() &&
           std::ranges::none_of(functions::DateTemplate(text.value.datum().string.view()).tokens(),
                                &functions::DateToken::shows_clock);
  }
  return std::ranges::all_of(expression.arguments,
                             [](const auto& argument) { return sees_only_the_day(*argument); });
}

/// The words that tell apart the values for which the expression may differ.
std::pair<ir::Value, ir::Value> words_of(Scope& scope, const Expression& expression,
                                         const SqlValue& key) {
  ir::Builder& b = scope.builder();
  const bool is_zoned = key.type.id == TypeId::TimestampTz;
  if ((!is_zoned && key.type.id != TypeId::Timestamp) || !sees_only_the_day(expression))
    return {key.value, key.high.exists() ? key.high : b.i64(0)};
  const ir::Value day = key.value / kMicrosPerDay + (key.value % kMicrosPerDay >> 63);
  return {is_zoned ? select(session_is_in_utc(scope), day, key.value) : day, b.i64(0)};
}

ir::Value open_memo(Scope& scope, Type result) {
  ir::Builder& b = scope.builder();
  const ir::Variable memo(b, ir::Kind::Ptr);
  b.fill(b.prologue(), [&] { memo.set(b.pointer(nullptr)); });
  b.if_then(
      memo.get() == 0,
      [&] {
        memo.set(b.call<&Memo::open>(scope.worker(), (*scope.memo_count)++,
                                     result.physical() == Physical::String));
      },
      ir::Hint::Unlikely);
  return memo.get();
}

}  // namespace

std::optional<SqlValue> evaluate_memoized(Scope& scope, const Expression& expression) {
  ir::Builder& b = scope.builder();
  const Expression* const column = scope.memo_count && b.in_loop() ? memo_key(expression) : nullptr;
  if (!column) return std::nullopt;
  const SqlValue key = scope.column(column->index);
  if (key.transient) return std::nullopt;

  const auto [low, high] = words_of(scope, expression, key);
  const ir::Value memo = open_memo(scope, expression.type);
  const ir::Value resting = b.load(ir::Kind::I64, memo);
  const ir::Value bypasses = (resting > 0) | key.is_null();
  const ir::Label compute = b.block("compute");
  const ir::Label done = b.block("memoized");
  SqlPhi result;
  b.store(resting - 1, memo);
  b.jump_if(bypasses, compute);
  const ir::Value known = b.call<&Memo::find>(memo, low, high);
  b.jump_if(known == 0, compute);
  // The memo may reuse the bytes of a string for the next row.
  SqlValue remembered = load_datum(expression.type, true, known);
  remembered.transient = expression.type.physical() == Physical::String;
  result.add(remembered);
  b.jump(done);

  b.enter(compute);
  Scope plain(&scope);
  plain.memo_count = nullptr;
  const SqlValue computed = evaluate(plain, expression);
  b.if_then(!bypasses,
            [&] { b.call<&Memo::keep>(memo, low, high, spill_datums(b, {&computed, 1})); });
  result.add(computed);
  b.enter(done);
  return computed.nullable() ? result.merge() : result.merge().not_null();
}

}  // namespace tine::compiler
