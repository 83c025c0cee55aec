#pragma once

#include <algorithm>
#include <cmath>

// What operators cost, in nanoseconds of one thread.

namespace tine::planner::cost {

/// Scans and hash tables must be set up, and take longer to compile than a look-up. These also
/// keep a plan that was made for tiny tables from collapsing when they grow.
inline constexpr double kScanStart = 20'000;
inline constexpr double kHashStart = 2'000;

inline constexpr double kExpression = 1;
inline constexpr double kEmit = 2;

/// How much of a random access to so many bytes is spent waiting for memory, from 0 to 1.
inline double miss_rate(double bytes) {
  constexpr double kCacheBytes = 1 << 20;
  return std::clamp(std::log2(std::max(bytes, 1.0) / kCacheBytes) / 5, 0.0, 1.0);
}

inline double scan(double rows, double matches, double filters, double columns) {
  return kScanStart + rows * (0.1 + 0.3 * std::min(filters, 3.0)) + matches * (0.5 + 0.3 * columns);
}

/// Finding the first row of a key range.
inline double index_descent(double table_rows) { return 60 + 250 * miss_rate(table_rows * 32); }

inline double index_row(double table_rows, double columns) {
  return 25 + columns * (5 + 25 * miss_rate(table_rows * 64));
}

inline double materialize(double rows, double width) { return rows * (3 + width / 4); }

inline double hash_build(double rows, double width) {
  return kHashStart + materialize(rows, width) + rows * (4 + 12 * miss_rate(rows * (width + 16)));
}

/// A probe that finds nothing is turned away early, by a filter or a tag.
inline double hash_probe(double rows, double hits, double build_rows, double build_width) {
  const double miss = miss_rate(build_rows * (build_width + 16));
  return rows * (1.5 + 2 * miss) + hits * (2 + 14 * miss);
}

inline double aggregate(double rows, double groups, double keys, double aggregates) {
  if (keys == 0) return rows * (0.5 + 0.5 * aggregates);
  const double width = 8 * (keys + aggregates);
  return hash_build(groups, width) +
         rows * (2 + keys + aggregates + 20 * miss_rate(groups * (width + 16)));
}

/// `kept` is less than `rows` for a top-k.
inline double sort(double rows, double kept) {
  return 500 + rows * 4 + std::min(rows, 4 * kept) * 8 * std::log2(std::min(rows, kept) + 2);
}

}  // namespace tine::planner::cost
