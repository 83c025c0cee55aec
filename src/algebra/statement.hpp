#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "algebra/operator.hpp"

namespace tine::catalog {
struct Procedure;
struct Table;
}  // namespace tine::catalog

namespace tine::algebra {

/// A plan and the columns wanted from it. The root is null where a Step has no query.
struct Query {
  OperatorPtr root;
  Columns output;
};

/// A statement of a procedure. Expressions that contain subqueries become Selects, so `value`
/// never holds one.
struct Step {
  enum class Kind : uint8_t {
    Assign,   ///< targets[0] = value.
    Execute,  ///< Runs `query` and drops its rows.
    /// Binds the one row of `query` to `targets`, after the query has ended. Without a row:
    /// P0002, or if `has_otherwise`, sets the targets to NULL and runs `otherwise`.
    Select,
    ForEach,  ///< Runs `body` with `targets` bound to each row of `query`; `otherwise` if none.
    If,       ///< `body` if `value` is true, else `otherwise`.
    Loop,     ///< Repeats `body` until a Break.
    Break,
    Continue,
    Return,    ///< Ends the procedure, after sending the rows of `query` if there is one.
    Call,      ///< `callee` with `arguments` and `table_arguments`, cast to its parameters' types.
    Rollback,  ///< Ends the outermost call, whose work the engine undoes.
    Raise,     ///< P0001 with the text `value`.
  };

  Kind kind = Kind::Execute;
  int line = 0;
  Query query;
  std::vector<uint32_t> targets;  ///< Variables, of the types of the query's output.
  ExpressionPtr value;
  std::vector<Step> body;
  std::vector<Step> otherwise;
  bool has_otherwise = false;

  const catalog::Procedure* callee = nullptr;
  Expressions arguments;
  std::vector<Query> table_arguments;
  bool forwards_result = false;  ///< The callee's rows go to the client; else they are dropped.
};

struct Variable {
  std::string name;
  Type type;
  bool not_null = false;  ///< Assigning NULL is error 22004.
};

struct TableParameter {
  std::string name;
  std::vector<Variable> columns;
};

/// A procedure's body, or an SQL CALL as a nameless procedure of one Call step.
struct Procedure {
  std::string name;
  std::vector<Variable> variables;  ///< The scalar parameters come first.
  uint32_t scalar_parameters = 0;
  std::vector<TableParameter> table_parameters;
  std::vector<Step> steps;
};

/// An object that a statement names, and what it does with it.
struct ObjectUse {
  enum class Action : uint8_t { Select, Insert, Update, Delete, Execute };

  bool operator==(const ObjectUse&) const = default;

  uint32_t object = 0;
  Action action = Action::Select;
  uint32_t through_view = 0;  ///< If not 0, this view's owner needs the privilege.
  bool by_rule = false;       ///< A table's own rule makes the use, so it takes no privilege.
};

/// A literal of the text that was bound as a parameter, so that one plan serves all its values.
struct LiftedLiteral {
  uint32_t literal = 0;  ///< Among the statement's literal tokens.
  Type type;             ///< The token's text is parsed as this.
  bool negated = false;
};

/// What the binder hands to the planner, and the planner to the compiler.
struct Statement {
  enum class Command : uint8_t { Select, Insert, Update, Delete, Call };

  Column new_column(Type type) { return {next_id++, type}; }

  Command command = Command::Select;
  /// Unless it is a Call. The command tag counts its rows.
  Query query;
  std::optional<Procedure> procedure;

  bool returns_rows = false;
  std::vector<NamedType> result;
  std::vector<Type> parameters;       ///< $1, $2, ...
  std::vector<LiftedLiteral> lifted;  ///< Further parameters, numbered after those.
  std::vector<ObjectUse> uses;
  ColumnId next_id = 1;
};

}  // namespace tine::algebra
