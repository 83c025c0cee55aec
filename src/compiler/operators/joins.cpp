#include "compiler/operators/joins.hpp"

#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/translators.hpp"

namespace tine::compiler {

void translate(Producer& producer, Scope& scope, const algebra::Join& join, const Demand& demand,
               Consumer consume) {
  if (join.method == algebra::JoinMethod::Hash) {
    produce_hash_join(producer, scope, join, demand, consume);
  } else {
    produce_nested_loop_join(producer, scope, join, demand, consume);
  }
}

Mark::Mark(ir::Builder& b, const algebra::Join& join)
    : join_(join), is_true_(b.boolean(false)), is_unknown_(b.boolean(false)) {}

void Mark::add_partner(Scope& partner, ir::Label decided) const {
  ir::Builder& b = partner.builder();
  if (!join_.mark_test) {
    set_true();
    return b.jump(decided);
  }
  const SqlValue term = evaluate(partner, *join_.mark_test);
  is_unknown_.set(is_unknown_.get() | term.is_null());
  is_true_.set(term.is_true());
  b.jump_if(is_true_.get(), decided);
}

SqlValue Mark::get() const {
  const ir::Value is_true = is_true_.get();
  return SqlValue::boolean(is_true, join_.mark_test ? is_unknown_.get() & !is_true : ir::Value());
}

void consume_marked(Scope& left, const algebra::Join& join, const SqlValue& mark,
                    Consumer consume) {
  if (join.join_kind == algebra::JoinKind::Mark) {
    Scope row(&left);
    row.define(join.mark.id, mark);
    return consume(row);
  }
  const ir::Value passes =
      join.join_kind == algebra::JoinKind::Semi ? mark.is_true() : !mark.is_true();
  left.builder().if_then(passes, [&] { consume(left); });
}

void consume_padded(Scope& scope, const algebra::Columns& columns, Consumer consume) {
  Scope row(&scope);
  for (const algebra::Column& column : columns) {
    row.define(column.id, SqlValue::null_of(scope.builder(), column.type));
  }
  consume(row);
}

void fail_on_second_partner(ir::Value has_partner) {
  has_partner.builder().fail_if(has_partner, sqlstate::kCardinalityViolation,
                                "more than one row returned by a subquery used as an expression");
}

}  // namespace tine::compiler
