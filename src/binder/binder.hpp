#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "algebra/statement.hpp"
#include "base/error.hpp"
#include "catalog/catalog.hpp"
#include "parser/parser.hpp"
#include "parser/tree.hpp"
#include "types/type.hpp"

// From syntax trees to typed algebra. What these return points into the catalog, but not into the
// tree. They throw Error with a position in the text, and check no privileges: see
// algebra::Statement::uses.

namespace tine::binder {

/// What a text names: the dependencies of a view, a default or a check.
struct References {
  /// A relation named in a FROM clause, other than through a view, and which of its columns are.
  struct Relation {
    catalog::ObjectId id = catalog::kNoObject;
    std::vector<uint32_t> columns;  ///< Positions, sorted.
  };

  std::vector<Relation> relations;
  std::vector<catalog::ObjectId> constants;  ///< Relations named by regclass literals.
};

struct BindOptions {
  const catalog::Catalog& catalog;
  const catalog::SearchPath& path;
  /// Of $1, $2, ...; those that are Unknown or missing are inferred.
  std::span<const Type> parameter_types = {};
  /// If false, a parameter beyond `parameter_types` is error 42P02.
  bool allow_parameters = true;
  /// Turn the literals whose values do not matter to binding into parameters; see Shape.
  bool lift_literals = false;
  References* references = nullptr;  ///< Filled in if given.
};

/// SELECT, VALUES, INSERT, UPDATE, DELETE and CALL, but not SELECT INTO.
bool is_bindable(const pg::Node& statement);

algebra::Statement bind(const parser::ParsedStatement& parsed, const BindOptions& options);
/// For a statement within another: under EXPLAIN, PREPARE, DECLARE, COPY or CREATE. The INTO clause
/// of a SELECT is ignored.
algebra::Statement bind(const parser::ParsedStatement& parsed, const pg::Node& statement,
                        const BindOptions& options);

/// INSERT INTO table query, for CREATE TABLE AS and for rewriting a table.
algebra::Statement bind_insert_into(const catalog::Table& table,
                                    const parser::ParsedStatement& parsed, const pg::Node& query,
                                    const BindOptions& options);

/// A SELECT of `values` from the table, for rewriting it. Each is an expression over one row, so it
/// can hold no subquery, aggregate, window function or set-returning function.
algebra::Statement bind_rewrite(const catalog::Table& table, std::span<const std::string> values,
                                const BindOptions& options);

/// A SELECT of one row: the expressions, each converted to its type as by an assignment. For the
/// arguments of EXECUTE.
algebra::Statement bind_arguments(pg::List expressions, std::span<const Type> types,
                                  const BindOptions& options);

struct BoundProcedure {
  algebra::Statement statement;  ///< A Call, with the body in `procedure`.
  std::vector<catalog::Parameter> parameters;
  std::vector<Error> warnings;
};

/// Checks and types a whole CREATE PROCEDURE statement. An error's context has its line and
/// column. The name in the text stands for the procedure itself, and such a step's callee is
/// `self`.
BoundProcedure bind_procedure(std::string_view source, const BindOptions& options,
                              const catalog::Procedure* self = nullptr);
/// The body of a procedure in the catalog, for the session that `caller` describes.
algebra::Statement bind_body(const catalog::Procedure& procedure, const BindOptions& caller);

struct TableExpression {
  algebra::ExpressionPtr value;   ///< The table's column at position p has the ColumnId p + 1.
  std::vector<uint32_t> columns;  ///< The positions that it names, sorted.
};

/// Binds the text of a CHECK constraint, a Boolean over the table's columns.
TableExpression bind_table_expression(std::string_view sql, const catalog::Table& table,
                                      const BindOptions& options);
/// Binds the text of a DEFAULT, converted to the column's type; NULL if there is none.
algebra::ExpressionPtr bind_default(const catalog::Column& column, const BindOptions& options);

/// Throws 42704 if there is no such type. "serial" and its kin are not types.
Type resolve_type(const pg::TypeName& name);

/// Looks through the search path; throws 42P01 with the name's position.
const catalog::Object& resolve_relation(const pg::RangeVar& name, const BindOptions& options);
/// Also throws 42809 if the relation is of another kind.
const catalog::Table& resolve_table(const pg::RangeVar& name, const BindOptions& options);

}  // namespace tine::binder
