#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "catalog/catalog.hpp"

// How SQL names the objects of a catalog, for messages and for showing definitions.

namespace tine::catalog {

/// Quoted as needed, and always with its schema.
std::string qualified_sql(const Catalog& catalog, const Object& object);
/// Quoted as needed, and with its schema if the path would not find it.
std::string visible_sql(const Catalog& catalog, const SearchPath& path, const Object& object);
bool is_visible(const Catalog& catalog, const SearchPath& path, const Object& object);
/// `a, "B"`
std::string column_list_sql(const Table& table, std::span<const uint32_t> positions);

}  // namespace tine::catalog
