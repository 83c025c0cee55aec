#include <algorithm>
#include <iterator>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "binder/binder.hpp"
#include "binder/expression/calls.hpp"
#include "binder/expression/expressions.hpp"
#include "binder/expression/typing.hpp"
#include "binder/procedure/procedure_result.hpp"
#include "binder/query/query.hpp"
#include "parser/line_index.hpp"
#include "parser/script_parser.hpp"

namespace tine::binder {
namespace {

using algebra::Step;

/// Types that later statements have a say in. The body is bound again until they stand still.
struct InferredTypes {
  bool operator==(const InferredTypes&) const = default;

  /// Variables without a declared type are as narrow as their first value, which is fast, unless
  /// they are given another that may not fit.
  std::set<std::string, std::less<>> widened;
  ProcedureResult result;
};

catalog::Parameter bind_parameter(const parser::Declaration& declaration);

std::vector<catalog::Parameter> bind_parameters(
    const std::vector<parser::Declaration>& declarations) {
  std::vector<catalog::Parameter> parameters;
  for (const parser::Declaration& declaration : declarations) {
    if (std::ranges::count(parameters, declaration.name, &catalog::Parameter::name) > 0) {
      throw Error(sqlstate::kInvalidFunctionDefinition, "parameter name \"{}\" used more than once",
                  declaration.name)
          .at(declaration.location);
    }
    parameters.push_back(bind_parameter(declaration));
  }
  return parameters;
}

catalog::Parameter bind_parameter(const parser::Declaration& declaration) {
  return {declaration.name, declaration.type != nullptr ? resolve_type(*declaration.type) : Type(),
          declaration.not_null, bind_parameters(declaration.columns)};
}

class ProcedureBinder {
 public:
  ProcedureBinder(const parser::ParsedScript& script, const parser::LineIndex& lines,
                  const BindOptions& options, const catalog::Procedure* stored,
                  InferredTypes& inferred)
      : script_(script),
        lines_(lines),
        context_(options),
        variables_(procedure_),
        stored_(stored),
        inferred_(inferred) {
    context_.origin.variables = &variables_;
    self_.name = procedure_.name = script.header.name.name;
    self_.parameters = bind_parameters(script.parameters);
  }

  BoundProcedure bind() {
    for (const catalog::Parameter& parameter : self_.parameters) add_parameter(parameter);
    procedure_.steps = bind_block(script_.body);
    algebra::Statement statement = context_.finish();
    statement.command = algebra::Statement::Command::Call;
    statement.procedure = std::move(procedure_);
    statement.result = inferred_.result.columns();
    statement.returns_rows = !statement.result.empty();
    return {std::move(statement), std::move(self_.parameters), std::move(variables_.warnings)};
  }

 private:
  using Kind = parser::ScriptStatement::Kind;
  using Source = Variables::Source;

  void add_parameter(const catalog::Parameter& parameter) {
    if (!parameter.is_table()) {
      variables_.add({parameter.name, parameter.type, parameter.not_null}, Source::Declared);
      ++procedure_.scalar_parameters;
      return;
    }
    algebra::TableParameter& table = procedure_.table_parameters.emplace_back();
    table.name = parameter.name;
    for (const catalog::Parameter& column : parameter.columns) {
      table.columns.push_back({column.name, column.type, column.not_null});
    }
  }

  Steps bind_block(const std::vector<parser::ScriptStatement>& statements) {
    Steps steps;
    variables_.open_block();
    for (const parser::ScriptStatement& statement : statements) {
      const size_t first = steps.size();
      at_location(statement.location, [&] { bind_step(statement, steps); });
      for (size_t i = first; i < steps.size(); ++i) {
        if (steps[i].line == 0) steps[i].line = lines_.line(statement.location);
      }
    }
    variables_.close_block();
    return steps;
  }

  Steps bind_loop_body(const std::vector<parser::ScriptStatement>& statements) {
    const Override in_loop(in_loop_, true);
    return bind_block(statements);
  }

