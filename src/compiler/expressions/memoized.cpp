#include "compiler/expressions/memoized.hpp"

#include <utility>
#include "algebra/traversal.hpp"
#include "compiler/expressions/evaluate.hpp"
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

  const ir::Value high = key.high.exists() ? key.high : b.i64(0);
  const ir::Value memo = open_memo(scope, expression.type);
  const ir::Value resting = b.load(ir::Kind::I64, memo);
  const ir::Value bypasses = (resting > 0) | key.is_null();
  const ir::Label compute = b.block("compute");
  const ir::Label done = b.block("memoized");
  SqlPhi result;
  b.store(resting - 1, memo);
  b.jump_if(bypasses, compute);
  const ir::Value known = b.call<&Memo::find>(memo, key.value, high);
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
            [&] { b.call<&Memo::keep>(memo, key.value, high, spill_datums(b, {&computed, 1})); });
  result.add(computed);
  b.enter(done);
  return computed.nullable() ? result.merge() : result.merge().not_null();
}

}  // namespace tine::compiler
