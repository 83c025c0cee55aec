#include "runtime/scan/table_scan.hpp"

#include <algorithm>
#include <cstddef>
#include <vector>

#include "algebra/analysis.hpp"
#include "catalog/table.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/batch_columns.hpp"
#include "compiler/operators/restrictions.hpp"
#include "compiler/operators/translators.hpp"

namespace tine::compiler {
namespace {

class TableScanTranslator {
 public:
  TableScanTranslator(Producer& producer, Scope& scope, const algebra::TableScan& scan,
                      const Demand& demand)
      : producer_(producer),
        scope_(scope),
        scan_(scan),
        demand_(demand),
        conditions_(scan, scope.builder().pool()) {
    algebra::ColumnSet needed = demand.columns;
    for (const auto& condition : conditions_.remaining)
      algebra::add_used_columns(*condition, needed);
    for (const algebra::TableColumn& column : scan.columns) {
      if (needed.contains(column.column.id)) columns_.push_back(column);
    }
    if (producer.can_fork() || demand.take_batch) {
      outlined_ = outline_conditions(scope, scan, columns_, conditions_.remaining);
    }
  }

  void produce(Consumer consume) {
    using runtime::TableScan;
    const ir::Value state = open();
    producer_.for_each_morsel(scope_, scan_, demand_, state, [&](Scope& scope, ir::Value morsel) {
      ir::Builder& b = scope.builder();
      b.module().add_helper(b.slot(), outlined_.function);
      const ir::Value scan = producer_.import(scope, state);
      b.call<&TableScan::seek>(scan, scope.worker(), morsel);
      ScratchLoop strings(scope);
      b.loop([&](ir::Loop loop) {
        const ir::Value batch = b.call<&TableScan::next>(scan, scope.worker());
        b.jump_if(batch == 0, loop.done);
        consume_batch(scope, batch, strings, consume);
      });
    });
    producer_.close(scope_, state);
  }

 private:
  bool summarizes() const {
    return demand_.count_batch && conditions_.remaining.empty() && !scan_.row_id;
  }

  ir::Value open() {
    using runtime::TableScan;
    ir::Builder& b = scope_.builder();
    const ir::Value operands = conditions_.operands.empty()
                                   ? b.pointer(nullptr)
                                   : spill_datums(b, evaluate_all(scope_, conditions_.operands));
    const ir::Value state = producer_.open<
        &runtime::open_state<TableScan, const runtime::TableScanSpec*, const Datum*, bool>>(
        scope_, make_spec(), operands, producer_.forks_for(demand_));
    // The nearest join comes first, as the planner meant it to.
    for (auto it = demand_.join_filters.rbegin(); it != demand_.join_filters.rend(); ++it) {
      if (const runtime::JoinFilterSpec* spec = make_filter_spec(*it)) {
        b.call<&TableScan::add_join_filter>(state, producer_.import(scope_, it->table), spec);
      }
    }
    b.call<&TableScan::start>(state);
    return state;
  }

  const runtime::TableScanSpec* make_spec() const {
    runtime::ConstantPool& pool = scope_.builder().pool();
    const std::span positions = pool.make_array<storage::ColumnId>(columns_.size());
    const std::span widths = pool.make_array<uint8_t>(columns_.size());
    for (size_t i = 0; i < columns_.size(); ++i) {
      positions[i] = columns_[i].position;
      widths[i] = width_of(columns_[i].column.type.physical());
    }
    return pool.add(runtime::TableScanSpec{scan_.table->relation.get(), positions, widths,
                                           pool.add_array(conditions_.restrictions), outlined_,
                                           summarizes()});
  }

  /// Null if the scan has none of the filter's columns.
  const runtime::JoinFilterSpec* make_filter_spec(const PushedFilter& filter) const {
    runtime::JoinFilterSpec spec{.digit_count = static_cast<uint32_t>(filter.columns.size()),
                                 .drops_rows = filter.drops_rows};
    spec.columns.fill(runtime::JoinFilterSpec::kAbsent);
    bool applies = false;
    for (size_t digit = 0; digit < filter.columns.size(); ++digit) {
      for (size_t i = 0; i < columns_.size(); ++i) {
        if (columns_[i].column.id != filter.columns[digit]) continue;
        spec.columns[digit] = i;
        spec.widths[digit] = width_of(columns_[i].column.type.physical());
        applies = true;
      }
    }
    return applies ? scope_.builder().pool().add(spec) : nullptr;
  }

  void consume_batch(Scope& scope, ir::Value batch, ScratchLoop& strings, Consumer consume) const {
    using storage::Batch;
    if (demand_.take_batch && conditions_.remaining.empty()) {
      producer_.passes_whole_batches = true;
      return demand_.take_batch(batch);
    }
    ir::Builder& b = scope.builder();
    if (summarizes()) {
      demand_.count_batch(scope,
                          b.load(ir::Kind::I32, batch, offsetof(Batch, stands_for)).zero_extend());
      if (demand_.columns.empty()) return;
    }
    const BatchColumns columns(scan_, columns_,
                               b.load(ir::Kind::Ptr, batch, offsetof(Batch, columns)), true);
    const ir::Value positions = b.load(ir::Kind::Ptr, batch, offsetof(Batch, positions));
    const ir::Value count = b.load(ir::Kind::I32, batch, offsetof(Batch, count)).zero_extend();

    b.for_range(0, count, [&](ir::Value index, ir::Loop loop) {
      strings.begin_iteration();
      const ir::Value position = load_position(positions, index);
      Scope row(&scope);
      columns.define(row, position);
      if (scan_.row_id) {
        row.define_lazily(scan_.row_id->id, [&] {
          const ir::Value base = b.load(ir::Kind::I64, batch, offsetof(Batch, base_row));
          return SqlValue{TypeId::BigInt, base + position};
        });
      }
      require_all(row, conditions_.remaining, loop.next);
      consume(row);
    });
  }

  Producer& producer_;
  Scope& scope_;
  const algebra::TableScan& scan_;
  const Demand& demand_;
  ScanConditions conditions_;
  runtime::ConditionSpec outlined_;
  std::vector<algebra::TableColumn> columns_;  ///< Those that the pipeline reads.
};

}  // namespace

void translate(Producer& producer, Scope& scope, const algebra::TableScan& scan,
               const Demand& demand, Consumer consume) {
  TableScanTranslator(producer, scope, scan, demand).produce(consume);
}

}  // namespace tine::compiler