  void bind_step(const parser::ScriptStatement& statement, Steps& steps) {
    switch (statement.kind) {
      case Kind::Block:
        std::ranges::move(bind_block(statement.body), std::back_inserter(steps));
        return;
      case Kind::Declare: return bind_declaration(statement, steps);
      case Kind::Assign: return bind_assignment(statement, steps);
      case Kind::Query: return bind_query_step(statement, steps);
      case Kind::If: return bind_if(statement, steps);
      case Kind::While: return bind_while(statement, steps);
      case Kind::Break: return bind_jump(Step::Kind::Break, "break", steps);
      case Kind::Continue: return bind_jump(Step::Kind::Continue, "continue", steps);
      case Kind::Return: return bind_return(statement, steps);
      case Kind::Call: return bind_nested_call(*statement.node->call_stmt->funccall, steps);
      case Kind::Rollback: return steps.push_back({.kind = Step::Kind::Rollback});
      case Kind::Raise: return bind_raise(statement, steps);
    }
  }

  /// Binds an expression, converts it, and adds the steps that it needs.
  ExpressionPtr bind_value(const pg::Node& node, Steps& steps,
                           FunctionRef<ExpressionPtr(ExpressionPtr)> convert) {
    Scope scope(context_, nullptr);
    scope.clause = Clause::Argument;
    ExpressionPtr value = bind_expression(scope, node);
    value = at_location(pg::location(node), [&] { return convert(std::move(value)); });
    return evaluate_in_steps(scope, std::move(value), variables_, steps);
  }

  ExpressionPtr bind_test(const pg::Node& node, std::string_view construct, Steps& steps) {
    return bind_value(node, steps, [&](ExpressionPtr value) {
      return coerce_argument(context_, std::move(value), TypeId::Boolean, construct);
    });
  }

  /// As the first value of a variable that takes its type from it.
  ExpressionPtr initial_value(std::string_view name, ExpressionPtr value) {
    value = with_type(context_, std::move(value));
    if (!inferred_.widened.contains(name)) return value;
    const Type type = value->type.unmodified();
    return coerce(context_, std::move(value), type);
  }

  ExpressionPtr later_value(const Variables::Binding& binding, ExpressionPtr value) {
    const Type type = variables_[binding.index].type;
    if (binding.source != Source::Declared && type != type.unmodified() && value->type != type &&
        !is_null_constant(value)) {
      inferred_.widened.insert(binding.name);
      return null_of(type);  // This pass will be thrown away.
    }
    return coerce_to_target(context_, std::move(value), type, binding.name, "variable");
  }

  void bind_declaration(const parser::ScriptStatement& statement, Steps& steps) {
    const parser::Declaration& declared = statement.variable;
    const auto existing = variables_.find(declared.name);
    if (existing && variables_.is_local(*existing) && existing->source != Source::Selected) {
      throw Error(sqlstate::kDuplicateObject, "variable \"{}\" is already declared", declared.name)
          .at(declared.location);
    }
    if (statement.node == nullptr && declared.not_null) {
      throw Error(sqlstate::kNullValueNotAllowed,
                  "variable \"{}\" is declared NOT NULL, so it needs a value", declared.name);
    }
    const bool has_type = declared.type != nullptr;
    const Type type = has_type ? resolve_type(*declared.type) : Type();
    const auto convert = [&](ExpressionPtr value) {
      return has_type
                 ? coerce_to_target(context_, std::move(value), type, declared.name, "variable")
                 : initial_value(declared.name, std::move(value));
    };
    ExpressionPtr value =
        statement.node ? bind_value(*statement.node, steps, convert) : null_of(type);
    const uint32_t index = variables_.add({declared.name, value->type, declared.not_null},
                                          has_type ? Source::Declared : Source::Inferred);
    steps.push_back({.kind = Step::Kind::Assign, .targets = {index}, .value = std::move(value)});
  }

  void bind_assignment(const parser::ScriptStatement& statement, Steps& steps) {
    const auto binding = variables_.find(statement.variable.name);
    if (!binding) {
      throw Error(sqlstate::kUndefinedColumn, "variable \"{}\" does not exist",
                  statement.variable.name)
          .with_hint("Declare it with var.");
    }
    ExpressionPtr value = bind_value(*statement.node, steps, [&](ExpressionPtr given) {
      return later_value(*binding, std::move(given));
    });
    steps.push_back(
        {.kind = Step::Kind::Assign, .targets = {binding->index}, .value = std::move(value)});
  }

