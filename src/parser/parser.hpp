#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "parser/tree.hpp"

namespace tine::parser {

class TreeArena;

/// CREATE PROCEDURE, which is not PostgreSQL's. Its whole text is the source for `bind_procedure`.
struct CreateProcedure {
  pg::QualifiedName name;
  bool or_replace = false;
};

/// One statement's text and syntax tree. Copies share the tree, which never changes.
struct ParsedStatement {
  bool empty() const { return node == nullptr && !procedure; }
  /// An estimate of the memory that its plan will take, since plans are not charged as they grow.
  size_t plan_bytes() const;

  std::string text;
  /// Null for CREATE PROCEDURE and for no statement at all. A CALL is a CallStmt, also under
  /// EXPLAIN, PREPARE and COPY, in which a bare VALUES argument has become a subquery.
  const pg::Node* node = nullptr;
  std::optional<CreateProcedure> procedure;
  std::shared_ptr<TreeArena> arena;
};

/// Parses one statement; see `split_statements` for several. Errors carry byte positions.
/// libpg_query leaks a pthread key for each thread that calls it, so use pooled threads.
ParsedStatement parse(std::string_view text);

/// Parses a scalar expression, which becomes `node`.
ParsedStatement parse_expression(std::string_view text);

/// SQL text that parses back to the same tree. Throws 0A000 for the rare tree that libpg_query
/// cannot print faithfully.
std::string deparse_statement(const pg::Node& statement);
std::string deparse_expression(const pg::Node& expression);

}  // namespace tine::parser
