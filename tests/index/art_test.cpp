#include "index/art.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/error.hpp"
#include "index/bulk_loader.hpp"
#include "index/node_pool.hpp"
#include "memory/block.hpp"
#include "tests/index/support.hpp"

namespace tine::index {
namespace {

using Random = std::mt19937_64;
using Model = std::map<std::string, std::set<uint64_t>>;

struct Shape {
  const char* name;
  std::string (*key)(Random&);
};

const Shape kShapes[] = {
    {"dense", [](Random& random) { return integer_key(static_cast<int64_t>(random() % 700)); }},
    {"sparse", [](Random& random) { return integer_key(static_cast<int64_t>(random())); }},
    {"duplicates", [](Random& random) { return integer_key(static_cast<int64_t>(random() % 3)); }},
    {"one_byte", [](Random& random) { return std::string(1, static_cast<char>(random())); }},
    {"any_bytes",
     [](Random& random) {
       std::string text(random() % 7, 0);
       for (char& byte : text) byte = "\0\1\2\xff"[random() % 4];
       return string_key(text);
     }},
    {"long_prefixes",
     [](Random& random) {
       return string_key(std::string(random() % 5 * 11, 'x') + std::to_string(random() % 60) +
                         std::string(random() % 3 * 400, 'y'));
     }},
};

uint64_t some_value(Random& random) {
  return random() % 2 ? random() % 300 : random() & Art::kMaxValue;
}

uint64_t expected_find(const Model& model, const std::string& key) {
  const auto found = model.find(key);
  if (found == model.end()) return Art::kNone;
  return found->second.size() == 1 ? *found->second.begin() : Art::kSeveral;
}

std::vector<uint64_t> expected_range(const Model& model, Bound lower, Bound upper) {
  std::vector<uint64_t> values;
  for (const auto& [key, set] : model) {
    const int low = key.compare(0, lower.prefix.size(), lower.prefix);
    const int high = key.compare(0, upper.prefix.size(), upper.prefix);
    if (low >= (lower.inclusive ? 0 : 1) && high <= (upper.inclusive ? 0 : -1))
      values.insert(values.end(), set.begin(), set.end());
  }
  return values;
}

class ArtModel : public testing::TestWithParam<Shape> {
 protected:
  void insert_one() {
    const std::string key = GetParam().key(random_);
    const uint64_t value = some_value(random_);
    auto expected = model_.contains(key) ? Art::Inserted::Shared : Art::Inserted::Alone;
    if (!model_[key].insert(value).second) expected = Art::Inserted::Present;
    ASSERT_EQ(tree_.insert(key, value), expected);
  }

  void erase_one() {
    auto found = model_.lower_bound(GetParam().key(random_));
    if (found == model_.end()) found = model_.begin();
    auto value = found->second.lower_bound(some_value(random_));
    if (value == found->second.end()) --value;
    ASSERT_TRUE(tree_.erase(found->first, *value));
    ASSERT_FALSE(tree_.erase(found->first, *value));
    found->second.erase(value);
    if (found->second.empty()) model_.erase(found);
  }

  /// Some of those beside an entry. Values name their entries only if they occur once.
  void erase_neighbours() {
    std::map<uint64_t, std::vector<std::string>> keys_of;
    for (const auto& [key, values] : model_)
      for (const uint64_t value : values) keys_of[value].push_back(key);
    const auto [key, values] = *std::next(model_.begin(), std::ssize(model_) / 2);
    tree_.erase_neighbours(key, *values.begin(), [&](uint64_t value) {
      const std::vector<std::string>& keys = keys_of.at(value);
      if (keys.size() > 1 || random_() % 4 == 0) return false;
      model_.at(keys[0]).erase(value);
      if (model_.at(keys[0]).empty()) model_.erase(keys[0]);
      return true;
    });
    ASSERT_TRUE(model_.at(key).contains(*values.begin()));
  }

  void check_look_ups() {
    std::vector<std::string> keys;
    for (int i = 0; i < 20; ++i) keys.push_back(GetParam().key(random_));
    for (const auto& entry : model_) keys.push_back(entry.first);
    const std::vector<Key> views(keys.begin(), keys.end());
    std::vector<uint64_t> batch(keys.size());
    tree_.find_batch(views, batch.data());
    for (size_t i = 0; i < keys.size(); ++i) {
      ASSERT_EQ(tree_.find(keys[i]), expected_find(model_, keys[i]));
      ASSERT_EQ(batch[i], expected_find(model_, keys[i]));
    }
  }

  void check_ranges() {
    ASSERT_EQ(list(tree_), expected_range(model_, {}, {}));
    for (int i = 0; i < 12; ++i) {
      std::string low = GetParam().key(random_), high = i % 3 ? GetParam().key(random_) : low;
      if (random_() % 2) low.resize(random_() % (low.size() + 1));
      if (random_() % 2) high.resize(random_() % (high.size() + 1));
      const Bound lower{low, random_() % 3 > 0}, upper{high, random_() % 3 > 0};
      std::vector<uint64_t> expected = expected_range(model_, lower, upper);
      ASSERT_EQ(list(tree_, lower, upper), expected);
      std::ranges::reverse(expected);
      ASSERT_EQ(list(tree_, lower, upper, Direction::Backward), expected);
    }
  }

