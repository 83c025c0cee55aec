#include "memory/free_list.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <string>
#include <vector>

namespace tine {
namespace {

/// Where the shortest run of at least `size` dots starts, the first among equals.
size_t best_fit_in(const std::string& map, size_t size) {
  std::pair best(SIZE_MAX, std::string::npos);
  for (size_t start = map.find('.'); start != std::string::npos;) {
    const size_t end = std::min(map.find('x', start), map.size());
    if (end - start >= size) best = std::min(best, {end - start, start});
    start = map.find('.', end);
  }
  return best.second;
}

TEST(FreeList, TakesTheBestFitAndMergesWhatComesBack) {
  std::string map(400, '.');
  FreeList list;
  list.add(map.data(), map.size());
  std::vector<std::span<char>> taken;
  std::mt19937 random(7);
  for (int step = 0; step < 5000; ++step) {
    if (!taken.empty() && random() % 5 < 2) {
      std::swap(taken[random() % taken.size()], taken.back());
      std::ranges::fill(taken.back(), '.');
      list.add(taken.back().data(), taken.back().size());
      taken.pop_back();
      continue;
    }
    const size_t size = 1 + random() % 30;
    const size_t expected = best_fit_in(map, size);
    char* const memory = list.take(size);
    ASSERT_EQ(memory ? memory - map.data() : std::string::npos, expected) << map;
    if (memory) std::ranges::fill(taken.emplace_back(memory, size), 'x');
  }
}

}  // namespace
}  // namespace tine
