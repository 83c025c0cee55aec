#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <mutex>

#include "base/function_ref.hpp"
#include "catalog/object.hpp"
#include "types/type.hpp"

namespace tine::catalog {

struct SequencePosition {
  bool operator==(const SequencePosition&) const = default;

  int64_t value = 1;
  bool used = false;  ///< `value` has been handed out.
};

/// The part of a sequence that changes outside transactions. The catalog's versions share it.
struct SequenceCounter {
  std::mutex mutex;
  SequencePosition current;
  SequencePosition logged;  ///< Where a restart resumes: never behind `current`.
  int64_t reserved = 0;     ///< How many more values `logged` covers.
};

struct Sequence : ObjectOf<ObjectKind::Sequence> {
  /// Told where a restart must resume, before any value up to there is handed out.
  using Log = FunctionRef<void(const Sequence&, SequencePosition)>;

  /// Throws 2200H at the end of a sequence that does not cycle.
  int64_t next(Log log) const;
  void set(SequencePosition position, Log log) const;
  SequencePosition position() const;
  /// Takes back the values that were logged ahead, so that a restart skips none.
  void release_reserve(Log log) const;

  /// What the log calls `counter`, so that it never mixes up the positions of two.
  ObjectId counter_id() const { return restarted_as == kNoObject ? id : restarted_as; }

  Type type = TypeId::BigInt;
  int64_t start = 1;
  int64_t increment = 1;
  int64_t minimum = 1;
  int64_t maximum = std::numeric_limits<int64_t>::max();
  int64_t cache = 1;  ///< Shown to clients; sessions share one counter whatever it says.
  bool cycles = false;
  ObjectId restarted_as = kNoObject;  ///< Drawn whenever RESTART replaces the counter.
  std::shared_ptr<SequenceCounter> counter = std::make_shared<SequenceCounter>();
};

}  // namespace tine::catalog
