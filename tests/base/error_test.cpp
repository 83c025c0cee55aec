#include "base/error.hpp"

#include <gtest/gtest.h>

#include <cerrno>

#include "base/bytes.hpp"
#include "base/interrupt.hpp"

namespace tine {
namespace {

template <class Action>
Error error_from(Action action) {
  try {
    action();
  } catch (...) {
    return current_error();
  }
  return {sqlstate::kSuccessfulCompletion, "nothing was thrown"};
}

TEST(Error, CarriesStateMessageAndPosition) {
  const Error error = Error(sqlstate::kUndefinedTable, "no {}", "t").at(7).with_hint("create it");
  EXPECT_EQ(error.state.code(), "42P01");
  EXPECT_EQ(error.message, "no t");
  EXPECT_EQ(error.hint, "create it");
  EXPECT_EQ(error.position, 7);
}

TEST(Error, ForeignFailuresGetAFittingState) {
  EXPECT_EQ(error_from([] { throw std::bad_alloc(); }).state.code(), "53200");
  errno = ENOSPC;
  EXPECT_EQ(system_error("write").state.code(), "53100");
}

TEST(Interrupt, ThrowsOnlyWhileRaised) {
  Interrupt interrupt;
  interrupt.raise(Interrupt::Reason::StatementTimeout);
  EXPECT_EQ(error_from([&] { interrupt.check(); }).state.code(), "57014");
  interrupt.clear();
  EXPECT_NO_THROW(interrupt.check());
}

TEST(Bytes, RoundTripAndRefuseShortInput) {
  std::string bytes;
  ByteWriter writer(bytes);
  writer.put<int64_t>(-5);
  writer.put_string("tine");
  ByteReader reader(bytes);
  EXPECT_EQ(reader.get<int64_t>(), -5);
  EXPECT_EQ(reader.get_string(), "tine");
  EXPECT_EQ(error_from([&] { reader.get<char>(); }).state.code(), "XX001");
}

TEST(Error, LongTextIsCutBetweenCharacters) {
  std::string value;
  for (int i = 0; i < 100'000; ++i) value += "€";
  const Error error = Error(sqlstate::kSyntaxError, "{}", value).with_detail(value);
  EXPECT_LT(error.message.size(), 40'000U);
  EXPECT_TRUE(error.message.ends_with("€..."));
  EXPECT_EQ(error.detail, error.message);
}

}  // namespace
}  // namespace tine
