#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "catalog/catalog.hpp"

namespace tine::ddl {

bool has_constraint(const catalog::Table& table, std::string_view name);

/// PostgreSQL's name for an unnamed constraint, index or sequence: "table_a_b_key", shortened to
/// fit, and numbered if a relation or a constraint has that name. `table` may be a draft.
std::string generate_name(const catalog::Catalog& catalog, const catalog::Table& table,
                          std::span<const uint32_t> columns, std::string_view suffix);

}  // namespace tine::ddl
