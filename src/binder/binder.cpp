#include "binder/binder.hpp"

#include <utility>

#include "binder/expression/calls.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"
#include "binder/query/query.hpp"
#include "binder/statement.hpp"
#include "types/type_info.hpp"

namespace tine::binder {
namespace {

using Command = algebra::Statement::Command;

Command command_of(const pg::Node& statement) {
  switch (statement.node_case) {
    case PG_QUERY__NODE__NODE_INSERT_STMT: return Command::Insert;
    case PG_QUERY__NODE__NODE_UPDATE_STMT: return Command::Update;
    case PG_QUERY__NODE__NODE_DELETE_STMT: return Command::Delete;
    case PG_QUERY__NODE__NODE_CALL_STMT: return Command::Call;
    default: return Command::Select;
  }
}

void bind_top_call(Context& context, const pg::FuncCall& call) {
  const catalog::Procedure& callee = find_callee(context, call);
  algebra::Procedure& caller = context.statement.procedure.emplace();
  Variables temporaries(caller);
  bind_call(context, call, callee, temporaries, caller.steps);
  caller.steps.back().callee = &callee;
  caller.steps.back().forwards_result = true;
  // Not `callee.result`: the body's columns follow its tables, and rows read as other types than
  // they have would expose the server's memory.
  if (!callee.result.empty()) context.statement.result = bind_body(callee, context.options).result;
  context.statement.returns_rows = !context.statement.result.empty();
}

int32_t type_modifier(const pg::Node& node) {
  const pg::AConst* constant = PG_AS(node, A_CONST, a_const);
  if (constant == nullptr || constant->val_case != PG_QUERY__A__CONST__VAL_IVAL) {
    throw Error(sqlstate::kSyntaxError, "type modifiers must be simple integer constants");
  }
  return constant->ival->ival;
}

}  // namespace

bool is_bindable(const pg::Node& statement) {
  const pg::SelectStmt* select = PG_AS(statement, SELECT_STMT, select_stmt);
  return select != nullptr ? select->into_clause == nullptr
                           : command_of(statement) != Command::Select;
}

algebra::Statement bind(const parser::ParsedStatement& parsed, const BindOptions& options) {
  if (parsed.node == nullptr) throw internal_error("there is no statement to bind");
  return bind(parsed, *parsed.node, options);
}

algebra::Statement bind(const parser::ParsedStatement& parsed, const pg::Node& statement,
                        const BindOptions& options) {
  return bind_with_parameters(parsed.text, options, [&](Context& context) {
    context.statement.command = command_of(statement);
    if (context.statement.command == Command::Call) {
      return bind_top_call(context, *statement.call_stmt->funccall);
    }
    context.outermost_with = with_clause_of(statement);
    set_result(context, bind_statement(context, nullptr, statement, {.is_outermost = true}));
  });
}

algebra::Statement bind_arguments(pg::List expressions, std::span<const Type> types,
                                  const BindOptions& options) {
  if (expressions.size() != types.size()) {
    throw Error(sqlstate::kSyntaxError, "wrong number of parameters for prepared statement")
        .with_detail(
            fmt::format("Expected {} parameters but got {}.", types.size(), expressions.size()));
  }
  return bind_with_parameters({}, options, [&](Context& context) {
    Scope scope(context, nullptr);
    scope.clause = Clause::Argument;
    BoundQuery row{single_row()};
    for (size_t i = 0; i < types.size(); ++i) {
      const std::string name = fmt::format("${}", i + 1);
      row.fields.push_back({name, coerce_to_target(context, bind_expression(scope, *expressions[i]),
                                                   types[i], name, "parameter")});
    }
    add_map(row.plan, std::move(scope.precomputed));
    set_result(context, std::move(row));
  });
}

Type resolve_type(const pg::TypeName& name) {
  return at_location(name.location, [&] {
    if (name.setof || name.pct_type) throw not_supported(name.setof ? "SETOF" : "%TYPE");
    const pg::QualifiedName parts = pg::qualified_name(PG_LIST(name, names));
    std::vector<int32_t> modifiers;
    for (const pg::Node* node : PG_LIST(name, typmods)) modifiers.push_back(type_modifier(*node));
    const bool is_built_in = parts.schema.empty() || parts.schema == "pg_catalog";
    const std::optional<Type> type = is_built_in ? find_type(parts.name, modifiers) : std::nullopt;
    if (!type)
      throw Error(sqlstate::kUndefinedObject, "type \"{}\" does not exist", parts.to_string());
    return name.n_array_bounds > 0 ? array_type(*type) : *type;
  });
}

const catalog::Object& resolve_relation(const pg::RangeVar& name, const BindOptions& options) {
  return *at_location(name.location, [&] {
    return &options.catalog.relation({name.schemaname, name.relname}, options.path);
  });
}

const catalog::Table& resolve_table(const pg::RangeVar& name, const BindOptions& options) {
  return *at_location(name.location, [&] {
    return &options.catalog.table({name.schemaname, name.relname}, options.path);
  });
}

}  // namespace tine::binder
