#include "binder/expression/calls.hpp"

#include <algorithm>
#include <utility>

#include "algebra/analysis.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/functions.hpp"
#include "binder/expression/names.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/relations.hpp"
#include "binder/query/table_functions.hpp"
#include "types/type_info.hpp"

namespace tine::binder {
namespace {

std::string describe_signature(const catalog::Procedure& procedure) {
  std::string names;
  for (const catalog::Parameter& parameter : procedure.parameters) {
    names.append(names.empty() ? "" : ", ")
        .append(parameter.is_table() ? "table " : "")
        .append(parameter.name);
  }
  return fmt::format("The procedure is {}({}).", procedure.name, names);
}

/// The arguments in the order of the parameters.
std::vector<const pg::Node*> match_arguments(const pg::FuncCall& call,
                                             const catalog::Procedure& callee) {
  const auto& parameters = callee.parameters;
  const auto mismatch = [&] {
    return Error(sqlstate::kUndefinedFunction, "procedure {} does not exist with these arguments",
                 callee.name)
        .with_hint(describe_signature(callee));
  };
  if (call.n_args != parameters.size() || call.agg_star || call.agg_distinct ||
      call.func_variadic || call.n_agg_order > 0 || call.over != nullptr ||
      pg::is_set(call.agg_filter)) {
    throw mismatch();
  }
  std::vector<const pg::Node*> arguments(parameters.size());
  for (size_t i = 0; i < call.n_args; ++i) {
    const auto* named = PG_AS(*call.args[i], NAMED_ARG_EXPR, named_arg_expr);
    const size_t place =
        named == nullptr ? i
                         : std::ranges::find(parameters, named->name, &catalog::Parameter::name) -
                               parameters.begin();
    if (place == arguments.size() || arguments[place] != nullptr) throw mismatch();
    arguments[place] = named != nullptr ? named->arg : call.args[i];
  }
  return arguments;
}

class TableArgumentBinder {
 public:
  TableArgumentBinder(Context& context, const catalog::Parameter& table)
      : context_(context), table_(table), scope_(context, nullptr) {
    scope_.clause = Clause::Values;
  }

  algebra::Query bind(const pg::Node& node) {
    BoundQuery query = bind_rows(node);
    check_width(query.fields.size());
    for (size_t i = 0; i < query.fields.size(); ++i) {
      query.fields[i].value = for_column(i, query.fields[i].value);
    }
    return to_query(context_, std::move(query));
  }

 private:
  BoundQuery bind_rows(const pg::Node& node) {
    const pg::SubLink* link = PG_AS(node, SUB_LINK, sub_link);
    if (link != nullptr && link->sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXPR_SUBLINK) {
      const pg::SelectStmt& select = *link->subselect->select_stmt;
      return is_plain_values(select) ? bind_values(select) : bind_query(context_, nullptr, select);
    }
    const pg::FuncCall* call = PG_AS(node, FUNC_CALL, func_call);
    if (call != nullptr && returns_set(*call)) return bind_function_rows(*call);
    const Variables* variables = context_.origin.variables;
    if (const auto index = variables ? variables->find_table(bare_name(node)) : std::nullopt) {
      return scan_table_parameter(context_, *index);
    }
    throw Error(sqlstate::kDatatypeMismatch, "parameter \"{}\" takes a table", table_.name)
        .with_hint(
            "Pass VALUES, a query in parentheses, or unnest() of one array for each column.");
  }

  BoundQuery bind_values(const pg::SelectStmt& select) {
    std::vector<Expressions> rows;
    for (const pg::List items : values_rows(select)) {
      check_width(items.size());
      Expressions& row = rows.emplace_back(bind_expressions(scope_, items));
      for (size_t i = 0; i < row.size(); ++i) row[i] = for_column(i, row[i]);
    }
    return make_values(scope_, std::move(rows));
  }

  BoundQuery bind_function_rows(const pg::FuncCall& call) {
    const std::string name = built_in_name(PG_LIST(call, funcname));
    scope_.clause = Clause::From;
    Expressions arguments = bind_expressions(scope_, PG_LIST(call, args));
    if (name == "unnest") {
      check_width(arguments.size());
      for (size_t i = 0; i < arguments.size(); ++i) {
        if (arguments[i]->type.id != TypeId::Unknown) continue;
        arguments[i] =
            coerce(context_, arguments[i], array_type(table_.columns[i].type.unmodified()));
      }
    }
    SetFunction rows = call_table_function(context_, name, std::move(arguments));
    return {std::move(rows.scan), std::move(rows.fields)};
  }

  void check_width(size_t width) const {
    if (width == table_.columns.size()) return;
    throw Error(sqlstate::kDatatypeMismatch,
                "parameter \"{}\" has {} columns, but its argument has {}", table_.name,
                table_.columns.size(), width);
  }

  ExpressionPtr for_column(size_t index, ExpressionPtr value) const {
    const catalog::Parameter& column = table_.columns[index];
    return coerce_to_target(context_, std::move(value), column.type, column.name);
  }

  Context& context_;
  const catalog::Parameter& table_;
  Scope scope_;
};

}  // namespace

ExpressionPtr evaluate_in_steps(Scope& scope, ExpressionPtr value, Variables& variables,
                                Steps& steps) {
  if (scope.precomputed.empty() && !has_subquery(*value)) return value;
  const uint32_t temporary = variables.add_temporary({.type = value->type});
  BoundQuery query{single_row(), {{{}, std::move(value)}}};
  add_map(query.plan, std::exchange(scope.precomputed, {}));
  steps.push_back({.kind = algebra::Step::Kind::Select,
                   .query = to_query(scope.context, std::move(query)),
                   .targets = {temporary}});
  return variables.value_of(temporary);
}

void bind_call(Context& context, const pg::FuncCall& call, const catalog::Procedure& callee,
               Variables& variables, Steps& steps) {
  const auto arguments = at_location(call.location, [&] { return match_arguments(call, callee); });
  algebra::Step step{.kind = algebra::Step::Kind::Call};
  Scope scope(context, nullptr);
  scope.clause = Clause::Argument;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const catalog::Parameter& parameter = callee.parameters[i];
    at_location(pg::location(*arguments[i]), [&] {
      if (parameter.is_table()) {
        step.table_arguments.push_back(TableArgumentBinder(context, parameter).bind(*arguments[i]));
        return;
      }
      ExpressionPtr value = coerce_to_target(context, bind_expression(scope, *arguments[i]),
                                             parameter.type, parameter.name, "parameter");
      step.arguments.push_back(evaluate_in_steps(scope, std::move(value), variables, steps));
    });
  }
  steps.push_back(std::move(step));
}

const catalog::Procedure& find_callee(Context& context, const pg::FuncCall& call) {
  const pg::QualifiedName name = pg::qualified_name(PG_LIST(call, funcname), call.location);
  const catalog::Procedure& callee = *at_location(call.location, [&] {
    return &context.catalog.procedure({name.schema, name.name}, *context.origin.path);
  });
  context.note_use(callee, algebra::ObjectUse::Action::Execute);
  return callee;
}

}  // namespace tine::binder
