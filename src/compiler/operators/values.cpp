#include <algorithm>
#include <cstring>
#include <span>

#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/materialized.hpp"
#include "compiler/operators/translators.hpp"
#include "runtime/scan/function_scan.hpp"

namespace tine::compiler {
namespace {

Datum* copy_datums(Scratch& scratch, const Datum* datums, size_t count) {
  return std::copy_n(datums, count, scratch.allocate_array<Datum>(count).data()) - count;
}

void define_from_datums(Scope& row, const algebra::Columns& columns, ir::Value datums) {
  for (size_t i = 0; i < columns.size(); ++i) {
    row.define_lazily(columns[i].id, [type = columns[i].type, datums, i] {
      SqlValue value = load_datum(type, true, datums, i);
      value.transient = type.physical() == Physical::String;
      return value;
    });
  }
}

/// All cells, row by row. Only those that are not constants cost any code.
ir::Value make_cells(Scope& scope, const algebra::Values& values) {
  ir::Builder& b = scope.builder();
  const size_t width = values.columns.size();
  const std::span constants = b.pool().make_array<Datum>(values.rows.size() * width + 1);
  ir::Value cells = b.pointer(constants.data());
  bool is_copy = false;
  for (size_t i = 0; i < values.rows.size() * width; ++i) {
    const algebra::Expression& cell = *values.rows[i / width][i % width];
    if (cell.kind == algebra::ExpressionKind::Constant) {
      constants[i] = b.pool().intern(cell.type, cell.value.datum());
      continue;
    }
    if (!std::exchange(is_copy, true)) {
      cells = b.call<&copy_datums>(scope.scratch(), cells, constants.size());
    }
    store_datum(evaluate(scope, cell), cells, i);
  }
  return cells;
}

bool is_integer_series(const algebra::FunctionScan& scan) {
  return scan.function->name == "generate_series" && scan.columns.front().type.is_integer();
}

void produce_series(Producer& producer, Scope& scope, const algebra::FunctionScan& scan,
                    std::span<const SqlValue> arguments, const Demand& demand, Consumer consume) {
  using runtime::Series;
  ir::Builder& b = scope.builder();
  const ir::Value start = arguments[0].value;
  const ir::Value step = arguments.size() > 2 ? arguments[2].value : b.i64(1);
  const ir::Value length = b.call<&Series::length>(start, arguments[1].value, step);
  const auto count_out = [&](Scope& outer, ir::Value first, ir::Value end) {
    ScratchLoop strings(outer);
    outer.builder().for_range(first, end, [&](ir::Value index, ir::Loop) {
      strings.begin_iteration();
      if (&outer == &scope) poll_interrupt(outer);
      Scope row(&outer);
      const ir::Value value = producer.import(row, start) + index * producer.import(row, step);
      row.define(scan.columns.front().id, {scan.columns.front().type, value});
      if (scan.ordinality) row.define(scan.ordinality->id, {scan.ordinality->type, index + 1});
      consume(row);
    });
  };
  if (!producer.forks_for(demand)) return count_out(scope, b.i64(0), length);

  const ir::Value state = producer.open<&runtime::open_state<Series, int64_t>>(scope, length);
  producer.for_each_morsel(scope, scan, demand, state, [&](Scope& inner, ir::Value morsel) {
    const ir::Value series = producer.import(inner, state);
    const ir::Value first = inner.builder().call<&Series::first_of>(series, morsel);
    count_out(inner, first, inner.builder().call<&Series::first_of>(series, morsel + 1));
  });
  producer.close(scope, state);
}

void produce_function_rows(Producer& producer, Scope& scope, const algebra::FunctionScan& scan,
                           std::span<const SqlValue> arguments, Consumer consume) {
  using runtime::FunctionScanSpec;
  ir::Builder& b = scope.builder();
  const std::span argument_types = b.pool().make_array<Type>(arguments.size());
  std::ranges::transform(arguments, argument_types.begin(), &SqlValue::type);
  const std::span column_types = b.pool().make_array<Type>(scan.columns.size());
  std::ranges::transform(scan.columns, column_types.begin(), &algebra::Column::type);
  const FunctionScanSpec* spec =
      b.pool().add(FunctionScanSpec{scan.function, argument_types, column_types});

  const ir::Value state =
      producer
          .open<&runtime::open_state<runtime::FunctionRows, const FunctionScanSpec*, const Datum*>>(
              scope, spec, spill_datums(b, arguments));
  const ir::Variable ordinal(b.i64(0));
  const StoredTuples rows(producer, scope, state, spec->row_size());
  rows.for_each(scope, scan, {}, [&](Scope& row, ir::Value datums) {
    define_from_datums(row, scan.columns, datums);
    if (scan.ordinality) {
      ordinal.set(ordinal.get() + 1);
      row.define(scan.ordinality->id, {scan.ordinality->type, ordinal.get()});
    }
    consume(row);
  });
  producer.close(scope, state);
}

}  // namespace

void translate(Producer&, Scope& scope, const algebra::Values& values, const Demand&,
               Consumer consume) {
  ir::Builder& b = scope.builder();
  if (values.rows.empty()) return;
  if (values.rows.size() == 1) {
    Scope row(&scope);
    for (size_t i = 0; i < values.columns.size(); ++i) {
      row.define(values.columns[i].id, evaluate(scope, *values.rows.front()[i]));
    }
    return consume(row);
  }
  const ir::Value cells = make_cells(scope, values);
  ScratchLoop strings(scope);
  b.for_range(0, b.i64(values.rows.size()), [&](ir::Value index, ir::Loop) {
    strings.begin_iteration();
    Scope row(&scope);
    define_from_datums(row, values.columns,
                       cells + index * (values.columns.size() * sizeof(Datum)));
    consume(row);
  });
}

void translate(Producer& producer, Scope& scope, const algebra::FunctionScan& scan,
               const Demand& demand, Consumer consume) {
  const std::vector<SqlValue> arguments = evaluate_all(scope, scan.arguments);
  if (!is_integer_series(scan)) {
    return produce_function_rows(producer, scope, scan, arguments, consume);
  }
  ir::Builder& b = scope.builder();
  const ir::Label done = b.block("no_series");
  for (const SqlValue& argument : arguments) {
    if (argument.nullable()) b.jump_if(argument.null, done);
  }
  produce_series(producer, scope, scan, arguments, demand, consume);
  b.enter(done);
}

}  // namespace tine::compiler
