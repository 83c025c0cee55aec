#include "binder/expression/functions.hpp"

#include <algorithm>
#include <utility>

#include "binder/expression/collations.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/aggregate_lowering.hpp"
#include "binder/query/aggregates.hpp"
#include "binder/query/table_functions.hpp"
#include "binder/query/windows.hpp"
#include "functions/registry.hpp"
#include "types/type_info.hpp"

namespace tine::binder {
namespace {

/// Null unless the field is a literal.
ExpressionPtr bind_extract(Scope& scope, const pg::FuncCall& call) {
  const pg::AConst* field = PG_AS(*call.args[0], A_CONST, a_const);
  if (field == nullptr || field->val_case != PG_QUERY__A__CONST__VAL_SVAL) return nullptr;
  ExpressionPtr source = bind_expression(scope, *call.args[1]);
  const ResolvedFunction resolved = resolve_extract(field->sval->sval, source->type);
  return invoke(scope.context, resolved, {std::move(source)});
}

ExpressionPtr call_with_precision(Context& context, std::string_view name, int32_t precision) {
  ExpressionPtr now = invoke(context, name, {});
  if (precision < 0) return now;
  const Type type = Type::with_length(now->type.id, std::min(precision, 6));
  return coerce(context, std::move(now), type, CastContext::Explicit);
}

}  // namespace

void refuse_aggregate_syntax(const pg::FuncCall& call, std::string_view name) {
  const char* used = nullptr;
  if (call.agg_star) used = "*";
  if (call.agg_distinct) used = "DISTINCT";
  if (call.n_agg_order > 0) used = call.agg_within_group ? "WITHIN GROUP" : "ORDER BY";
  if (pg::is_set(call.agg_filter)) used = "FILTER";
  if (call.over != nullptr) used = "OVER";
  if (used == nullptr) return;
  if (!is_function(name) && !is_table_function(name)) throw no_such_function(name, {});
  throw Error(sqlstate::kWrongObjectType, "{} specified, but {} is not an aggregate function", used,
              name);
}

ExpressionPtr bind_function(Scope& scope, const pg::FuncCall& call) {
  Context& context = scope.context;
  const std::string name = built_in_name(PG_LIST(call, funcname));
  if (call.func_variadic) throw not_supported("VARIADIC");
  if (is_window_function(name) || (call.over != nullptr && is_aggregate(name))) {
    return bind_window_call(scope, name, call);
  }
  if (is_aggregate(name)) return bind_aggregate(scope, name, call);
  refuse_aggregate_syntax(call, name);
  if (returns_set(call)) return bind_set_function(scope, call).value;
  if (name == "extract" && call.n_args == 2) {
    if (ExpressionPtr extracted = bind_extract(scope, call)) return extracted;
  }

  Expressions arguments = bind_expressions(scope, PG_LIST(call, args));
  if (!is_function(name)) {
    // A type's name is also that of the cast to it.
    const std::optional<Type> type = arguments.size() == 1 ? find_type(name) : std::nullopt;
    if (type && can_coerce(arguments.front()->type, *type, CastContext::Explicit)) {
      return cast_keeping_collation(context, std::move(arguments.front()), *type);
    }
    if (context.catalog.find_procedure({{}, name}, *context.origin.path) != nullptr) {
      throw Error(sqlstate::kWrongObjectType, "{} is a procedure", name)
          .with_hint("To call a procedure, use CALL.");
    }
  }
  return invoke(context, name, std::move(arguments));
}

ExpressionPtr bind_value_function(Scope& scope, const pg::SQLValueFunction& function) {
  Context& context = scope.context;
  switch (function.op) {
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_DATE:
      return invoke(context, "current_date", {});
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_TIMESTAMP:
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_TIMESTAMP_N:
      return call_with_precision(context, "now", function.typmod);
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_LOCALTIMESTAMP:
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_LOCALTIMESTAMP_N:
      return call_with_precision(context, "localtimestamp", function.typmod);
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_LOCALTIME:
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_LOCALTIME_N:
      return coerce(context, call_with_precision(context, "localtimestamp", function.typmod),
                    TypeId::Time, CastContext::Explicit);
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_TIME:
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_TIME_N:
      throw not_supported("time with time zone").with_hint("Use LOCALTIME or CURRENT_TIMESTAMP.");
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_SESSION_USER:
      return invoke(context, "session_user", {});
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_CATALOG:
      return invoke(context, "current_database", {});
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_SCHEMA:
      return invoke(context, "current_schema", {});
    default: return invoke(context, "current_user", {});
  }
}

std::string built_in_name(pg::List name, std::string_view kind) {
  if (name.size() == 1) return std::string(pg::string(*name.front()));
  pg::QualifiedName parts = pg::qualified_name(name);
  if (parts.schema != "pg_catalog" && parts.schema != "information_schema") {
    throw Error(sqlstate::kUndefinedFunction, "{} {} does not exist", kind, parts.to_string());
  }
  return std::move(parts.name);
}

Error no_such_function(std::string_view name, const Expressions& arguments, std::string_view kind) {
  std::string types;
  for (const ExpressionPtr& argument : arguments) {
    types.append(types.empty() ? "" : ", ").append(type_name(argument->type));
  }
  return Error(sqlstate::kUndefinedFunction, "{} {}({}) does not exist", kind, name, types)
      .with_hint(fmt::format("No {} matches the given name and argument types. You might need to "
                             "add explicit type casts.",
                             kind));
}

}  // namespace tine::binder