  Random random_{42};
  Art tree_;
  Model model_;
};

TEST_P(ArtModel, AgreesWithAMapWhileGrowingAndShrinking) {
  for (int step = 0; step < 3000 || !model_.empty(); ++step) {
    const bool grow = random_() % 10 < (step < 3000 ? 8 : 2);
    ASSERT_NO_FATAL_FAILURE(grow || model_.empty() ? insert_one() : erase_one());
    if (step % 400 != 7) continue;
    if (!model_.empty()) erase_neighbours();
    ASSERT_NO_FATAL_FAILURE(check_look_ups());
    ASSERT_NO_FATAL_FAILURE(check_ranges());
  }
  EXPECT_EQ(tree_.statistics().bytes, 0);
}

TEST_P(ArtModel, BulkLoadsIntoAnEmptyAndAFilledTree) {
  for (int round = 0; round < 2; ++round) {
    std::vector<EntryBatch> batches(3);
    std::map<uint64_t, std::string> added;
    for (uint64_t i = 0; i < 1500; ++i) {
      const std::string key = GetParam().key(random_);
      const uint64_t value = i * 2 + round;
      batches[i % batches.size()].add(key, value);
      model_[key].insert(value);
      added[value] = key;
    }
    for (const uint64_t value : BulkLoader::load(tree_, batches, 2)) {
      EXPECT_GT(model_[added.at(value)].size(), 1);
      added.erase(value);
    }
    std::set<std::string> unreported;
    for (const auto& entry : added) EXPECT_TRUE(unreported.insert(entry.second).second);
    check_look_ups();
    check_ranges();
  }
  while (!model_.empty()) ASSERT_NO_FATAL_FAILURE(erase_one());
}

TEST_P(ArtModel, BuildsTheSameTreeOnAnyNumberOfThreads) {
  std::vector<EntryBatch> batches(5);
  for (uint64_t value = 0; value < 40'000; ++value) {
    const std::string key = GetParam().key(random_);
    batches[value % batches.size()].add(key, value);
    model_[key].insert(value);
  }
  Art serial;
  std::vector<uint64_t> expected = BulkLoader::load(serial, batches, 1);
  std::vector<uint64_t> shared = BulkLoader::load(tree_, batches, 3);
  std::ranges::sort(expected);
  std::ranges::sort(shared);
  EXPECT_EQ(shared, expected);
  EXPECT_EQ(tree_.statistics().entries, 40'000);
  EXPECT_EQ(tree_.statistics().bytes, serial.statistics().bytes);
  check_look_ups();
}

INSTANTIATE_TEST_SUITE_P(Shapes, ArtModel, testing::ValuesIn(kShapes),
                         [](const auto& shape) { return shape.param.name; });

TEST(Art, KeepsDenseKeysInTheirSlots) {
  Art tree;
  for (int i = 0; i < 65536; ++i) tree.insert(integer_key(i), i);
  EXPECT_EQ(tree.statistics().entries, 65536);
  EXPECT_LT(tree.statistics().bytes, 65536 * 8.2);
}

TEST(Art, RefusesOverlongKeysButTakesThemAsBounds) {
  Art tree;
  const std::string longest = string_key(std::string(kMaxKeySize - 1, 'a'));
  const std::string overlong = string_key(std::string(3 * kMaxKeySize, 'a'));
  tree.insert(longest, 1);
  tree.insert(string_key("b"), 2);
  EXPECT_THROW(tree.insert(overlong, 3), Error);
  EXPECT_FALSE(tree.erase(overlong, 3));
  EXPECT_EQ(tree.find(overlong), Art::kNone);
  EXPECT_EQ(list(tree, {overlong}), std::vector<uint64_t>{2});
  EXPECT_EQ(list(tree, {}, {overlong}), std::vector<uint64_t>{1});
}

TEST(Art, CursorSurvivesChangesByItsOwnThread) {
  Art tree;
  for (int i = 0; i < 1000; ++i) tree.insert(integer_key(i), i);
  Cursor cursor;
  cursor.open(tree, Key{});
  uint64_t expected = 0;
  for (uint64_t value = 0; cursor.next(value); ++expected) {
    ASSERT_EQ(value, expected);
    const auto number = static_cast<int64_t>(value);
    ASSERT_TRUE(tree.erase(integer_key(number), value));
    tree.insert(integer_key(-number - 1), value);
  }
  EXPECT_EQ(expected, 1000);
}

TEST(NodePool, GivesBackTheMemoryOfADroppedTreeAndKeepsThatOfOthers) {
  Random random(3);
  Art kept;
  Art dropped;
  const size_t before = memory_in_use(Placement::Private);
  for (int64_t i = 0; i < 400'000; ++i) {
    dropped.insert(integer_key(static_cast<int64_t>(random())), i);
    if (i < 20'000) kept.insert(integer_key(i << 20), i);
  }
  const size_t full = memory_in_use(Placement::Private);
  dropped.take_entries();
  release_unused_nodes();
  EXPECT_EQ(dropped.statistics().entries, 0);
  EXPECT_LT(memory_in_use(Placement::Private), std::max(before, full / 2));

  for (int64_t i = 20'000; i < 100'000; ++i) kept.insert(integer_key(i << 20), i);
  for (int64_t i = 0; i < 100'000; ++i) ASSERT_EQ(kept.find(integer_key(i << 20)), i);
}

}  // namespace
}  // namespace tine::index
