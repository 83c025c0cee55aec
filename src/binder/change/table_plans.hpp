#pragma once

#include <cstdint>
#include <span>

#include "binder/binder.hpp"

// The plans behind COPY, schema changes and foreign keys. They write through the same operators as
// INSERT, UPDATE and DELETE. A `draft` is a table that the catalog does not hold yet: nobody else
// can see it, so the plan neither locks it nor asks for a privilege on it.

namespace tine::binder {

/// COPY FROM: inserts the rows that are fed, which have values for the columns at `positions`, if
/// they meet `condition`. That may be null.
algebra::Statement bind_load(const catalog::Table& table, std::span<const uint32_t> positions,
                             const pg::Node* condition, const BindOptions& options);

/// COPY TO: reads the columns at `positions`.
algebra::Statement bind_unload(const catalog::Table& table, std::span<const uint32_t> positions,
                               const BindOptions& options);

/// CREATE TABLE AS. Throws 40001 unless the query still has the draft's columns.
algebra::Statement bind_fill(const catalog::Table& draft, const parser::ParsedStatement& parsed,
                             const pg::Node& query, const BindOptions& options);

/// ALTER COLUMN ... TYPE ... USING.
struct Conversion {
  uint32_t position = 0;
  const pg::Node* value = nullptr;  ///< Over one row of the old table; null if there is none.
};

/// Copies a table's rows to a draft with the same column ids. A column that the table lacks takes
/// its default, and one of another type is cast.
algebra::Statement bind_rewrite(const catalog::Table& table, const catalog::Table& draft,
                                Conversion conversion, const BindOptions& options);

/// Whether that copy would give every value of the converted column the bits that it has.
bool keeps_stored_values(const catalog::Table& table, const catalog::Table& draft,
                         Conversion conversion, const BindOptions& options);

/// Gives one row with the column's default.
algebra::Statement bind_default_value(const catalog::Column& column, const BindOptions& options);

/// CASCADE, SET NULL or SET DEFAULT. Each row that is fed has the columns of `table` by id, and
/// then its row id. For a cascading update the parameters are the new key, in the referenced types.
algebra::Statement bind_key_action(catalog::ObjectId table, catalog::ObjectId key, bool for_update,
                                   const BindOptions& options);

// Each of these finds one row of `table` that breaks a new rule, if there is any.

algebra::Statement bind_search_for_null(const catalog::Table& table, uint32_t position,
                                        const BindOptions& options);
algebra::Statement bind_search_against(const catalog::Table& table, const catalog::Check& check,
                                       const BindOptions& options);
/// The result has the row's key.
algebra::Statement bind_search_for_orphan(const catalog::Table& table,
                                          const catalog::ForeignKey& key,
                                          const BindOptions& options);

}  // namespace tine::binder
