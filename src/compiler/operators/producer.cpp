#include "compiler/operators/producer.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cstddef>

#include "algebra/analysis.hpp"
#include "base/scope_exit.hpp"
#include "catalog/table.hpp"
#include "compiler/operators/pipeline.hpp"
#include "compiler/operators/translators.hpp"
#include "runtime/execution.hpp"
#include "runtime/ordered_row_sender.hpp"
#include "runtime/pipeline.hpp"

namespace tine::compiler {
namespace {

const runtime::OperatorState* top_state(const runtime::Worker& worker) noexcept {
  return worker.states.top();
}

void unwind_states(runtime::Worker& worker, const runtime::OperatorState* top) noexcept {
  worker.states.unwind_to(top);
}

void close_state(runtime::Worker& worker, const runtime::OperatorState* state) noexcept {
  worker.states.pop(state);
}

int64_t clock_nanoseconds() noexcept {
  return std::chrono::steady_clock::now().time_since_epoch() / std::chrono::nanoseconds(1);
}

std::string pipeline_name(const algebra::Operator& source) {
  const algebra::TableAccess* access = algebra::table_access(source);
  return access ? "scan_" + access->table->name : fmt::format("operator_{}", source.number);
}

/// The first operator from the root down that does more than pass on rows one by one.
const algebra::Operator& source_of_result(const algebra::Operator& root) {
  const bool passes_on =
      root.kind == algebra::OperatorKind::Map || root.kind == algebra::OperatorKind::Filter;
  return passes_on ? source_of_result(root.input()) : root;
}

}  // namespace

Demand Demand::through(const algebra::Operator& op) const {
  return {columns | algebra::used_columns(op), concurrent, join_filters};
}

void Producer::produce(Scope& scope, const algebra::Operator& op, const Demand& demand,
                       Consumer consume) {
  ++translations_[&op];
  const auto consume_row = [&](Scope& row) {
    if (options_.count_rows) count_row(row, op);
    ++open_consumers_;
    const ScopeExit leave([&] { --open_consumers_; });
    consume(row);
  };
  algebra::dispatch(op,
                    [&](const auto& own) { translate(*this, scope, own, demand, consume_row); });
}

void Producer::produce_until(Scope& scope, const algebra::Operator& op,
                             const algebra::ColumnSet& columns,
                             FunctionRef<void(Scope&, ir::Label)> consume) {
  ir::Builder& b = scope.builder();
  StateMark mark(*this, scope);
  const ir::Label stop = b.block("stop");
  produce(scope, op, {columns}, [&](Scope& row) { consume(row, stop); });
  b.enter(stop);
  mark.unwind();
}

void Producer::send_rows(Scope& scope, const algebra::Query& query) {
  using runtime::OrderedRowSender;
  const size_t width = query.output.size();
  ir::Value writer;
  if (can_fork()) {
    const std::span types = scope.builder().pool().make_array<Type>(width);
    for (size_t i = 0; i < width; ++i) types[i] = query.output[i].type;
    writer = open<&runtime::open_state<OrderedRowSender, const Type*, size_t>>(scope, types.data(),
                                                                               width);
    result_source_ = &source_of_result(*query.root);
  }

  produce(scope, *query.root, {algebra::ColumnSet(query.output), true}, [&](Scope& row) {
    ir::Builder& b = row.builder();
    std::vector<SqlValue> values;
    for (const algebra::Column& column : query.output) values.push_back(row.column(column.id));
    const ir::Value datums = spill_datums(b, values);
    if (!pipeline_) {
      b.call<&runtime::send_row>(row.worker(), datums, width);
      return;
    }
    b.call<&OrderedRowSender::add>(import(row, writer), row.worker(), pipeline_->morsel(), datums);
    pipeline_->at_exit(&query, [this, writer](Scope& end) {
      end.builder().call<&OrderedRowSender::finish_morsel>(
          import(end, writer), end.worker(), pipeline_->morsel(), pipeline_->source());
    });
  });
  if (writer.exists()) close(scope, writer);
}

ir::Value Producer::import(Scope& scope, ir::Value value) {
  return &value.builder() == &scope.builder() ? value : pipeline_->import(value);
}

ir::Value Producer::local(Scope& scope, ir::Value array, size_t element_size) {
  if (&array.builder() == &scope.builder()) return array;
  const ir::Value first = pipeline_->import(array);
  return pipeline_->hoist(array.handle(), [&] {
    const ir::Value index =
        scope.builder().load(ir::Kind::I32, scope.worker(), offsetof(runtime::Worker, index));
    return first + index.zero_extend() * element_size;
  });
}

void Producer::close(Scope& scope, ir::Value state) {
  scope.builder().call<&close_state>(scope.worker(), state);
}

void Producer::for_each_morsel(Scope& scope, const algebra::Operator& op, const Demand& demand,
                               ir::Value source, FunctionRef<void(Scope&, ir::Value)> body) {
  ir::Builder& b = scope.builder();
  const bool timed = options_.count_rows && open_consumers_ == 0;
  const ir::Value start = timed ? b.call<&clock_nanoseconds>() : ir::Value();
  if (forks_for(demand)) {
    Pipeline outlined(scope, pipeline_name(op), source);
    pipeline_ = &outlined;
    const ScopeExit leave([&] { pipeline_ = nullptr; });
    body(outlined.scope(), outlined.morsel());
    outlined.launch();
  } else {
    const ir::Value count = b.call<&runtime::MorselSource::morsel_count>(import(scope, source));
    b.for_range(0, count, [&](ir::Value morsel, ir::Loop) {
      poll_interrupt(scope);
      body(scope, morsel);
    });
  }
  if (timed) {
    b.call<&runtime::Execution::add_time>(scope.execution(), op.number,
                                          b.call<&clock_nanoseconds>() - start);
  }
}

void Producer::count_row(Scope& scope, const algebra::Operator& op) {
  ir::Builder& b = scope.builder();
  if (!pipeline_) {
    b.call<&runtime::Execution::count_rows>(scope.execution(), op.number, 1);
    return;
  }
  pipeline_->count(&op.number, [&op](Scope& end, ir::Value rows) {
    end.builder().call<&runtime::Execution::count_rows>(end.execution(), op.number, rows);
  });
}

StateMark::StateMark(Producer& producer, Scope& scope)
    : producer_(producer),
      scope_(scope),
      opened_before_(producer.states_opened_),
      place_(scope.builder().placeholder()) {}

void StateMark::unwind() {
  if (producer_.states_opened_ == opened_before_) return;
  ir::Builder& b = scope_.builder();
  if (!top_.exists()) b.fill(place_, [&] { top_ = b.call<&top_state>(scope_.worker()); });
  b.call<&unwind_states>(scope_.worker(), top_);
}

}  // namespace tine::compiler
