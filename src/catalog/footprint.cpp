#include "catalog/footprint.hpp"

#include <algorithm>

namespace tine::catalog {

bool Footprint::confirm(const Catalog& catalog) const {
  if (!has_same_answers(catalog)) return false;
  confirmed_for_.store(catalog.version(), std::memory_order_relaxed);
  return true;
}

// Addresses stand for versions of objects: `objects_` keeps each from being used again.
bool Footprint::has_same_answers(const Catalog& catalog) const {
  if (listed_version_ != 0) return listed_version_ == catalog.version();
  const auto same_object = [&](const auto& known) {
    return catalog.find(known.first) == known.second.get();
  };
  const auto same_name = [&](const auto& known) {
    const auto& [schema, names, name] = known.first;
    return catalog.lookup(names, schema, name) == known.second;
  };
  const auto same_constraint = [&](const auto& known) {
    return catalog.table_of_constraint(known.first) == known.second;
  };
  const auto same_dependents = [&](const auto& known) {
    return catalog.dependents(known.first) == known.second;
  };
  return std::ranges::all_of(objects_, same_object) && std::ranges::all_of(names_, same_name) &&
         std::ranges::all_of(constraints_, same_constraint) &&
         std::ranges::all_of(dependents_, same_dependents);
}

}  // namespace tine::catalog
