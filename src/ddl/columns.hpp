#pragma once

#include <string_view>
#include <vector>

#include "ddl/constraints.hpp"
#include "ddl/editor.hpp"

namespace tine::ddl {

/// Throws 42P16 for a pseudo-type.
void check_storable(std::string_view column, Type type);

/// Appends a column to a draft, refusing a duplicate name and a type that cannot be stored.
catalog::Column& append_column(Table& table, std::string_view name, Type type);

/// Appends a defined column to a draft, with its default, NOT NULL and sequence. Its other
/// constraints are added to `constraints`.
void define_column(Editor& editor, Table& table, const pg::ColumnDef& definition,
                   std::vector<ConstraintClause>& constraints);

/// Checks and sets a default; null removes it.
void set_default(Editor& editor, catalog::Column& column, const pg::Node* expression);

/// Gives a column of a draft a sequence of its own, which becomes its default.
void attach_sequence(Editor& editor, Table& table, uint32_t position, pg::List options);
/// GENERATED ... AS IDENTITY.
void make_identity(Editor& editor, Table& table, uint32_t position, const pg::Constraint& clause);

}  // namespace tine::ddl
