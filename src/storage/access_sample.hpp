#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "memory/spin_lock.hpp"
#include "storage/schema.hpp"

namespace tine::storage {

/// Columns that statements use together, and how.
struct AccessPattern {
  enum class Kind : uint8_t { PointRead, PointWrite, Scan };

  bool operator<(const AccessPattern& other) const {
    return kind != other.kind ? kind < other.kind : columns < other.columns;
  }

  Kind kind;
  std::vector<ColumnId> columns;  ///< Ascending.
};

/// For each pattern, the number of rows that were accessed so.
using AccessCounts = std::map<AccessPattern, double>;

/// A sample of how a table is being accessed, from which its layout is learned.
class AccessSample {
 public:
  /// Nearly always just a decrement of a thread's own counter.
  void note_row(AccessPattern::Kind kind, Columns columns) {
    if (--countdown_ == 0) [[unlikely]]
      sample_row(kind, columns);
  }
  void note_scan(Columns columns, uint64_t rows) {
    add(AccessPattern::Kind::Scan, columns, static_cast<double>(rows));
  }

  /// All since the last call.
  AccessCounts take();

 private:
  /// A prime, so that it does not fall in step with a transaction's accesses.
  static constexpr uint32_t kPeriod = 1021;

  void sample_row(AccessPattern::Kind kind, Columns columns);
  void add(AccessPattern::Kind kind, Columns columns, double rows);

  static inline thread_local uint32_t countdown_ = kPeriod;
  SpinLock lock_;
  AccessCounts counts_;
};

}  // namespace tine::storage
