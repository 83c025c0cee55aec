#include "parser/limits.hpp"

#include <gtest/gtest.h>

#include <string>

#include "tests/binder/schema.hpp"

namespace tine::binder::testing {
namespace {

TEST(Limits, TheDeepestStatementBinds) {
  std::string text = "select 1";
  for (int depth = 5; depth < parser::kMaxStatementDepth; ++depth) text += "+1";
  EXPECT_EQ(Schema().bind(text).result.size(), 1);
}

TEST(Limits, RefuseExponentialCopies) {
  std::string value = "1";
  for (int i = 0; i < 60; ++i) value = fmt::format("nullif({}, 2)", value);
  EXPECT_EQ(error_of([&] { Schema().bind("select " + value); }).state,
            sqlstate::kStatementTooComplex);
}

}  // namespace
}  // namespace tine::binder::testing
