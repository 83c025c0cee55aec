#include "binder/query/windows.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "binder/expression/collations.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/functions.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/aggregate_lowering.hpp"
#include "binder/query/aggregates.hpp"
#include "binder/query/window_definition.hpp"

namespace tine::binder {
namespace {

using algebra::WindowCall;
using algebra::WindowFunction;

struct WindowFunctionEntry {
  std::string_view name;
  WindowFunction function;
  size_t least_arguments = 0;
  size_t most_arguments = 0;
};

constexpr WindowFunctionEntry kWindowFunctions[] = {
    {"row_number", WindowFunction::RowNumber},
    {"rank", WindowFunction::Rank},
    {"dense_rank", WindowFunction::DenseRank},
    {"percent_rank", WindowFunction::PercentRank},
    {"cume_dist", WindowFunction::CumeDist},
    {"ntile", WindowFunction::Ntile, 1, 1},
    {"lag", WindowFunction::Lag, 1, 3},
    {"lead", WindowFunction::Lead, 1, 3},
    {"first_value", WindowFunction::FirstValue, 1, 1},
    {"last_value", WindowFunction::LastValue, 1, 1},
    {"nth_value", WindowFunction::NthValue, 2, 2},
};

const WindowFunctionEntry* find_window_function(std::string_view name) {
  const auto* found = std::ranges::find(kWindowFunctions, name, &WindowFunctionEntry::name);
  return found != std::ranges::end(kWindowFunctions) ? found : nullptr;
}

/// Calls with the same partitions and order share an operator.
algebra::Window& window_for(Scope& scope, const WindowDefinition& definition) {
  for (size_t i = scope.windows.size(); i-- > 0;) {
    algebra::Window& window = *scope.windows[i];
    const auto is_same_key = [](const auto& a, const auto& b) { return is_same(a, b); };
    if (std::ranges::equal(window.partition, definition.partition, is_same_key) &&
        is_same(window.order, definition.order)) {
      return window;
    }
  }
  algebra::Window& window = *scope.windows.emplace_back(algebra::make<algebra::Window>());
  window.partition = definition.partition;
  window.order = definition.order;
  return window;
}

bool is_same_frame(const algebra::Frame& a, const algebra::Frame& b) {
  return a.unit == b.unit && a.exclusion == b.exclusion && a.start.edge == b.start.edge &&
         a.end.edge == b.end.edge && is_same(a.start.offset, b.start.offset) &&
         is_same(a.end.offset, b.end.offset);
}

ExpressionPtr add_window_call(Context& context, algebra::Window& window, WindowCall call,
                              Type result) {
  for (const WindowCall& known : window.calls) {
    if (known.function == call.function && known.aggregate == call.aggregate &&
        is_same(known.filter, call.filter) && is_same_frame(known.frame, call.frame) &&
        std::ranges::equal(known.arguments, call.arguments,
                           [](const auto& a, const auto& b) { return is_same(a, b); })) {
      return reference(known.result);
    }
  }
  call.result = context.new_column(result);
  return reference(window.calls.emplace_back(std::move(call)).result);
}

class FrameSink : public AggregateSink {
 public:
  FrameSink(Scope& scope, algebra::Window& window, WindowCall clauses)
      : scope_(scope), window_(window), clauses_(std::move(clauses)) {}

  bool is_distinct() const override { return false; }

  ExpressionPtr add(algebra::AggregateFunction function, Type result,
                    ExpressionPtr argument) override {
    WindowCall call = clauses_;
    call.aggregate = function;
    if (argument) call.arguments = {std::move(argument)};
    return add_window_call(scope_.context, window_, std::move(call), result);
  }

