#include "runtime/scan/like_predicate.hpp"

#include <gtest/gtest.h>

#include <memory>
#include <random>
#include <string>

#include "functions/like.hpp"

namespace tine::runtime {
namespace {

std::string random_text(std::mt19937& random, std::string_view alphabet, size_t longest) {
  std::string text(random() % (longest + 1), ' ');
  for (char& c : text) c = alphabet[random() % alphabet.size()];
  return text;
}

bool passes(const storage::Restriction& restriction, std::string_view text) {
  const Datum value = Datum::of_string(text);
  switch (restriction.comparison) {
    case storage::Comparison::Equal: return text == restriction.operands->string.view();
    case storage::Comparison::NotEqual: return text != restriction.operands->string.view();
    case storage::Comparison::Prefix: return text.starts_with(restriction.operands->string.view());
    default: return restriction.predicate(restriction.context, &value);
  }
}

TEST(LikeRestriction, AgreesWithTheGeneralMatcher) {
  ConstantPool pool(std::make_shared<CodeArena>());
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    const std::string pattern = random_text(random, round % 8 == 0 ? "ab%_\\" : "abc%%", 8);
    const bool negated = round % 2 == 1;
    const auto restriction = like_restriction(pool, 0, pattern, negated);
    ASSERT_EQ(restriction.has_value(), !pattern.ends_with('\\')) << pattern;
    for (int i = 0; restriction && i < 20; ++i) {
      const std::string text = random_text(random, i % 2 == 0 ? "abc" : "abcxxxxxx", 3 * i);
      ASSERT_EQ(passes(*restriction, text), like(text, pattern) != negated)
          << text << ' ' << pattern;
    }
  }
}

}  // namespace
}  // namespace tine::runtime
