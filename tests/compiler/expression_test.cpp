#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "algebra/expression.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "functions/registry.hpp"
#include "runtime/execution.hpp"
#include "tests/compiler/generated.hpp"
#include "types/calendar.hpp"
#include "types/cast.hpp"
#include "types/compare.hpp"
#include "types/decimal.hpp"
#include "types/numeric.hpp"
#include "types/text_form.hpp"

// A function's implementation defines its meaning, so each inline form is held against it.

namespace tine::compiler {
namespace {

using algebra::Comparison;
using algebra::ExpressionPtr;

const std::vector<Type> kNumberTypes = {
    TypeId::SmallInt,     TypeId::Integer,      TypeId::BigInt,       Type::decimal(4, 4),
    Type::decimal(12, 2), Type::decimal(18, 0), Type::decimal(25, 4), Type::decimal(38, 2),
    TypeId::Numeric,      TypeId::Real,         TypeId::Double};

std::vector<Datum> exact_samples(Type type) {
  const __int128 highest = type.is_integer()
                               ? (__int128{1} << (8 * width_of(type.physical()) - 1)) - 1
                               : kPowersOfTen[type.precision] - 1;
  std::vector<Datum> samples;
  const __int128 word = std::numeric_limits<int64_t>::max();
  for (const __int128 magnitude :
       {__int128{0}, __int128{1}, __int128{49}, __int128{50}, __int128{5'000},
        __int128{3'037'000'500}, word, word + 1, highest / 2 + 1, highest}) {
    if (magnitude > highest) continue;
    samples.push_back(decimal_datum(type, magnitude));
    samples.push_back(decimal_datum(type, -magnitude));
  }
  if (type.is_integer()) samples.push_back(decimal_datum(type, -highest - 1));
  return samples;
}

template <class Float>
std::vector<Datum> float_samples(Datum (*make)(Float)) {
  using Limits = std::numeric_limits<Float>;
  std::vector<Datum> samples;
  for (const Float value : {Float{0}, Float{0.1F}, Float{2.5}, Limits::min(), Limits::max(),
                            Limits::infinity(), Limits::quiet_NaN()}) {
    samples.push_back(make(value));
    samples.push_back(make(-value));
  }
  return samples;
}

std::vector<Datum> moment_samples(Type type) {
  std::vector<Datum> samples;
  for (const int64_t year : {-5, 0, 1, 1899, 1900, 1999, 2000, 2023, 2024, 2100, 99'999, 100'000}) {
    for (const CivilDate date :
         {CivilDate{year, 1, 1}, {year, 2, 28}, {year, 3, 1}, {year, 12, 31}}) {
      const int64_t day = to_days(date);
      for (const int64_t before : {0, 1})
        samples.push_back(
            Datum::of_int((type == TypeId::Date ? day : day * kMicrosPerDay) - before));
    }
  }
  samples.push_back(Datum::of_int(type == TypeId::Date ? kDateInfinity : kTimestampInfinity));
  return samples;
}

/// Values at the edges of `type`, and NULL.
std::vector<Datum> samples_of(Type type) {
  std::vector<Datum> samples;
  if (type.id == TypeId::Real) {
    samples = float_samples(&Datum::of_float);
  } else if (type.id == TypeId::Double) {
    samples = float_samples(&Datum::of_double);
  } else if (type.id == TypeId::Numeric) {
    for (const char* text : {"0", "1.5", "1.50", "-2.345", "123456789012345678901234.5"})
      samples.push_back(Numeric::parse(text).datum());
  } else if (type.is_text()) {
    for (const char* text : {"", "a", "ab", "abc", "abcd", "abcde", "abd", "äb", "aä", "b%",
                             "abcdefghijkl", "abcdefghijklm", "abcdefghijklz", "xyzabcdefghijklm"})
      samples.push_back(Datum::of_string(text));
  } else if (type.is_number()) {
    samples = exact_samples(type);
  } else {
    samples = moment_samples(type);
  }
  samples.push_back(Datum::null());
  return samples;
}

/// The text of a result, or the SQLSTATE of its error.
std::string outcome_of(Type type, FunctionRef<Datum()> compute) {
  try {
    return to_text(type, compute());
  } catch (const Error& error) {
    return std::string(error.state.code());
  }
}

class ExpressionTest : public testing::Test {
 protected:
  using Expected = FunctionRef<Datum(const Datum&, const Datum&)>;

  ExpressionTest() {
    execution_.context.environment = &environment_;
    worker_.execution = &execution_;
  }

  /// For all samples of the parameters $1 and, if it has a type, $2.
  void expect_agreement(const ExpressionPtr& expression, Type first, Type second,
                        Expected expected) {
    // Optimising all would take too long.
    const Tier tier = random_() % 8 == 0 ? Tier::Optimized : Tier::Fast;
    const auto program = generate(jit_, tier, [&](ir::Builder& b) {
      Scope scope(b, b.parameter(0));
      store_datum(evaluate(scope, *expression), b.parameter(1));
    });
    const auto seconds = second == Type() ? std::vector{Datum::null()} : samples_of(second);
    for (const Datum& left : samples_of(first)) {
      for (const Datum& right : seconds) {
        const Datum parameters[] = {left, right};
        execution_.context.parameters = parameters;
        const auto run = [&] {
          Datum result = Datum::null();
          runtime::throw_if_failed(program->handle().entry->call(&worker_, &result));
          return result;
        };
        ASSERT_EQ(outcome_of(expression->type, run),
                  outcome_of(expression->type, [&] { return expected(left, right); }))
            << to_text(first, left) << "::" << to_string(first) << ", " << to_text(second, right)
            << "::" << to_string(second) << "\n"
            << program->ir_text();
      }
    }
  }

  /// Each argument is $1, $2 or a constant.
  void expect_call_agrees(const Function* function, Type result,
                          const algebra::Expressions& arguments) {
    SCOPED_TRACE(function->name + " giving " + to_string(result));
    std::vector<Type> types;
    for (const ExpressionPtr& argument : arguments) types.push_back(argument->type);
    const bool binary = arguments.back()->index == 1;
    expect_agreement(
        algebra::call(function, result, arguments), types[0], binary ? types[1] : Type(),
        [&](const Datum& left, const Datum& right) {
          if (left.is_null || (binary && right.is_null)) return Datum::null();
          std::vector<Datum> values{left};
          for (size_t i = 1; i < arguments.size(); ++i)
            values.push_back(binary ? right : arguments[i]->value.datum());
          return function->implementation({values, types, result, scratch_, environment_});
        });
  }

  void expect_function_agrees(std::string_view name, std::vector<Type> types,
                              const std::vector<Value>& constants = {}) {
    const size_t parameters = types.size();
    for (const Value& value : constants) types.push_back(value.type());
    const ResolvedFunction resolved = resolve_function(name, types);
    algebra::Expressions arguments;
    for (size_t i = 0; i < parameters; ++i)
      arguments.push_back(algebra::parameter(i, resolved.arguments[i]));
    for (const Value& value : constants) arguments.push_back(algebra::constant(value));
    expect_call_agrees(resolved.function, resolved.result, arguments);
  }

  void expect_cast_agrees(Type from, Type to) {
    expect_call_agrees(resolve_cast(from, to, CastContext::Explicit), to,
                       {algebra::parameter(0, from)});
  }

 private:
  std::shared_ptr<jit::Jit> jit_ = std::make_shared<jit::Jit>(/*perf_map=*/false);
  std::mt19937 random_{7};
  Environment environment_;
  Scratch scratch_;
  runtime::Execution execution_;
  runtime::Worker worker_;
};

TEST_F(ExpressionTest, Arithmetic) {
  for (const Type type : kNumberTypes) {
    for (const char* name : {"-", "abs"}) expect_function_agrees(name, {type});
    for (const char* name : {"+", "-", "*", "/"}) {
      for (const Type other : {type, Type(TypeId::Integer), Type::decimal(12, 2)})
        expect_function_agrees(name, {type, other});
    }
    if (!type.is_float()) expect_function_agrees("%", {type, type});
  }
}

TEST_F(ExpressionTest, Casts) {
  for (const Type from : kNumberTypes) {
    for (const Type to : kNumberTypes) expect_cast_agrees(from, to);
  }
  expect_cast_agrees(TypeId::Date, TypeId::Timestamp);
  expect_cast_agrees(TypeId::Timestamp, TypeId::Date);
}

TEST_F(ExpressionTest, Years) {
  for (const Type type : {TypeId::Date, TypeId::Timestamp}) {
    const ResolvedFunction year = resolve_extract("year", type);
    expect_call_agrees(year.function, year.result, {algebra::parameter(0, type)});
  }
}

TEST_F(ExpressionTest, Strings) {
  for (const char* pattern : {"", "%", "abc", "a%", "abcd%", "abcde%", "%m", "%jklm", "%ijklm",
                              "%cd%", "a_c%", "%b%l%", "b\\%", "ä%", "abcdefghijklm"})
    expect_function_agrees("~~", {TypeId::Text}, {Value::text(pattern)});
  for (const int from : {0, 1, 2, 4, 5}) {
    for (const int count : {-1, 0, 1, 3})
      expect_function_agrees("substr", {TypeId::Text},
                             {Value::integer(from), Value::integer(count)});
  }
  expect_function_agrees("ascii", {TypeId::Text});
}

TEST_F(ExpressionTest, Comparisons) {
  std::vector<Type> types = kNumberTypes;
  types.emplace_back(TypeId::Text);
  for (const Type type : types) {
    for (size_t kind = 0; kind <= static_cast<size_t>(Comparison::NotDistinct); ++kind) {
      const auto comparison = static_cast<Comparison>(kind);
      expect_agreement(
          algebra::compare(comparison, algebra::parameter(0, type), algebra::parameter(1, type)),
          type, type, [&](const Datum& left, const Datum& right) {
            if (left.is_null || right.is_null) {
              return comparison == Comparison::NotDistinct
                         ? Datum::of_bool(left.is_null == right.is_null)
                         : Datum::null();
            }
            const int order = compare(type.physical(), left, right);
            const bool results[] = {order == 0,  order != 0, (order < 0), order <= 0,
                                    (order > 0), order >= 0, order == 0};
            return Datum::of_bool(results[kind]);
          });
    }
  }
}

TEST_F(ExpressionTest, InListsOfAnyLength) {
  for (const Type type : {Type(TypeId::SmallInt), Type(TypeId::BigInt), Type(TypeId::Text),
                          Type(TypeId::Double), Type(TypeId::Numeric)}) {
    for (const size_t length : {2, 40}) {
      const std::vector<Datum> samples = samples_of(type);
      std::vector<Datum> list;
      algebra::Expressions arguments{algebra::parameter(0, type), algebra::parameter(1, type)};
      for (size_t i = 0; i < length; ++i) {
        list.push_back(samples[2 * i % (samples.size() / 2 * 2 - 2)]);
        arguments.push_back(algebra::constant({type, list.back()}));
      }
      list.emplace_back();
      expect_agreement(algebra::compose(algebra::ExpressionKind::In, TypeId::Boolean, arguments),
                       type, type, [&](const Datum& value, const Datum& item) {
                         if (value.is_null) return value;
                         list.back() = item;
                         for (const Datum& each : list) {
                           if (!each.is_null && equal(type.physical(), value, each))
                             return Datum::of_bool(true);
                         }
                         return item.is_null ? item : Datum::of_bool(false);
                       });
    }
  }
}

}  // namespace
}  // namespace tine::compiler
