#pragma once

#include <pg_query/pg_query.pb-c.h>

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// The repeated field of a message as a range of nodes: `PG_LIST(select, target_list)`.
#define PG_LIST(message, field) (::tine::pg::List((message).field, (message).n_##field))

/// The node's member if it is of that kind, else null: `PG_AS(node, RANGE_VAR, range_var)`.
#define PG_AS(node, kind, member) \
  ((node).node_case == PG_QUERY__NODE__NODE_##kind ? (node).member : nullptr)

/// PostgreSQL's raw syntax tree, as libpg_query's protobuf messages. An absent string is empty, an
/// absent message null, and a `location` is a byte offset or -1.
namespace tine::pg {

using AArrayExpr = PgQuery__AArrayExpr;
using AConst = PgQuery__AConst;
using AExpr = PgQuery__AExpr;
using AIndices = PgQuery__AIndices;
using AIndirection = PgQuery__AIndirection;
using AccessPriv = PgQuery__AccessPriv;
using Alias = PgQuery__Alias;
using AlterObjectSchemaStmt = PgQuery__AlterObjectSchemaStmt;
using AlterOwnerStmt = PgQuery__AlterOwnerStmt;
using AlterRoleStmt = PgQuery__AlterRoleStmt;
using AlterSeqStmt = PgQuery__AlterSeqStmt;
using AlterTableCmd = PgQuery__AlterTableCmd;
using AlterTableStmt = PgQuery__AlterTableStmt;
using BoolExpr = PgQuery__BoolExpr;
using BooleanTest = PgQuery__BooleanTest;
using CallStmt = PgQuery__CallStmt;
using CaseExpr = PgQuery__CaseExpr;
using CaseWhen = PgQuery__CaseWhen;
using ClosePortalStmt = PgQuery__ClosePortalStmt;
using CoalesceExpr = PgQuery__CoalesceExpr;
using CollateClause = PgQuery__CollateClause;
using ColumnDef = PgQuery__ColumnDef;
using ColumnRef = PgQuery__ColumnRef;
using CommentStmt = PgQuery__CommentStmt;
using CommonTableExpr = PgQuery__CommonTableExpr;
using Constraint = PgQuery__Constraint;
using CopyStmt = PgQuery__CopyStmt;
using CreateRoleStmt = PgQuery__CreateRoleStmt;
using CreateSchemaStmt = PgQuery__CreateSchemaStmt;
using CreateSeqStmt = PgQuery__CreateSeqStmt;
using CreateStmt = PgQuery__CreateStmt;
using CreateTableAsStmt = PgQuery__CreateTableAsStmt;
using DeallocateStmt = PgQuery__DeallocateStmt;
using DeclareCursorStmt = PgQuery__DeclareCursorStmt;
using DefElem = PgQuery__DefElem;
using DeleteStmt = PgQuery__DeleteStmt;
using DiscardStmt = PgQuery__DiscardStmt;
using DropOwnedStmt = PgQuery__DropOwnedStmt;
using DropRoleStmt = PgQuery__DropRoleStmt;
using DropStmt = PgQuery__DropStmt;
using ExecuteStmt = PgQuery__ExecuteStmt;
using ExplainStmt = PgQuery__ExplainStmt;
using FetchStmt = PgQuery__FetchStmt;
using FuncCall = PgQuery__FuncCall;
using GrantRoleStmt = PgQuery__GrantRoleStmt;
using GrantStmt = PgQuery__GrantStmt;
using GroupingFunc = PgQuery__GroupingFunc;
using GroupingSet = PgQuery__GroupingSet;
using IndexElem = PgQuery__IndexElem;
using IndexStmt = PgQuery__IndexStmt;
using InferClause = PgQuery__InferClause;
using InsertStmt = PgQuery__InsertStmt;
using IntoClause = PgQuery__IntoClause;
using JoinExpr = PgQuery__JoinExpr;
using LockStmt = PgQuery__LockStmt;
using LockingClause = PgQuery__LockingClause;
using MinMaxExpr = PgQuery__MinMaxExpr;
using Node = PgQuery__Node;
using NullTest = PgQuery__NullTest;
using ObjectWithArgs = PgQuery__ObjectWithArgs;
using OnConflictClause = PgQuery__OnConflictClause;
using ParamRef = PgQuery__ParamRef;
using PrepareStmt = PgQuery__PrepareStmt;
using RangeFunction = PgQuery__RangeFunction;
using RangeSubselect = PgQuery__RangeSubselect;
using RangeVar = PgQuery__RangeVar;
using ReassignOwnedStmt = PgQuery__ReassignOwnedStmt;
using RenameStmt = PgQuery__RenameStmt;
using ResTarget = PgQuery__ResTarget;
using RoleSpec = PgQuery__RoleSpec;
using RowExpr = PgQuery__RowExpr;
using SQLValueFunction = PgQuery__SQLValueFunction;
using SelectStmt = PgQuery__SelectStmt;
using SortBy = PgQuery__SortBy;
using SubLink = PgQuery__SubLink;
using TableLikeClause = PgQuery__TableLikeClause;
using TransactionStmt = PgQuery__TransactionStmt;
using TruncateStmt = PgQuery__TruncateStmt;
using TypeCast = PgQuery__TypeCast;
using TypeName = PgQuery__TypeName;
using UpdateStmt = PgQuery__UpdateStmt;
using VacuumStmt = PgQuery__VacuumStmt;
using VariableSetStmt = PgQuery__VariableSetStmt;
using VariableShowStmt = PgQuery__VariableShowStmt;
using ViewStmt = PgQuery__ViewStmt;
using WindowDef = PgQuery__WindowDef;
using WithClause = PgQuery__WithClause;

using List = std::span<Node* const>;

/// False for null, and for the empty node that stands for a gap in a list.
inline bool is_set(const Node* node) {
  return node != nullptr && node->node_case != PG_QUERY__NODE__NODE__NOT_SET;
}

/// The items of a List node; none for any other.
List items(const Node& node);
/// The text of a String node; empty for any other.
std::string_view string(const Node& node);
/// The texts of a list of String nodes: column names, or the parts of a qualified name.
std::vector<std::string> strings(List list);
/// The kind of node as PostgreSQL names it ("CreateTrigStmt"), for errors.
std::string kind_name(const Node& node);
/// Where the node begins or has its operator, or -1.
int location(const Node& node);

struct QualifiedName {
  /// "schema.name", or "name".
  std::string to_string() const { return schema.empty() ? name : schema + '.' + name; }

  std::string schema;  ///< Empty if none was given.
  std::string name;
  int location = -1;
};

/// A leading database name is dropped.
QualifiedName qualified_name(List parts, int location = -1);
QualifiedName qualified_name(const RangeVar& relation);

/// A constant, word or name as text, without quotes: the value in a SET or of an option.
std::string constant_text(const Node& node);
/// An option's value. Each throws 42601 if it is missing or of the wrong kind, except that a
/// Boolean option without a value is true.
std::string option_text(const DefElem& option);
bool option_boolean(const DefElem& option);
int64_t option_integer(const DefElem& option);
/// Throws 42601 if two have one name.
void refuse_repeated_options(List options);

}  // namespace tine::pg
