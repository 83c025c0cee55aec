#include "runtime/window/window.hpp"

#include <optional>
#include <utility>
#include <vector>

#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/groups.hpp"
#include "compiler/operators/materialized.hpp"
#include "compiler/operators/translators.hpp"

namespace tine::compiler {
namespace {

/// Materialises each row with everything that the window functions read, and room for their
/// results, which runtime::Window fills in a partition at a time.
class WindowTranslator {
 public:
  WindowTranslator(Producer& producer, Scope& scope, const algebra::Window& window,
                   const Demand& demand)
      : producer_(producer), scope_(scope), window_(window), demand_(demand) {
    layout_.add_columns(producer.nullability, window.input(), demand.columns);
  }

  void produce(Consumer consume) {
    using runtime::Window;
    const runtime::WindowSpec* spec = make_spec();
    const ir::Value state =
        producer_.open<&runtime::open_state<Window, const runtime::WindowSpec*, bool>>(
            scope_, spec, producer_.can_fork());
    const StoredTuples tuples(producer_, scope_, state, layout_.size());
    // With no keys at all, the rows are numbered in the order in which they come.
    const Demand below{demand_.through(window_).columns, !spec->sort.keys.empty()};
    if (window_.leading_rows > 0) open_leaders();
    producer_.produce(scope_, window_.input(), below, [&](Scope& row) {
      const ir::Label next = row.builder().block("next");
      const ir::Value tuple = leaders_ ? admit(row, state, next) : tuples.append(row);
      layout_.store_columns(row, tuple);
      for (const Input& input : inputs_) store_input(row, input, tuple);
      row.builder().enter(next);
    });
    if (leaders_) leaders_->close(scope_);
    scope_.builder().call<&Window::split>(state);
    producer_.for_each_morsel(scope_, window_, demand_, state, [&](Scope& scope, ir::Value morsel) {
      ir::Builder& b = scope.builder();
      const ir::Value range =
          b.call<&Window::evaluate>(producer_.import(scope, state), scope.worker(), morsel);
      for_each_in_range(scope, range, sizeof(runtime::SortEntry), [&](Scope& row, ir::Value entry) {
        const ir::Value tuple = b.load(ir::Kind::Ptr, entry);
        layout_.define_columns(row, tuple);
        for (const auto& [column, field] : results_) row.define(column, load_field(field, tuple));
        consume(row);
      });
    });
    producer_.close(scope_, state);
  }

 private:
  struct Input {
    const algebra::Expression* value;
    TupleField field;
    std::optional<TupleField>
        filter;  ///< An earlier input: the value is computed only if that is true.
  };

  /// Each worker keeps the runtime::LeadingRows of each partition. They are never merged.
  void open_leaders() {
    leaders_.emplace(producer_);
    for (const algebra::ExpressionPtr& key : window_.partition)
      leaders_->add_key(key->type, producer_.nullability.may_be_null(window_.input(), *key));
    leaders_offset_ =
        leaders_->layout().reserve(window_.leading_rows * sizeof(runtime::LeadingRow));
    leaders_->open(scope_, window_.estimated_rows / window_.leading_rows, producer_.can_fork(),
                   [](Scope&, ir::Value, ir::Value) {});
  }

  /// The tuple for a row, unless it leaves for `skip` because enough others come before it.
  ir::Value admit(Scope& row, ir::Value window, ir::Label skip) const {
    using runtime::LeadingRow;
    ir::Builder& b = row.builder();
    const algebra::SortKey& key = window_.order.front();
    const SqlValue value = evaluate(row, *key.value);
    const ir::Value order = b.choose(
        value.is_null(), [&] { return b.i64(key.nulls_first ? INT64_MIN : INT64_MAX); },
        [&] { return key.descending ? ~rough_order(value) : rough_order(value); });
    const ir::Value leaders =
        leaders_->find_or_insert(row, evaluate_all(row, window_.partition), [](ir::Value) {}) +
        leaders_offset_;
    const ir::Value last = leaders + (window_.leading_rows - 1) * sizeof(LeadingRow);
    const ir::Value is_full = b.load(ir::Kind::Ptr, last, offsetof(LeadingRow, tuple)) != 0;
    b.jump_if(is_full & (order > b.load(ir::Kind::I64, last, offsetof(LeadingRow, order))), skip);
    return b.call<&runtime::Window::admit>(producer_.import(row, window), row.worker(), leaders,
                                           window_.leading_rows, order);
  }

  void store_input(Scope& row, const Input& input, ir::Value tuple) const {
    const auto store = [&] {
      layout_.store_value(row, input.field, evaluate(row, *input.value), tuple);
    };
    if (!input.filter) return store();
    row.builder().if_then(load_field(*input.filter, tuple).is_true(), store);
  }

  TupleField add_input(const algebra::ExpressionPtr& value, std::optional<TupleField> filter = {}) {
    const TupleField field = layout_.add_value(producer_.nullability, window_.input(), *value);
    inputs_.push_back({value.get(), field, filter});
    return field;
  }

  runtime::FrameBoundSpec make_bound_spec(const algebra::Frame::Bound& bound) {
    return {bound.edge, bound.offset ? add_input(bound.offset) : TupleField()};
  }

  runtime::WindowCallSpec make_call_spec(const algebra::WindowCall& call) {
    const auto filter = call.filter ? std::optional(add_input(call.filter)) : std::nullopt;
    std::vector<TupleField> arguments;
    for (const algebra::ExpressionPtr& argument : call.arguments)
      arguments.push_back(add_input(argument, filter));
    results_.emplace_back(call.result.id, layout_.add(call.result.type, true));
    return {.function = call.function,
            .aggregate = call.aggregate,
            .arguments = scope_.builder().pool().add_array(arguments),
            .filter = filter,
            .result = results_.back().second,
            .unit = call.frame.unit,
            .exclusion = call.frame.exclusion,
            .start = make_bound_spec(call.frame.start),
            .end = make_bound_spec(call.frame.end)};
  }

  const runtime::WindowSpec* make_spec() {
    std::vector<runtime::SortField> keys;
    for (const algebra::ExpressionPtr& key : window_.partition) keys.push_back({add_input(key)});
    for (const algebra::SortKey& key : window_.order) {
      keys.push_back({add_input(key.value), key.descending, key.nulls_first});
    }
    std::vector<runtime::WindowCallSpec> calls;
    for (const algebra::WindowCall& call : window_.calls) {
      if (demand_.columns.contains(call.result.id)) calls.push_back(make_call_spec(call));
    }
    runtime::ConstantPool& pool = scope_.builder().pool();
    return pool.add(runtime::WindowSpec{{layout_.size(), pool.add_array(keys)},
                                        static_cast<uint32_t>(window_.partition.size()),
                                        pool.add_array(calls)});
  }

  Producer& producer_;
  Scope& scope_;
  const algebra::Window& window_;
  const Demand& demand_;
  TupleLayout layout_;
  std::vector<Input> inputs_;
  std::optional<Groups> leaders_;
  uint32_t leaders_offset_ = 0;
  std::vector<std::pair<algebra::ColumnId, TupleField>> results_;
};

}  // namespace

void translate(Producer& producer, Scope& scope, const algebra::Window& window,
               const Demand& demand, Consumer consume) {
  WindowTranslator(producer, scope, window, demand).produce(consume);
}

}  // namespace tine::compiler
