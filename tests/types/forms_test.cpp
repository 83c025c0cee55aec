#include <gtest/gtest.h>

#include <bit>
#include <random>

#include "base/error.hpp"
#include "types/array.hpp"
#include "types/binary_form.hpp"
#include "types/calendar.hpp"
#include "types/compare.hpp"
#include "types/forms/bytes_text.hpp"
#include "types/text_form.hpp"
#include "types/type_info.hpp"
#include "types/utf8.hpp"

namespace tine {
namespace {

struct FormSample {
  const char* type;
  const char* text;
  const char* binary;  ///< As PostgreSQL sends it, in hexadecimal.
};

constexpr FormSample kFormSamples[] = {
    {"bool", "t", "01"},
    {"int2", "-2", "fffe"},
    {"int4", "70000", "00011170"},
    {"int8", "-5000000000", "fffffffed5fa0e00"},
    {"float4", "1.5", "3fc00000"},
    {"float8", "-0.1", "bfb999999999999a"},
    {"numeric", "0.00", "0000000000000002"},
    {"numeric", "10000", "00010001000000000001"},
    {"numeric", "-0.00012", "0002ffff40000005000107d0"},
    {"numeric", "123456789012345678.90", "0006000400000002000c0d801ed204d2162e2328"},
    {"numeric(12,2)", "100.50", "000200000000000200641388"},
    {"numeric(30,5)", "-1.00000", "00010000400000050001"},
    {"char(4)", "ab  ", "61622020"},
    {"text", "é", "c3a9"},
    {"date", "1999-12-31", "ffffffff"},
    {"date", "infinity", "7fffffff"},
    {"time", "01:02:03.4", "00000000ddee9340"},
    {"timestamp", "2024-01-02 03:04:05", "0002b0ec8515f340"},
    {"timestamptz", "1970-01-01 00:00:00+00", "fffca2fec4c82000"},
    {"interval", "1 mon -2 days +00:00:03", "00000000002dc6c0fffffffe00000001"},
    {"uuid", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "a0eebc999c0b4ef8bb6d6bb9bd380a11"},
    {"bytea", "\\x00ff", "00ff"},
    {"oid", "4000000000", "ee6b2800"},
    {"int4[]", "{}", "000000000000000000000017"},
    {"int2[]", "{-1,NULL}", "000000010000000100000015000000020000000100000002ffffffffffff"},
    {"text[]", "[0:0]={a}", "00000001000000000000001900000001000000000000000161"},
};

TEST(Forms, TextAndBinaryAreThoseOfPostgreSQL) {
  Scratch scratch;
  for (const FormSample& sample : kFormSamples) {
    SCOPED_TRACE(sample.text);
    const Type type = parse_type_name(sample.type).value();
    const ChargedString expected = decode_hex(sample.binary);
    ChargedString binary;
    append_binary(binary, type, parse_text(type, sample.text, scratch, {}));
    EXPECT_EQ(binary, expected);
    EXPECT_EQ(to_text(type, parse_binary(type, expected, scratch)), sample.text);
  }
}

TEST(Forms, BinaryOfTheWrongLengthIsRefused) {
  Scratch scratch;
  for (const FormSample& sample : kFormSamples) {
    const Type type = parse_type_name(sample.type).value();
    if (type.is_text() || type.id == TypeId::Bytea) continue;
    const ChargedString binary = decode_hex(sample.binary);
    EXPECT_THROW(parse_binary(type, binary + 'x', scratch), Error) << sample.text;
    EXPECT_THROW(parse_binary(type, binary.substr(0, binary.size() - 1), scratch), Error)
        << sample.text;
  }
}

TEST(Forms, RandomValuesSurviveTheirTextForm) {
  std::mt19937_64 random(1);
  const auto within = [&](int64_t low, int64_t high) {
    return std::uniform_int_distribution(low, high)(random);
  };
  Scratch scratch;
  const Environment environment{.time_zone = "Australia/Lord_Howe"};
  for (int round = 0; round < 2000; ++round) {
    const int64_t moment = within(-2'400'000 * kMicrosPerDay, 3'000'000 * kMicrosPerDay);
    const auto small = [&] { return static_cast<int32_t>(within(-40, 40)); };
    const std::pair<Type, Datum> values[] = {
        {TypeId::Double, Datum::of_double(std::bit_cast<double>(random()))},
        {TypeId::Real, Datum::of_float(std::bit_cast<float>(static_cast<uint32_t>(random())))},
        {Type::decimal(18, round % 19),
         Datum::of_int(within(-999'999'999'999'999'999, 999'999) >> round % 60)},
        {Type::decimal(38, round % 39), Datum::of_wide(__int128{moment} * within(0, INT64_MAX))},
        {TypeId::Date, Datum::of_int(date_of_timestamp(moment))},
        {TypeId::Timestamp, Datum::of_int(moment)},
        {TypeId::TimestampTz, Datum::of_int(moment)},
        {TypeId::Interval, Datum::of_interval({moment >> round % 60, small(), small()})}};
    for (const auto& [type, value] : values) {
      const std::string text = to_text(type, value, environment);
      ASSERT_TRUE(equal(type.physical(), parse_text(type, text, scratch, environment), value))
          << text;
    }
  }
}

TEST(Forms, TypesSurviveTheirNamesAndOids) {
  for (const char* name : {"numeric(12,2)", "character varying(20)[]", "character(3)", "\"char\"",
                           "timestamp(3) with time zone", "interval(2)", "double precision"}) {
    const Type type = parse_type_name(name).value();
    EXPECT_EQ(to_string(type), name);
    EXPECT_EQ(type_from_oid(oid_of(type), typmod_of(type)), type) << name;
  }
  for (const TypeDescriptor& info : all_types()) EXPECT_EQ(descriptor_of(info.id).oid, info.oid);
  EXPECT_EQ(typmod_of(Type::decimal(12, 2)), 786'438);
}

TEST(Compare, EqualValuesHashAlikeAndHaveOneCanonicalForm) {
  const FormSample pairs[] = {{"float8", "0", "-0"},
                              {"real", "NaN", "-NaN"},
                              {"numeric", "1.5", "1.5000"},
                              {"interval", "1 mon -1 day", "696 hours"}};
  Scratch scratch;
  for (const auto& [name, first, second] : pairs) {
    const Type type = find_type(name).value();
    const Physical physical = type.physical();
    const Datum a = parse_text(type, first, scratch, {});
    const Datum b = parse_text(type, second, scratch, {});
    EXPECT_EQ(compare(physical, a, b), 0) << first;
    EXPECT_EQ(hash(physical, a), hash(physical, b)) << first;
    EXPECT_EQ(to_text(type, canonical(physical, a)), to_text(type, canonical(physical, b)));
  }
}

TEST(Array, BytesSortAsTheElementsDo) {
  std::mt19937 random(2);
  Scratch scratch;
  const auto make = [&](std::vector<double>& items) {
    ArrayBuilder builder(TypeId::Double);
    for (items.resize(random() % 4); double& item : items) {
      builder.add(Datum::of_double(item = static_cast<double>(random() % 7) / 2 - 1.5));
    }
    return builder.finish(scratch);
  };
  for (int round = 0; round < 1000; ++round) {
    std::vector<double> a;
    std::vector<double> b;
    const int order = compare(Physical::String, make(a), make(b));
    ASSERT_EQ(order, (a > b) - (a < b));
  }
}

TEST(Utf8, FindsTheFirstInvalidByte) {
  EXPECT_EQ(utf8::find_invalid("plain text, é € 😀"), std::string_view::npos);
  for (const std::string bad :
       {"\xC0\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\x80", "\xE2\x82", "\xFF"}) {
    EXPECT_EQ(utf8::find_invalid("123456789" + bad + "123456789"), 9);
  }
  EXPECT_EQ(utf8::find_invalid({"abc\0defghijk", 12}), 3);
}

}  // namespace
}  // namespace tine
