#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "parser/parser.hpp"
#include "parser/tree.hpp"

// The syntax of HyPerScript. All locations are byte offsets into the whole CREATE PROCEDURE.

namespace tine::parser {

/// A parameter, a column of a table parameter, or a variable.
struct Declaration {
  std::string name;
  int location = -1;
  const pg::TypeName* type = nullptr;  ///< Null for a table, and for a type to be inferred.
  bool not_null = false;
  std::vector<Declaration> columns;  ///< Of a table.
};

struct ScriptStatement {
  enum class Kind : uint8_t {
    Block,    ///< { body }
    Declare,  ///< var variable [= node];
    Assign,   ///< variable = node;
    Query,    ///< node, a SELECT or a change, [{ body }] [else otherwise]
    If,       ///< if (node) body [else otherwise]
    While,    ///< while (node) body
    Break,
    Continue,
    Return,  ///< With the SELECT `node` if it returns rows. Also commit.
    Call,    ///< `node` is the CallStmt.
    Rollback,
    Raise,  ///< raise node;
  };

  Kind kind = Kind::Block;
  int location = -1;
  Declaration variable;
  const pg::Node* node = nullptr;
  bool has_body = false;
  bool has_otherwise = false;
  std::vector<ScriptStatement> body;
  std::vector<ScriptStatement> otherwise;
};

struct ParsedScript {
  CreateProcedure header;
  std::vector<Declaration> parameters;
  std::vector<ScriptStatement> body;
  std::shared_ptr<TreeArena> arena;
};

ParsedScript parse_script(std::string_view source);

/// Reads no further than the procedure's name.
CreateProcedure parse_script_header(std::string_view source);

}  // namespace tine::parser
