#pragma once

#include <optional>

#include "binder/scope.hpp"

// References to columns, variables and whole rows.

namespace tine::binder {

/// A bare name means a procedure's variable before it means a column. Such hiding earns a warning,
/// unless it is `deliberate`.
ExpressionPtr bind_name(Scope& scope, const pg::ColumnRef& name, bool deliberate = false);

/// The name, if `node` is an unqualified one; else empty.
std::string_view bare_name(const pg::Node& node);

/// The columns, if `node` is `*`, `t.*` or `(record).*`.
std::optional<Fields> expand_star(Scope& scope, const pg::Node& node);

/// The columns, if `node` is `t.*`, or `t` where no column has that name.
std::optional<Fields> bind_whole_row(Scope& scope, const pg::Node& node);

/// Any expression, with its name, and with its members if it is a record.
Field bind_field(Scope& scope, const pg::Node& node);

/// Subscripts and the members of records.
ExpressionPtr bind_indirection(Scope& scope, const pg::AIndirection& node);

/// A record's text form, such as `(1,"a b")`.
ExpressionPtr record_text(Context& context, Expressions members);

/// If `node` is a row constructor or a whole row: its text form, and its members.
std::optional<Field> bind_row_as_text(Scope& scope, const pg::Node& node);

}  // namespace tine::binder