  BoundQuery bind_embedded(const pg::Node& node, QueryOptions options = {}) {
    context_.outermost_with = with_clause_of(node);
    return bind_statement(context_, nullptr, node, options);
  }

  void bind_query_step(const parser::ScriptStatement& statement, Steps& steps) {
    BoundQuery query = bind_embedded(
        *statement.node, {.groups_need_input = statement.has_otherwise && !statement.has_body});
    for (const Field& field : query.fields) {
      if (field.name != kNoColumnName &&
          std::ranges::count(query.fields, field.name, &Field::name) > 1) {
        throw Error(sqlstate::kDuplicateColumn, "variable \"{}\" is bound more than once",
                    field.name)
            .with_hint("Give the columns different names with AS.");
      }
    }
    const bool yields_values =
        !query.fields.empty() || statement.node->node_case == PG_QUERY__NODE__NODE_SELECT_STMT;
    if (statement.has_body || (statement.has_otherwise && !yields_values)) {
      bind_for_each(statement, std::move(query), steps);
    } else if (yields_values) {
      bind_select(statement, std::move(query), steps);
    } else {
      steps.push_back({.kind = Step::Kind::Execute, .query = to_query(context_, std::move(query))});
    }
  }

  uint32_t bind_new_variable(Field& field) {
    field.value = initial_value(field.name, field.value);
    return variables_.add({field.name, field.value->type}, Source::Selected);
  }

  void bind_for_each(const parser::ScriptStatement& statement, BoundQuery query, Steps& steps) {
    Step step{.kind = Step::Kind::ForEach, .has_otherwise = statement.has_otherwise};
    variables_.open_block();
    for (Field& field : query.fields) step.targets.push_back(bind_new_variable(field));
    step.query = to_query(context_, std::move(query));
    step.body = bind_loop_body(statement.body);
    variables_.close_block();
    step.otherwise = bind_block(statement.otherwise);
    steps.push_back(std::move(step));
  }

  /// The variable that a select sets, if it does not make a new one. A name that an earlier select
  /// of the same block bound is simply bound anew, with any type.
  std::optional<Variables::Binding> rebound_variable(const Field& field) const {
    auto binding = variables_.find(field.name);
    if (!binding || field.name == kNoColumnName) return std::nullopt;
    if (binding->source != Source::Selected) return binding;
    const Type type = variables_[binding->index].type.unmodified();
    const bool fits = can_coerce(field.value->type, type, CastContext::Implicit);
    return fits && !variables_.is_local(*binding) ? binding : std::nullopt;
  }

  void bind_select(const parser::ScriptStatement& statement, BoundQuery query, Steps& steps) {
    Step step{.kind = Step::Kind::Select, .has_otherwise = statement.has_otherwise};
    // Within the else block a NOT NULL variable is stood in for by one that may be NULL.
    std::vector<std::pair<size_t, uint32_t>> stood_in_for;
    for (Field& field : query.fields) {
      const auto binding = rebound_variable(field);
      if (binding) field.value = later_value(*binding, field.value);
      if (binding && variables_[binding->index].not_null && statement.has_otherwise) {
        stood_in_for.emplace_back(step.targets.size(), binding->index);
      }
      step.targets.push_back(binding ? binding->index : bind_new_variable(field));
    }
    step.query = to_query(context_, std::move(query));

    Steps copies;
    variables_.open_block();
    for (const auto& [target, original] : stood_in_for) {
      step.targets[target] =
          variables_.add({variables_[original].name, variables_[original].type}, Source::Declared);
      copies.push_back({.kind = Step::Kind::Assign,
                        .targets = {original},
                        .value = variables_.value_of(step.targets[target])});
    }
    step.otherwise = bind_block(statement.otherwise);
    variables_.close_block();
    steps.push_back(std::move(step));
    std::ranges::move(copies, std::back_inserter(steps));
  }

