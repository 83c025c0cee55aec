#include "engine/check.hpp"

#include "catalog/table.hpp"
#include "durability/recovery.hpp"
#include "engine/persistence.hpp"
#include "engine/services.hpp"
#include "mvcc/relation.hpp"

namespace tine::engine {

CheckSummary check_directory(const std::string& path,
                             const std::function<void(std::string_view)>& progress) {
  const auto directory = durability::open_directory(path, durability::DirectoryAccess::Inspect);
  // Objects may depend on the built-in ones, which only a whole database has. Its freezer must not
  // run: replay changes chunks without the versions and seals that would keep the two apart.
  Services services({.progress = progress, .observer = "off", .freezer_cycle = {}});
  CheckSummary summary;
  summary.commits_in_log = durability::recover(*directory, services.transactions, services.catalogs,
                                               recovery_options(services))
                               .commits_replayed;
  for (const catalog::Table* table : services.catalogs.latest()->all<catalog::Table>()) {
    ++summary.tables;
    summary.rows += table->relation->approximate_rows();
    summary.indexes += table->indexes.size();
  }
  return summary;
}

}  // namespace tine::engine
