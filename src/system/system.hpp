#pragma once

#include "catalog/catalog_store.hpp"

namespace tine::system {

/// Registers the functions of the session and the catalog, and adds the system relations.
void install(catalog::CatalogStore& catalogs);

}  // namespace tine::system