  void bind_if(const parser::ScriptStatement& statement, Steps& steps) {
    ExpressionPtr test = bind_test(*statement.node, "IF", steps);
    steps.push_back({.kind = Step::Kind::If,
                     .value = std::move(test),
                     .body = bind_block(statement.body),
                     .otherwise = bind_block(statement.otherwise)});
  }

  void bind_while(const parser::ScriptStatement& statement, Steps& steps) {
    Step loop{.kind = Step::Kind::Loop};
    Step turn{.kind = Step::Kind::If, .value = bind_test(*statement.node, "WHILE", loop.body)};
    turn.body = bind_loop_body(statement.body);
    turn.otherwise.push_back({.kind = Step::Kind::Break});
    loop.body.push_back(std::move(turn));
    for (Step& step : loop.body) step.line = lines_.line(statement.location);
    steps.push_back(std::move(loop));
  }

  void bind_jump(Step::Kind kind, std::string_view keyword, Steps& steps) const {
    if (!in_loop_) throw Error(sqlstate::kSyntaxError, "{} cannot be used outside a loop", keyword);
    steps.push_back({.kind = kind});
  }

  void bind_raise(const parser::ScriptStatement& statement, Steps& steps) {
    ExpressionPtr text = bind_value(*statement.node, steps, [&](ExpressionPtr value) {
      value = coerce(context_, std::move(value), TypeId::Text, CastContext::Explicit);
      return is_constant(value) && !value->value.is_null() ? value
                                                           : coalesce(value, text_constant("NULL"));
    });
    steps.push_back({.kind = Step::Kind::Raise, .value = std::move(text)});
  }

  void bind_return(const parser::ScriptStatement& statement, Steps& steps) {
    Step step{.kind = Step::Kind::Return};
    if (statement.node != nullptr) {
      BoundQuery query = bind_embedded(*statement.node);
      inferred_.result.adopt(context_, query.fields);
      step.query = to_query(context_, std::move(query));
    }
    steps.push_back(std::move(step));
  }

  void bind_nested_call(const pg::FuncCall& call, Steps& steps) {
    const pg::QualifiedName name = pg::qualified_name(PG_LIST(call, funcname));
    const pg::QualifiedName& own = script_.header.name;
    if (name.name == own.name && (name.schema.empty() || name.schema == own.schema)) {
      // Not looked up: after a rename the name may be that of another procedure, with other
      // parameters and privileges.
      bind_call(context_, call, self_, variables_, steps);
      steps.back().callee = stored_;
      return;
    }
    const catalog::Procedure& callee = find_callee(context_, call);
    bind_call(context_, call, callee, variables_, steps);
    steps.back().callee = &callee;
  }

  const parser::ParsedScript& script_;
  const parser::LineIndex& lines_;
  Context context_;
  algebra::Procedure procedure_;
  Variables variables_;
  const catalog::Procedure* stored_;  ///< Null while it is being created.
  InferredTypes& inferred_;
  catalog::Procedure self_;
  bool in_loop_ = false;
};

}  // namespace

BoundProcedure bind_procedure(std::string_view source, const BindOptions& options,
                              const catalog::Procedure* self) {
  const parser::LineIndex lines(source);
  const BindOptions own_options{options.catalog, options.path, {}, false};
  try {
    const parser::ParsedScript script = parser::parse_script(source);
    for (InferredTypes inferred;;) {
      const InferredTypes assumed = inferred;
      BoundProcedure bound = ProcedureBinder(script, lines, own_options, self, inferred).bind();
      if (inferred != assumed) continue;
      for (Error& warning : bound.warnings) lines.locate(warning);
      return bound;
    }
  } catch (Error& error) {
    lines.locate(error);
    throw;
  }
}

algebra::Statement bind_body(const catalog::Procedure& procedure, const BindOptions& caller) {
  // The path has the temporary schema of the session that made the procedure. No other may see it.
  catalog::SearchPath path = procedure.path;
  if (path.temporary_schema != caller.path.temporary_schema) path.temporary_schema.clear();
  return bind_procedure(procedure.source, {caller.catalog, path}, &procedure).statement;
}

}  // namespace tine::binder
