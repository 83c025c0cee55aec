#include "catalog/persistent_map.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <utility>
#include <vector>

namespace tine::catalog {
namespace {

TEST(PersistentMap, EveryOldVersionStillAgreesWithStdMap) {
  std::mt19937 random(1);
  std::vector<std::pair<PersistentMap<int, int>, std::map<int, int>>> versions(1);
  for (int step = 0; step < 1500; ++step) {
    auto [map, model] = versions[step % 10 == 0 ? random() % versions.size() : versions.size() - 1];
    const int key = static_cast<int>(random() % 200);
    if (random() % 4 == 0) {
      map.erase(key);
      model.erase(key);
    } else {
      map.put(key, step);
      model[key] = step;
    }
    versions.emplace_back(map, model);
  }
  for (const auto& [map, model] : versions) {
    const int low = static_cast<int>(random() % 200);
    std::vector<std::pair<const int, int>> seen;
    map.for_range(low, low + 50, [&](int key, int value) { seen.emplace_back(key, value); });
    ASSERT_EQ(seen, std::vector(model.lower_bound(low), model.upper_bound(low + 50)));
    ASSERT_EQ(map.find(low) != nullptr, model.contains(low));
  }
}

}  // namespace
}  // namespace tine::catalog
