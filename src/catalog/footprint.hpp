#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <vector>

#include "catalog/catalog.hpp"

namespace tine::catalog {

/// Every question that some work, such as planning, has put to the catalog, with its answer. The
/// work would come out the same under any version that gives the same answers. A name that was
/// looked for in vain counts too, since a new object of that name would hide the one that was found
/// further along the search path.
///
/// It keeps alive the objects that were found, and no others. See Catalog::recording().
class Footprint {
 public:
  /// Whether `catalog` gives the same answers. Safe from any thread once recording has ended.
  bool holds_in(const Catalog& catalog) const {
    return confirmed_for_.load(std::memory_order_relaxed) == catalog.version() || confirm(catalog);
  }
  bool includes(ObjectId id) const { return objects_.contains(id); }

 private:
  friend class Catalog;

  bool confirm(const Catalog& catalog) const;
  bool has_same_answers(const Catalog& catalog) const;

  std::map<ObjectId, ObjectPtr> objects_;  ///< Null where there was none.
  std::map<Catalog::NameKey, const Object*> names_;
  std::map<ObjectId, const Table*> constraints_;
  std::map<ObjectId, std::vector<const Object*>> dependents_;
  uint64_t listed_version_ = 0;  ///< If all objects were listed, no other version will do.
  mutable std::atomic<uint64_t> confirmed_for_{0};
};

}  // namespace tine::catalog
