#include "system/system.hpp"

#include <vector>

#include "system/functions.hpp"
#include "system/system_table.hpp"

namespace tine::system {
namespace {

std::vector<catalog::Change> define_system() {
  register_object_names();
  register_catalog_functions();
  register_lock_functions();
  register_privilege_functions();
  register_sequence_functions();
  register_session_functions();
  register_snapshot_functions();
  register_size_functions();

  SystemTables tables;
  add_relation_catalogs(tables);
  add_object_catalogs(tables);
  add_empty_catalogs(tables);
  add_catalog_views(tables);
  add_time_zone_views(tables);
  add_tine_views(tables);
  add_information_schema(tables);
  return tables.changes();
}

}  // namespace

void install(catalog::CatalogStore& catalogs) {
  // Immutable, so all databases of the process share them.
  static const std::vector<catalog::Change> built_in = define_system();
  catalogs.commit(built_in);
}

}  // namespace tine::system
