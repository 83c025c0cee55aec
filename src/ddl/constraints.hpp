#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ddl/editor.hpp"

namespace tine::ddl {

/// A CHECK, PRIMARY KEY, UNIQUE or FOREIGN KEY clause.
struct ConstraintClause {
  const pg::Constraint* clause = nullptr;
  std::string column;  ///< If it is part of a column's definition.
};

/// These add to a draft. They neither build trees nor look at rows.
void add_constraints(Editor& editor, Table& table, std::vector<ConstraintClause> clauses);
catalog::Index& add_index(Editor& editor, Table& table, std::string_view name,
                          std::vector<catalog::IndexKey> keys, std::vector<uint32_t> included,
                          std::string_view suffix);
void add_foreign_key(Editor& editor, Table& table, const ConstraintClause& constraint);

/// Adds constraints to a locked table of the catalog, and makes sure that its rows meet them.
void add_validated_constraints(Editor& editor, const Table& before,
                               std::vector<ConstraintClause> clauses);

/// The columns that `names` lists, or else the one that the clause belongs to.
std::vector<uint32_t> clause_columns(const Table& table, pg::List names, std::string_view own = {});
/// The clause's own name, which must be free, or a generated one.
std::string constraint_name(Editor& editor, const Table& table, const pg::Constraint& clause,
                            std::span<const uint32_t> columns, std::string_view suffix);
/// Throws unless the columns of the two sides can be matched.
void check_key_types(const Table& table, const catalog::ForeignKey& key, const Table& referenced);

/// `type` with the collation of a COLLATE clause, if `name` is not empty.
Type apply_collation(Type type, pg::List name);
Type column_type(const pg::ColumnDef& definition);
/// Throws 0A000 for a tablespace or an access method that Tine does not have.
void require_default_placement(std::string_view tablespace, std::string_view method);

// These check the latest rows of locked tables that are in the catalog.
void validate_not_null(Editor& editor, const Table& table, uint32_t position);
void validate_check(Editor& editor, const Table& table, const catalog::Check& check);
void validate_foreign_key(Editor& editor, const Table& table, const catalog::ForeignKey& key);

}  // namespace tine::ddl
