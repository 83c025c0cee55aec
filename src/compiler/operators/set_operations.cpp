#include <optional>
#include <utility>
#include <vector>

#include "base/scope_exit.hpp"
#include "compiler/operators/groups.hpp"
#include "compiler/operators/join_filters.hpp"
#include "compiler/operators/materialized.hpp"
#include "compiler/operators/translators.hpp"
#include "runtime/tuple_store.hpp"

// The operators that bring rows from several places together, or hand them to several.

namespace tine::compiler {
namespace {

Demand demand_on_source(const algebra::UnionAll& op, const algebra::Columns& source,
                        const Demand& demand) {
  const auto in_source = [&](algebra::ColumnId column) -> algebra::ColumnId {
    for (size_t i = 0; i < source.size(); ++i) {
      if (op.columns[i].id == column) return source[i].id;
    }
    return 0;
  };
  Demand result{{}, demand.concurrent, rename_filters(demand.join_filters, in_source)};
  for (size_t i = 0; i < source.size(); ++i) {
    if (demand.columns.contains(op.columns[i].id)) result.columns.insert(source[i].id);
  }
  return result;
}

/// Lets the SharedScans with this id read `rows` while `input` is translated.
void produce_with_shared(Producer& producer, uint32_t id, const Materialized& rows,
                         ir::Builder::Body produce) {
  const Materialized* outer = std::exchange(producer.shared[id], &rows);
  const ScopeExit restore([&] { producer.shared[id] = outer; });
  produce();
}

}  // namespace

void translate(Producer& producer, Scope& scope, const algebra::UnionAll& op, const Demand& demand,
               Consumer consume) {
  const auto produce_source = [&](size_t index, Consumer consume_source) {
    const algebra::Columns& source = op.sources[index];
    producer.produce(
        scope, op.input(index), demand_on_source(op, source, demand), [&](Scope& input) {
          Scope row(&input);
          for (size_t i = 0; i < source.size(); ++i) {
            row.define_lazily(op.columns[i].id, [&, i] { return input.column(source[i].id); });
          }
          consume_source(row);
        });
  };
  merge_sources(producer, scope, op, demand, op.inputs.size(), produce_source, consume);
}

void translate(Producer& producer, Scope& scope, const algebra::Share& share, const Demand& demand,
               Consumer consume) {
  const Materialized rows(producer, scope, share.columns, producer.can_fork());
  producer.produce(scope, share.input(0), {algebra::ColumnSet(share.columns), true},
                   [&](Scope& row) { rows.append(row, share.columns); });
  rows.seal(scope);
  produce_with_shared(producer, share.id, rows,
                      [&] { producer.produce(scope, share.input(1), demand, consume); });
  rows.close(scope);
}

void translate(Producer& producer, Scope& scope, const algebra::SharedScan& scan,
               const Demand& demand, Consumer consume) {
  producer.shared.at(scan.id)->scan(scope, scan, demand, scan.columns, consume);
}

/// A LIMIT above ends an endless recursion. Workers share a round and then consume it. On one
/// thread each row is consumed as it comes, which also ends a round that is itself endless.
void translate(Producer& producer, Scope& scope, const algebra::Recursion& recursion,
               const Demand& demand, Consumer consume) {
  ir::Builder& b = scope.builder();
  const bool streams = !demand.concurrent && may_copy_consumer(producer, recursion, 2);
  const bool shared = producer.can_fork() && !recursion.distinct && !streams;
  const Materialized last_round(producer, scope, recursion.columns, shared);
  const Materialized next_round(producer, scope, recursion.columns, shared);
  Groups seen(producer);
  if (recursion.distinct) {
    for (const algebra::Column& column : recursion.columns) seen.add_key(column.type, true);
    seen.open(scope, recursion.estimated_rows, false, [](Scope&, ir::Value, ir::Value) {});
  }

  const auto add_row = [&](Scope& input, const std::vector<SqlValue>& values) {
    next_round.append(input, values);
    if (!streams) return;
    Scope row(&input);
    for (size_t i = 0; i < values.size(); ++i) row.define(recursion.columns[i].id, values[i]);
    consume(row);
  };
  const auto add_rows_of = [&](size_t input) {
    const algebra::Columns& columns = recursion.sources[input];
    producer.produce(
        scope, recursion.input(input), {algebra::ColumnSet(columns), shared}, [&](Scope& row) {
          std::vector<SqlValue> values;
          for (const algebra::Column& column : columns) values.push_back(row.column(column.id));
          if (!recursion.distinct) return add_row(row, values);
          const ir::Variable is_new(row.builder().boolean(false));
          const ir::Value group =
              seen.find_or_insert(row, values, [&](ir::Value) { is_new.set(true); });
          row.builder().if_then(is_new.get(), [&] { add_row(row, seen.load_keys(group)); });
        });
  };
  add_rows_of(0);
  b.loop([&](ir::Loop loop) {
    b.jump_if(!b.call<&runtime::TupleStore::replace_with>(last_round.state(), next_round.state()),
              loop.done);
    if (!streams) last_round.scan(scope, recursion, demand, consume);
    produce_with_shared(producer, recursion.id, last_round, [&] { add_rows_of(1); });
  });
  last_round.close(scope);
}

}  // namespace tine::compiler
