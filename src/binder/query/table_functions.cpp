#include "binder/query/table_functions.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/functions.hpp"
#include "binder/expression/names.hpp"
#include "binder/expression/typing.hpp"
#include "functions/registry.hpp"

namespace tine::binder {
namespace {

bool is_same_call(const algebra::FunctionScan& a, const algebra::FunctionScan& b) {
  return a.function == b.function &&
         std::ranges::equal(a.arguments, b.arguments, [](const auto& x, const auto& y) {
           return equal(*x, *y) && algebra::volatility(*x) != Volatility::Volatile;
         });
}

/// HyPerScript's sequence(a, b) is a series whose column is called "index".
void bind_from_call(Scope& scope, const pg::FuncCall& call, std::vector<SetFunction>& functions) {
  Context& context = scope.context;
  const std::string name = built_in_name(PG_LIST(call, funcname));
  refuse_aggregate_syntax(call, name);
  Expressions arguments = bind_expressions(scope, PG_LIST(call, args));
  if (name == "sequence" && arguments.size() == 2) {
    functions.push_back(call_table_function(context, "generate_series", std::move(arguments)));
    functions.back().fields.front().name = "index";
    return;
  }
  functions.push_back(call_table_function(context, name, std::move(arguments)));
}

bool is_from_function(const pg::Node& node) {
  const pg::FuncCall* call = PG_AS(node, FUNC_CALL, func_call);
  return call != nullptr &&
         (returns_set(*call) || pg::string(*call->funcname[call->n_funcname - 1]) == "sequence");
}

BoundQuery bind_scalar_item(Scope& scope, const pg::Node& call, bool numbered) {
  BoundQuery query{single_row(), {{column_name(call), bind_expression(scope, call)}}};
  if (numbered) query.fields.push_back({"ordinality", bigint_constant(1)});
  materialize(scope.context, query);
  return query;
}

}  // namespace

bool returns_set(const pg::FuncCall& call) {
  return is_table_function(pg::string(*call.funcname[call.n_funcname - 1]));
}

SetFunction call_table_function(Context& context, std::string_view name, Expressions arguments) {
  const ResolvedTableFunction resolved = resolve_table_function(name, types_of(arguments));
  SetFunction result{algebra::make<algebra::FunctionScan>()};
  result.scan->function = resolved.function;
  for (size_t i = 0; i < arguments.size(); ++i) {
    result.scan->arguments.push_back(
        coerce(context, std::move(arguments[i]), resolved.arguments[i], CastContext::Assignment));
  }
  for (const NamedType& column : resolved.columns) {
    result.scan->columns.push_back(context.new_column(column.type));
    result.fields.push_back({column.name, reference(result.scan->columns.back())});
  }
  return result;
}

Field bind_set_function(Scope& scope, const pg::FuncCall& call) {
  if (scope.clause != Clause::SelectList && scope.clause != Clause::GroupBy &&
      !(scope.clause == Clause::Values && scope.is_sole_inserted_row)) {
    throw Error(sqlstate::kFeatureNotSupported, "set-returning functions are not allowed in {}",
                describe(scope.clause));
  }
  const std::string name = built_in_name(PG_LIST(call, funcname));
  refuse_aggregate_syntax(call, name);
  const Override keep(scope.context.keep_literals, true);
  SetFunction function =
      call_table_function(scope.context, name, bind_expressions(scope, PG_LIST(call, args)));
  auto& known = scope.set_functions;
  auto same = std::ranges::find_if(
      known, [&](const SetFunction& other) { return is_same_call(*other.scan, *function.scan); });
  if (same == known.end()) same = known.insert(known.end(), std::move(function));
  const Fields& fields = same->fields;
  if (fields.size() == 1) return {name, fields.front().value};
  return {name, record_text(scope.context, values_of(fields)), fields};
}

void refuse_set_functions(const Scope& scope, const Expressions& values,
                          std::string_view construct) {
  for (const SetFunction& function : scope.set_functions) {
    const algebra::ColumnSet results = produced_set(*function.scan);
    for (const ExpressionPtr& value : values) {
      if (!used_columns(*value).intersects(results)) continue;
      throw Error(sqlstate::kFeatureNotSupported, "set-returning functions are not allowed in {}",
                  construct)
          .with_hint("Move the function into a LATERAL item of FROM.");
    }
  }
}

void add_set_functions(Scope& scope, OperatorPtr& plan) {
  std::vector<SetFunction> pending = std::exchange(scope.set_functions, {});
  while (!pending.empty()) {
    // A call whose argument holds another waits for the next round.
    algebra::ColumnSet unavailable;
    for (const SetFunction& function : pending) unavailable |= produced_set(*function.scan);
    std::vector<SetFunction> ready;
    std::vector<SetFunction> waiting;
    for (SetFunction& function : pending) {
      (free_columns(*function.scan).intersects(unavailable) ? waiting : ready)
          .push_back(std::move(function));
    }
    add_join(plan, zip_functions(scope.context, std::move(ready), false).plan, true);
    plan->as<algebra::Join>()->lazy = true;  // Which keeps the values of a row together, in order.
    pending = std::move(waiting);
  }
}

BoundQuery zip_functions(Context& context, std::vector<SetFunction> functions, bool numbered) {
  BoundQuery result;
  ExpressionPtr number;
  for (SetFunction& function : functions) {
    std::ranges::move(function.fields, std::back_inserter(result.fields));
    if (functions.size() == 1 && !numbered)
      return {std::move(function.scan), std::move(result.fields)};
    function.scan->ordinality = context.new_column(TypeId::BigInt);
    const ExpressionPtr own_number = reference(*function.scan->ordinality);
    if (!number) {
      result.plan = std::move(function.scan);
      number = own_number;
      continue;
    }
    add_join(result.plan, std::move(function.scan), false, algebra::JoinKind::Full,
             algebra::compare(Comparison::Equal, number, own_number));
    std::vector<Definition> merged;
    number = context.define(merged, coalesce(number, own_number));
    add_map(result.plan, std::move(merged));
  }
  if (functions.size() > 1) add_sort(result.plan, {{number}});
  if (numbered) result.fields.push_back({"ordinality", number});
  return result;
}

BoundQuery bind_function_item(Scope& scope, const pg::RangeFunction& item) {
  std::vector<SetFunction> functions;
  BoundQuery result;
  for (const pg::Node* entry : PG_LIST(item, functions)) {
    const pg::List parts = pg::items(*entry);
    const pg::Node& call = *parts[0];
    if (item.n_coldeflist > 0 || (parts.size() > 1 && !pg::items(*parts[1]).empty())) {
      throw not_supported("a column definition list").at(pg::location(call));
    }
    if (is_from_function(call)) {
      at_location(pg::location(call), [&] { bind_from_call(scope, *call.func_call, functions); });
    } else if (item.n_functions == 1) {
      result = bind_scalar_item(scope, call, item.ordinality != 0);
    } else {
      throw not_supported("a scalar function in ROWS FROM").at(pg::location(call));
    }
  }
  if (!result.plan)
    result = zip_functions(scope.context, std::move(functions), item.ordinality != 0);

  // The one column of a function that does not name it goes by the alias.
  const pg::Node& first = *pg::items(*item.functions[0])[0];
  if (item.alias != nullptr && result.fields.size() == (item.ordinality ? 2U : 1U) &&
      result.fields.front().name == column_name(first)) {
    result.fields.front().name = item.alias->aliasname;
  }
  return result;
}

}  // namespace tine::binder
