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

struct BindOptions {
  const catalog::Catalog& catalog;
  const catalog::SearchPath& path;
  /// Of $1, $2, ...; those that are Unknown or missing are inferred.
  std::span<const Type> parameter_types = {};
  /// If false, a parameter beyond `parameter_types` is error 42P02.
  bool allow_parameters = true;
  /// Turn the literals whose values do not matter to binding into parameters; see Shape.
  bool lift_literals = false;
  /// The last commit that the statement is sure to see, if its snapshot is fixed already.
  uint64_t snapshot = UINT64_MAX;
};

/// SELECT, VALUES, INSERT, UPDATE, DELETE and CALL, but not SELECT INTO.
bool is_bindable(const pg::Node& statement);

algebra::Statement bind(const parser::ParsedStatement& parsed, const BindOptions& options);
/// For a statement within another: under EXPLAIN, PREPARE, DECLARE, COPY or CREATE. The INTO clause
/// of a SELECT is ignored.
algebra::Statement bind(const parser::ParsedStatement& parsed, const pg::Node& statement,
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

/// Throws 42704 if there is no such type. "serial" and its kin are not types.
Type resolve_type(const pg::TypeName& name);

/// Looks through the search path; throws 42P01 with the name's position.
const catalog::Object& resolve_relation(const pg::RangeVar& name, const BindOptions& options);
/// Also throws 42809 if the relation is of another kind.
const catalog::Table& resolve_table(const pg::RangeVar& name, const BindOptions& options);

}  // namespace tine::binder
