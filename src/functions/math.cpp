#include <sys/random.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "functions/checked.hpp"
#include "functions/library.hpp"
#include "types/domain_errors.hpp"
#include "types/forms/bytes_text.hpp"

namespace tine::functions {
namespace {

enum class Rounding : uint8_t { Nearest, TowardZero, Down, Up };

Numeric round_numeric(Numeric value, int64_t wanted_scale, Rounding rounding) {
  const auto scale = static_cast<int>(std::clamp<int64_t>(wanted_scale, -1000, Numeric::kMaxScale));
  if (scale >= value.scale) {
    // Zeros that do not fit are left off.
    const int room = std::max(Numeric::kMaxDigits - value.precision(), 0);
    const int fitting = value.digits == 0 ? scale : std::min(scale, value.scale + room);
    return {*value.digits_at(fitting), fitting};
  }
  __int128 digits = *value.digits_at(scale);
  const int error = rounding == Rounding::Nearest ? 0 : compare({digits, scale}, value);
  if (rounding == Rounding::TowardZero) rounding = value.digits < 0 ? Rounding::Up : Rounding::Down;
  digits += (rounding == Rounding::Up && error < 0) - (rounding == Rounding::Down && error > 0);
  if (scale >= 0) return {digits, scale};
  const std::optional<__int128> whole = Numeric{digits, scale}.digits_at(0);
  if (!whole) throw out_of_range(kNumeric);
  return {*whole};
}

template <Rounding kRounding>
Datum round_exact(const Call& call) {
  const int64_t scale = call.size() == 2 ? call[1].integer : 0;
  return round_numeric(numeric_at(call, 0), scale, kRounding).to(call.result);
}

/// A Decimal needs no conversion, and its rounding to a whole number is a Decimal again.
void refine_rounding(std::span<const Type> actual, ResolvedFunction& resolved) {
  if (actual[0].id != TypeId::Decimal) return;
  resolved.arguments[0] = actual[0];
  const int digits = std::min(actual[0].precision - actual[0].scale + 1, Type::kMaxPrecision);
  if (actual.size() == 1) resolved.result = Type::decimal(digits, 0);
}

template <Numeric (*kFunction)(Numeric)>
Datum of_numeric(const Call& call) {
  return kFunction(numeric_at(call, 0)).datum();
}

template <auto kFunction>
Datum of_numerics(const Call& call) {
  return kFunction(numeric_at(call, 0), numeric_at(call, 1)).datum();
}

/// A function that turns a number into NaN has been given one outside its domain.
template <double (*kFunction)(double)>
Datum of_float(const Call& call) {
  const double result = kFunction(call[0].double_precision);
  if (std::isnan(result) && !std::isnan(call[0].double_precision)) {
    throw Error(sqlstate::kNumericValueOutOfRange, "input is out of range");
  }
  return Datum::of_double(result);
}

template <double (*kLog)(double)>
Datum float_log(const Call& call) {
  const double value = call[0].double_precision;
  if (value <= 0) throw logarithm_out_of_domain(value == 0);
  return Datum::of_double(kLog(value));
}

Datum float_square_root(const Call& call) {
  if (call[0].double_precision < 0) throw negative_square_root();
  return Datum::of_double(std::sqrt(call[0].double_precision));
}

Datum float_power(const Call& call) {
  const double base = call[0].double_precision;
  const double exponent = call[1].double_precision;
  if (base == 0 && exponent < 0) throw power_out_of_domain(true);
  if (base < 0 && std::floor(exponent) < exponent) throw power_out_of_domain(false);
  return checked_float(call, std::pow(base, exponent),
                       base == 0 || std::isinf(base) || std::isinf(exponent));
}

Datum greatest_common_divisor(const Call& call) {
  const auto magnitude = [&](size_t i) {
    return static_cast<uint64_t>(numeric_at(call, i).abs().digits);
  };
  return checked_integer(call, std::gcd(magnitude(0), magnitude(1)));
}

Datum least_common_multiple(const Call& call) {
  if (call[0].integer == 0 || call[1].integer == 0) return Datum::of_int(0);
  const __int128 product = numeric_at(call, 0).abs().digits * numeric_at(call, 1).abs().digits;
  return checked_integer(call, product / greatest_common_divisor(call).integer);
}

Datum factorial(const Call& call) {
  if (call[0].integer < 0) {
    throw Error(sqlstate::kNumericValueOutOfRange, "factorial of a negative number is undefined");
  }
  Numeric product{1};
  for (int64_t factor = 2; factor <= call[0].integer; ++factor)
    product = multiply(product, {factor});
  return product.datum();
}

Datum width_bucket(const Call& call) {
  const int64_t count = call[3].integer;
  const auto refuse = [](const char* why) {
    return Error(sqlstate::kInvalidArgumentForWidthBucket, "{}", why);
  };
  if (count <= 0) throw refuse("count must be greater than zero");
  double bucket = 0;
  if (call.types[0] == kNumeric) {
    const Numeric width = subtract(numeric_at(call, 2), numeric_at(call, 1));
    if (width.digits == 0) throw refuse("lower bound cannot equal upper bound");
    const Numeric offset = multiply(subtract(numeric_at(call, 0), numeric_at(call, 1)), {count});
    const bool is_below = offset.digits != 0 && (offset.digits < 0) != (width.digits < 0);
    bucket = is_below ? -1 : divide_whole(offset, width).to_double();
  } else {
    const double width = float_at(call, 2) - float_at(call, 1);
    if (width == 0) throw refuse("lower bound cannot equal upper bound");
    if (!std::isfinite(width) || std::isnan(float_at(call, 0))) {
      throw refuse("bounds must be finite, and the operand cannot be NaN");
    }
    bucket = std::floor(count * ((float_at(call, 0) - float_at(call, 1)) / width));
  }
  return checked_integer(call, static_cast<int64_t>(std::clamp<double>(bucket, -1, count)) + 1);
}

void fill_with_entropy(void* bytes, size_t size) {
  if (getrandom(bytes, size, 0) != static_cast<ssize_t>(size))
    throw system_error("get random bytes");
}

Datum random_fraction(const Call&) {
  thread_local std::mt19937_64 generator([] {
    uint64_t seed = 0;
    fill_with_entropy(&seed, sizeof seed);
    return seed;
  }());
  return Datum::of_double(std::ldexp(static_cast<double>(generator() >> 11), -53));
}

Datum random_uuid(const Call& call) {
  char* bytes = call.scratch.allocate(kUuidSize);
  fill_with_entropy(bytes, kUuidSize);
  bytes[6] = static_cast<char>((bytes[6] & 0x0F) | 0x40);  // Version 4,
  bytes[8] = static_cast<char>((bytes[8] & 0x3F) | 0x80);  // RFC 4122's variant.
  return Datum::of_string({bytes, kUuidSize});
}

void add_exact_math(Library& library) {
  const auto add_rounding = [&](std::string_view name, Implementation implementation,
                                bool takes_scale, Intrinsic intrinsic = Intrinsic::None) {
    library.add(name, {kNumeric}, kNumeric, implementation)
        .refined(refine_rounding)
        .intrinsic(intrinsic);
    if (takes_scale)
      library.add(name, {kNumeric, kInt4}, kNumeric, implementation)
          .refined(refine_rounding)
          .intrinsic(intrinsic);
  };
  add_rounding("round", round_exact<Rounding::Nearest>, true, Intrinsic::Round);
  add_rounding("trunc", round_exact<Rounding::TowardZero>, true, Intrinsic::Truncate);
  add_rounding("floor", round_exact<Rounding::Down>, false, Intrinsic::Floor);
  add_rounding("ceil", round_exact<Rounding::Up>, false, Intrinsic::Ceiling);
  add_rounding(
      "sign",
      [](const Call& call) { return Numeric{compare(numeric_at(call, 0), {})}.to(call.result); },
      false);

  library.add("sqrt", {kNumeric}, kNumeric, of_numeric<square_root>);
  library.add("exp", {kNumeric}, kNumeric, of_numeric<exponential>);
  library.add("ln", {kNumeric}, kNumeric, of_numeric<natural_log>);
  library.add("log10", {kNumeric}, kNumeric,
              [](const Call& call) { return logarithm({10}, numeric_at(call, 0)).datum(); });
  library.add("power", {kNumeric, kNumeric}, kNumeric, of_numerics<power>);
  library.add("div", {kNumeric, kNumeric}, kNumeric, of_numerics<divide_whole>);
  library.add("trim_scale", {kNumeric}, kNumeric,
              [](const Call& call) { return numeric_at(call, 0).trimmed().datum(); });
  library.add("scale", {kNumeric}, kInt4,
              [](const Call& call) { return Datum::of_int(numeric_at(call, 0).scale); });
  library.add("min_scale", {kNumeric}, kInt4,
              [](const Call& call) { return Datum::of_int(numeric_at(call, 0).trimmed().scale); });
  library.add("factorial", {kInt8}, kNumeric, factorial);
  for (const Type type : {kInt4, kInt8}) {
    library.add("gcd", {type, type}, type, greatest_common_divisor);
    library.add("lcm", {type, type}, type, least_common_multiple);
  }
}

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

struct FloatFunction {
  std::string_view name;
  Implementation implementation;
  Intrinsic intrinsic = Intrinsic::None;
};

constexpr FloatFunction kFloatFunctions[] = {
    {"round", of_float<::rint>, Intrinsic::Round},
    {"trunc", of_float<::trunc>, Intrinsic::Truncate},
    {"floor", of_float<::floor>, Intrinsic::Floor},
    {"ceil", of_float<::ceil>, Intrinsic::Ceiling},
    {"sign",
     [](const Call& call) {
       return Datum::of_double((float_at(call, 0) > 0) - (float_at(call, 0) < 0));
     }},
    {"sqrt", float_square_root, Intrinsic::SquareRoot},
    {"cbrt", of_float<::cbrt>},
    {"exp",
     [](const Call& call) {
       return checked_float(call, std::exp(float_at(call, 0)), std::isinf(float_at(call, 0)));
     }},
    {"ln", float_log<::log>},
    {"log10", float_log<::log10>},
    {"degrees",
     [](const Call& call) { return checked_float(call, float_at(call, 0) / kRadiansPerDegree); }},
    {"radians",
     [](const Call& call) { return checked_float(call, float_at(call, 0) * kRadiansPerDegree); }},
    {"sin", of_float<::sin>},
    {"cos", of_float<::cos>},
    {"tan", of_float<::tan>},
    {"cot",
     [](const Call& call) { return Datum::of_double(1 / of_float<::tan>(call).double_precision); }},
    {"asin", of_float<::asin>},
    {"acos", of_float<::acos>},
    {"atan", of_float<::atan>},
    {"sinh", of_float<::sinh>},
    {"cosh", of_float<::cosh>},
    {"tanh", of_float<::tanh>},
    {"asinh", of_float<::asinh>},
    {"acosh", of_float<::acosh>},
    {"atanh", of_float<::atanh>},
};

}  // namespace

void add_math(Library& library) {
  add_exact_math(library);
  for (const auto& [name, implementation, intrinsic] : kFloatFunctions) {
    library.add(name, {kFloat8}, kFloat8, implementation).intrinsic(intrinsic);
  }
  library.add("power", {kFloat8, kFloat8}, kFloat8, float_power);
  library.add("atan2", {kFloat8, kFloat8}, kFloat8, [](const Call& call) {
    return Datum::of_double(std::atan2(float_at(call, 0), float_at(call, 1)));
  });
  library.add("pi", {}, kFloat8, [](const Call&) { return Datum::of_double(std::numbers::pi); });
  for (const Type type : {kNumeric, kFloat8}) {
    library.add("width_bucket", {type, type, type, kInt4}, kInt4, width_bucket);
  }
  library.add("random", {}, kFloat8, random_fraction).volatility(Volatility::Volatile);
  library.add("gen_random_uuid", {}, TypeId::Uuid, random_uuid).volatility(Volatility::Volatile);

  library.alias("ceiling", "ceil");
  library.alias("pow", "power");
  library.alias("^", "power");
  library.alias("log", "log10");
  library.add("log", {kNumeric, kNumeric}, kNumeric, of_numerics<logarithm>);
  library.add("|/", {kFloat8}, kFloat8, float_square_root);
  library.alias("||/", "cbrt");
}

}  // namespace tine::functions