 private:
  Scope& scope_;
  algebra::Window& window_;
  WindowCall clauses_;
};

void check_window_syntax(const Scope& scope, std::string_view name, const pg::FuncCall& call) {
  if (call.over == nullptr) {
    if (call.agg_within_group) throw not_supported("a hypothetical-set aggregate");
    throw Error(sqlstate::kWrongObjectType, "window function {} requires an OVER clause", name);
  }
  if (scope.clause == Clause::AggregateArgument) {
    throw Error(sqlstate::kGroupingError,
                "aggregate function calls cannot contain window function calls");
  }
  if (scope.clause != Clause::SelectList) {
    throw Error(sqlstate::kWindowingError, "window functions are not allowed in {}",
                describe(scope.clause));
  }
  if (call.agg_distinct) throw not_supported("DISTINCT in a window function");
  if (call.n_agg_order > 0 || is_ordered_set_aggregate(name)) {
    throw not_supported("an ordered aggregate as a window function");
  }
  if (pg::is_set(call.agg_filter) && !is_aggregate(name)) {
    throw not_supported("FILTER in a window function that is not an aggregate");
  }
}

/// Converts the arguments, supplies those left out, and returns the result's type if they suit.
std::optional<Type> type_window_call(Context& context, WindowFunction function,
                                     Expressions& arguments) {
  const auto make_integer = [&](ExpressionPtr& value) {
    if (!can_coerce(value->type, TypeId::Integer, CastContext::Implicit)) return false;
    value = coerce(context, value, TypeId::Integer);
    return true;
  };
  switch (function) {
    case WindowFunction::PercentRank:
    case WindowFunction::CumeDist: return TypeId::Double;
    case WindowFunction::Ntile:
      return make_integer(arguments[0]) ? std::optional<Type>(TypeId::Integer) : std::nullopt;
    case WindowFunction::Lag:
    case WindowFunction::Lead: {
      if (arguments.size() < 2) arguments.push_back(integer_constant(1));
      if (arguments.size() < 3) arguments.push_back(null_of(TypeId::Unknown));
      if (!make_integer(arguments[1]) || !common_type(arguments[0]->type, arguments[2]->type)) {
        return std::nullopt;
      }
      Expressions values{arguments[0], arguments[2]};
      const Type type = unify(context, values, "lag or lead", Scales::Keep);
      arguments = {values[0], arguments[1], values[1]};
      return type;
    }
    case WindowFunction::NthValue:
      if (!make_integer(arguments[1])) return std::nullopt;
      [[fallthrough]];
    case WindowFunction::FirstValue:
    case WindowFunction::LastValue:
      arguments[0] = with_type(context, arguments[0]);
      return arguments[0]->type;
    default: return TypeId::BigInt;
  }
}

}  // namespace

bool is_window_function(std::string_view name) { return find_window_function(name) != nullptr; }

ExpressionPtr bind_window_call(Scope& scope, std::string_view name, const pg::FuncCall& call) {
  Context& context = scope.context;
  check_window_syntax(scope, name, call);
  const WindowDefinition definition = bind_window_definition(scope, *call.over);
  const Override in_arguments(scope.clause, Clause::WindowArgument);
  Expressions arguments = bind_aggregate_arguments(scope, name, call);
  WindowCall bound{.filter = bind_aggregate_filter(scope, call), .frame = definition.frame};
  compute_volatile_inputs(context, scope.window_inputs, bound.filter, arguments);
  algebra::Window& window = window_for(scope, definition);

  const WindowFunctionEntry* entry = find_window_function(name);
  if (entry == nullptr) {
    FrameSink sink(scope, window, std::move(bound));
    return inherit_collation(context, lower_aggregate(context, name, arguments, sink), arguments);
  }
  std::optional<Type> result;
  if (arguments.size() >= entry->least_arguments && arguments.size() <= entry->most_arguments) {
    result = type_window_call(context, entry->function, arguments);
  }
  if (!result) throw no_such_function(name, arguments);
  bound.function = entry->function;
  bound.arguments = std::move(arguments);
  return add_window_call(context, window, std::move(bound), *result);
}

void check_named_windows(Scope& scope) {
  for (size_t i = 0; i < scope.named_windows.size(); ++i) {
    const pg::WindowDef& entry = *scope.named_windows[i]->window_def;
    for (const pg::Node* earlier : scope.named_windows.first(i)) {
      if (std::string_view(earlier->window_def->name) != entry.name) continue;
      throw Error(sqlstate::kWindowingError, "window \"{}\" is already defined", entry.name)
          .at(entry.location);
    }
    bind_window_definition(scope, entry);
  }
}

}  // namespace tine::binder
