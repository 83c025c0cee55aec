#pragma once

#include <string_view>

#include "catalog/table.hpp"
#include "storage/layout.hpp"

// The table option `layout`: 'auto', 'column', 'row', or groups such as '(a, b), (c, d)'.

namespace tine::catalog {

inline constexpr std::string_view kLayoutOption = "layout";

/// Throws 22023 for bad syntax, and 42703 or 42701 for an unknown or repeated column.
storage::Layout declared_layout(const Table& table);

/// Follows the renaming of a column or, if `to` is empty, its removal.
void respell_layout(Table& table, std::string_view from, std::string_view to);

}  // namespace tine::catalog
