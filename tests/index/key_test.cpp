#include "index/key.hpp"

#include <gtest/gtest.h>

#include <limits>

#include "tests/index/support.hpp"

namespace tine::index {
namespace {

/// Checks every pair, with NULL last. Values of one group are equal; groups ascend.
void expect_order(Physical physical, std::vector<std::vector<Datum>> groups) {
  groups.push_back({Datum::null()});
  std::vector<std::pair<int, std::string>> ranked;
  for (int rank = 0; rank < std::ssize(groups); ++rank)
    for (const Datum& value : groups[rank]) ranked.emplace_back(rank, encoded(physical, value));
  KeyBuffer highest;
  highest.append_highest();
  for (const auto& [a_rank, a] : ranked) {
    EXPECT_EQ(a.substr(0, highest.size()) > highest.key(), a_rank == std::ssize(groups) - 1);
    for (const auto& [b_rank, b] : ranked) {
      EXPECT_EQ(a <=> b, a_rank <=> b_rank) << a_rank << " and " << b_rank;
      EXPECT_EQ(a.starts_with(b), a_rank == b_rank);
    }
  }
}

template <class T>
void expect_integer_order(Physical physical) {
  const auto of = [](int64_t value) { return std::vector{Datum::of_int(value)}; };
  constexpr int64_t kMax = std::numeric_limits<T>::max();
  constexpr int64_t kFirstByte = int64_t{1} << (8 * sizeof(T) - 8);
  expect_order(physical, {of(std::numeric_limits<T>::min()), of(-1), of(0), of(1),
                          of(kMax - 2 * kFirstByte), of(kMax - kFirstByte), of(kMax)});
  EXPECT_EQ(encoded(physical, Datum::of_int(1)).size(), sizeof(T));
}

template <class T>
void expect_float_order(Physical physical, Datum (*of)(T)) {
  using Limits = std::numeric_limits<T>;
  expect_order(physical, {{of(-Limits::infinity())},
                          {of(-2)},
                          {of(-Limits::denorm_min())},
                          {of(-0.0), of(0.0)},
                          {of(1.5)},
                          {of(Limits::infinity())},
                          {of(Limits::quiet_NaN()), of(-Limits::quiet_NaN())}});
}

TEST(Key, OrdersIntegers) {
  expect_integer_order<int8_t>(Physical::Int8);
  expect_integer_order<int16_t>(Physical::Int16);
  expect_integer_order<int32_t>(Physical::Int32);
  expect_integer_order<int64_t>(Physical::Int64);
  const __int128 big = __int128{1} << 100;
  const auto of = Datum::of_wide;
  expect_order(Physical::Int128, {{of(-big)},
                                  {of(-1)},
                                  {of(0)},
                                  {of(~uint64_t{0})},
                                  {of(big)},
                                  {of(std::numeric_limits<__int128>::max())}});
}

TEST(Key, OrdersFloatsWithOneZeroAndNaNLast) {
  expect_float_order(Physical::Float, Datum::of_float);
  expect_float_order(Physical::Double, Datum::of_double);
}

TEST(Key, OrdersStringsOfAnyBytes) {
  using namespace std::string_view_literals;
  const auto of = [](std::string_view text) { return std::vector{Datum::of_string(text)}; };
  expect_order(Physical::String, {of(""), of("\0"sv), of("\0\0"sv), of("\0\xff"sv), of("\1"),
                                  of("\2"), of("a"), of("a\0"sv), of("a longer string"),
                                  of("\xfd\xff"), of("\xfe"), of("\xfe\xff"), of("\xff")});
}

TEST(Key, OrdersNumericsByValue) {
  const auto of = [](__int128 digits, int scale) { return Datum::of_wide(digits * 128 + scale); };
  const __int128 exa = 1'000'000'000'000'000'000, nines = exa * exa - 1;
  expect_order(Physical::Numeric, {{of(-nines, 0)},
                                   {of(-10, 0)},
                                   {of(-2, 0), of(-200, 2)},
                                   {of(-15, 1)},
                                   {of(-1, 100)},
                                   {of(0, 0), of(0, 5)},
                                   {of(1, 127)},
                                   {of(nines, 36)},
                                   {of(15, 1), of(150, 2)},
                                   {of(10, 0)},
                                   {of(nines, 0)}});
}

TEST(Key, OrdersIntervalsByLength) {
  constexpr int64_t kDay = 86'400'000'000;
  const auto of = Datum::of_interval;
  expect_order(Physical::Interval, {{of({0, 0, -1})},
                                    {of({0, 0, 0}), of({-kDay, 1, 0})},
                                    {of({kDay, 0, 0}), of({0, 1, 0})},
                                    {of({0, 30, 0}), of({0, 0, 1})},
                                    {of({0, 0, std::numeric_limits<int32_t>::max()})}});
}

}  // namespace
}  // namespace tine::index
