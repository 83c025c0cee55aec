#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "types/string.hpp"

namespace tine {

/// Word-aligned, so that it packs into rows; copy it to a plain __int128 to bind a reference.
using Int128 [[gnu::aligned(8)]] = __int128;

struct Interval {
  int64_t microseconds;
  int32_t days;
  int32_t months;
};

/// One SQL value in transit: the currency between generated code, storage, functions and clients.
/// A row is an array of them. It knows neither its type nor who owns a long string's bytes.
struct Datum {
  static Datum null() { return {.wide = 0, .is_null = true}; }
  static Datum of_bool(bool value) { return of_int(value); }
  static Datum of_int(int64_t value) { return {.integer = value}; }
  static Datum of_wide(Int128 value) { return {.wide = value}; }
  static Datum of_float(float value) { return {.real = value}; }
  static Datum of_double(double value) { return {.double_precision = value}; }
  static Datum of_interval(Interval value) { return {.interval = value}; }
  /// Refers to `text` if it is long.
  static Datum of_string(std::string_view text) { return {.string = String(text)}; }

  /// Only the member for the value's Physical is meaningful, and none if it is NULL.
  union {
    int64_t integer;  ///< Int8 to Int64, sign-extended.
    Int128 wide;      ///< Int128; Numeric as `digits * 128 + scale`, up to 36 digits.
    float real;
    double double_precision;
    Interval interval;
    String string;
  };
  bool is_null = false;
};

static_assert(sizeof(Datum) == 24);

using Row = std::span<const Datum>;

struct RowFormat;

/// Takes a result row by row. A row, strings included, is valid only during the call.
class RowSink {
 public:
  virtual ~RowSink() = default;
  virtual void add_row(Row row) = 0;

  /// If the sink only turns rows into bytes, how it does that. Whoever produces the rows may then
  /// do that work, on any thread or in a snapshot process, and call add_formatted() instead.
  virtual const RowFormat* row_format() { return nullptr; }
  virtual void add_formatted(std::string_view /*bytes*/, size_t /*rows*/) {}
};

}  // namespace tine
