#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <random>
#include <thread>

#include "functions/like.hpp"
#include "functions/registry.hpp"
#include "types/calendar.hpp"
#include "types/cast.hpp"
#include "types/decimal.hpp"
#include "types/numeric.hpp"
#include "types/time_zone.hpp"

namespace tine {
namespace {

Type result_of(std::string_view name, std::vector<Type> arguments) {
  return resolve_function(name, arguments).result;
}

TEST(Registry, DecimalsStayDecimalsWhileTheirScaleIsKnown) {
  const Type price = Type::decimal(6, 2);
  EXPECT_EQ(result_of("+", {price, TypeId::Integer}), Type::decimal(13, 2));
  EXPECT_EQ(result_of("*", {price, Type::decimal(4, 4)}), Type::decimal(10, 6));
  EXPECT_EQ(result_of("*", {Type::decimal(38, 2), price}), Type::decimal(38, 4));
  EXPECT_EQ(result_of("*", {Type::decimal(38, 20), price}), TypeId::Numeric);
  EXPECT_EQ(result_of("/", {price, price}), TypeId::Numeric);
  EXPECT_EQ(result_of("+", {price, TypeId::Unknown}), TypeId::Numeric);
  EXPECT_EQ(resolve_extract("year", TypeId::Date).result.physical(), Physical::Int64);
}

TEST(Casts, ContextDecidesWhatIsAllowedAndWhatIsCut) {
  EXPECT_EQ(resolve_cast(TypeId::BigInt, TypeId::Integer, CastContext::Implicit), nullptr);
  EXPECT_NE(resolve_cast(TypeId::BigInt, TypeId::Integer, CastContext::Assignment), nullptr);
  EXPECT_EQ(resolve_cast(TypeId::Text, TypeId::Integer, CastContext::Assignment), nullptr);
  EXPECT_EQ(resolve_cast(TypeId::Date, TypeId::Integer, CastContext::Explicit), nullptr);

  Scratch scratch;
  const auto cast = [&](std::string_view text, CastContext context) {
    return cast_value(TypeId::Text, Type::with_length(TypeId::Varchar, 2), context,
                      Datum::of_string(text), scratch, {})
        .string;
  };
  EXPECT_EQ(cast("abc", CastContext::Explicit), String("ab"));
  EXPECT_EQ(cast("ab  ", CastContext::Assignment), String("ab"));
  EXPECT_ANY_THROW(cast("abc", CastContext::Assignment));
}

TEST(Numeric, QuotientAndRemainderMakeUpTheDividend) {
  std::mt19937_64 random(3);
  const auto any = [&] {
    return Numeric{static_cast<int64_t>(random()) >> random() % 60 | 1,
                   static_cast<int>(random() % 9)};
  };
  for (int round = 0; round < 2000; ++round) {
    const Numeric a = any();
    const Numeric b = any();
    ASSERT_EQ(compare(add(multiply(divide_whole(a, b), b), modulo(a, b)), a), 0);
    ASSERT_NEAR(divide(a, b).to_double() / (a.to_double() / b.to_double()), 1, 1e-14);
  }
}

TEST(Numeric, PrecisionChangesAtEachPowerOfTen) {
  for (int digits = 0; digits <= Type::kMaxPrecision; ++digits) {
    EXPECT_EQ(Numeric{kPowersOfTen[digits] - 1}.precision(), digits);
    EXPECT_EQ(Numeric{-kPowersOfTen[digits]}.precision(), digits + 1);
  }
}

bool like_by_definition(std::string_view text, std::string_view pattern) {
  if (pattern.empty()) return text.empty();
  if (pattern[0] == '%' && like_by_definition(text, pattern.substr(1))) return true;
  if (text.empty()) return false;
  if (pattern[0] == '%') return like_by_definition(text.substr(1), pattern);
  return (pattern[0] == '_' || pattern[0] == text[0]) &&
         like_by_definition(text.substr(1), pattern.substr(1));
}

TEST(Like, MatcherAndShapesAgreeWithTheDefinition) {
  std::mt19937 random(4);
  const auto word = [&](std::string_view letters) {
    std::string text(random() % 7, ' ');
    for (char& c : text) c = letters[random() % letters.size()];
    return text;
  };
  for (int round = 0; round < 20'000; ++round) {
    const std::string text = word("ab");
    const std::string pattern = word("ab%%_");
    const bool expected = like_by_definition(text, pattern);
    ASSERT_EQ(like(text, pattern), expected) << text << " " << pattern;

    const auto [kind, literal] = analyze_like(pattern);
    const bool by_shape[] = {text == literal, text.starts_with(literal), text.ends_with(literal),
                             text.find(literal) != std::string::npos,
                             expected && text.starts_with(literal)};
    ASSERT_EQ(by_shape[static_cast<int>(kind)], expected) << text << " " << pattern;
  }
}

TEST(Calendar, AgreesWithTheStandardLibrary) {
  for (int64_t days = -2'000'000; days < 2'000'000; days += 97) {
    const std::chrono::year_month_day expected(
        std::chrono::sys_days(std::chrono::days(days + kUnixEpochDays)));
    const CivilDate date = to_civil(days);
    ASSERT_EQ(date.year, static_cast<int>(expected.year()));
    ASSERT_EQ(date.month, static_cast<unsigned>(expected.month()));
    ASSERT_EQ(date.day, static_cast<unsigned>(expected.day()));
    ASSERT_EQ(to_days(date), days);
  }
}

TEST(TimeZone, LoadsInAChildForkedWhileAnotherThreadLooksForOne) {
  std::atomic<bool> stop = false;
  std::thread searcher([&] {
    for (; !stop; std::this_thread::yield()) TimeZone::find("America/Nowhere");
  });
  for (int round = 0; round < 10; ++round) {
    const pid_t child = fork();
    if (child == 0) {
      alarm(30);
      _exit(TimeZone::named("Asia/Kathmandu").offset_at(0) == 345 * 60 ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    EXPECT_EQ(status, 0);
  }
  stop = true;
  searcher.join();
}

}  // namespace
}  // namespace tine
