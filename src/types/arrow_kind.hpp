#pragma once

#include <cstdint>

namespace tine {

/// The Arrow types that Tine reads and writes. Times are in microseconds.
enum class ArrowKind : uint8_t {
  Bool,
  Int16,
  Int32,
  Int64,
  Float,
  Double,
  Decimal128,
  Date32,
  Time64,
  Timestamp,
  TimestampUtc,
  Duration,  ///< Only ever read.
  MonthDayNano,
  Uuid,
  Utf8,
  Binary,
};

}  // namespace tine
