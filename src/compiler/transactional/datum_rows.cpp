#include "compiler/transactional/datum_rows.hpp"

#include <cstddef>

#include "compiler/operators/translators.hpp"
#include "compiler/transactional/lookahead.hpp"
#include "runtime/procedures.hpp"

namespace tine::compiler {

using runtime::DatumRows;

void collect_rows(Producer& producer, Scope& scope, const algebra::Query& query, ir::Value rows) {
  ir::Builder& b = scope.builder();
  b.zero(rows, sizeof(DatumRows));
  b.store(b.i64(query.output.size()), rows, offsetof(DatumRows, width));
  producer.produce(scope, *query.root, {algebra::ColumnSet(query.output)}, [&](Scope& row) {
    const ir::Value datums = b.call<&DatumRows::append>(rows, scope.retained());
    for (size_t i = 0; i < query.output.size(); ++i)
      store_datum(persist(row.column(query.output[i].id), scope.retained()), datums, i);
  });
}

ir::Value count_of_rows(ir::Value rows) {
  return rows.builder().load(ir::Kind::I64, rows, offsetof(DatumRows, count));
}

void for_each_row(Scope& scope, ir::Value rows, const LookaheadPlanner* lookahead,
                  FunctionRef<void(ir::Value, ir::Loop)> body) {
  ir::Builder& b = rows.builder();
  const ir::Value first = b.load(ir::Kind::Ptr, rows, offsetof(DatumRows, datums));
  const ir::Value stride = b.load(ir::Kind::I64, rows, offsetof(DatumRows, width)) * sizeof(Datum);
  const ir::Label before = b.placeholder();
  b.for_range(0, count_of_rows(rows), [&](ir::Value index, ir::Loop loop) {
    const ir::Label start = b.placeholder();
    body(first + index * stride, loop);
    if (lookahead == nullptr || lookahead->plan() == nullptr) return;
    ir::Value fixed;
    b.fill(before, [&] { fixed = lookahead->evaluate_fixed(scope); });
    b.fill(start, [&] { b.call<&DatumRows::look_ahead>(rows, index, lookahead->plan(), fixed); });
  });
}

ir::Value table_argument(ir::Value arguments, size_t index) {
  return arguments.builder().load(ir::Kind::Ptr, arguments, offsetof(runtime::Arguments, tables)) +
         index * sizeof(DatumRows);
}

void translate(Producer& producer, Scope& scope, const algebra::ArgumentScan& scan, const Demand&,
               Consumer consume) {
  LookaheadPlanner lookahead(scope.builder());
  for (const algebra::TableColumn& each : scan.columns)
    lookahead.column_at(each.column.id, each.position);
  ScratchLoop strings(scope);
  const ir::Value rows = table_argument(producer.arguments, scan.table_index);
  for_each_row(scope, rows, &lookahead, [&](ir::Value datums, ir::Loop) {
    strings.begin_iteration();
    poll_interrupt(scope);
    Scope row(&scope);
    row.lookahead = &lookahead;
    for (const algebra::TableColumn& each : scan.columns) {
      row.define_lazily(each.column.id, [each, datums] {
        return load_datum(each.column.type, true, datums, each.position);
      });
    }
    consume(row);
  });
}

}  // namespace tine::compiler
