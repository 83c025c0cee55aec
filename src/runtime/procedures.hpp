#pragma once

#include <algorithm>
#include <cstdint>

#include "memory/scratch.hpp"
#include "runtime/execution.hpp"
#include "runtime/scan/lookahead.hpp"
#include "runtime/worker.hpp"
#include "types/datum.hpp"

// What compiled procedures call. All their memory is in the frame or in a Scratch that is rewound,
// so that steady use never reaches the allocator.

namespace tine::runtime {

/// Rows of Datums, end to end: a table argument, or the rows that a loop is to visit.
struct DatumRows {
  /// The place for one more row.
  Datum* append(Scratch& memory) {
    if (count == capacity) grow(memory);
    return datums + count++ * width;
  }
  void grow(Scratch& memory);
  /// At the start of each iteration of a loop over the rows.
  void look_ahead(int64_t index, const Lookahead& lookahead, const Datum* fixed) const noexcept {
    if (index % Lookahead::kMostRows != 0) return;
    lookahead.prefetch(fixed, datums + index * width, width,
                       std::min<int64_t>(count - index, Lookahead::kMostRows));
  }

  Datum* datums;
  int64_t width;
  int64_t count;
  int64_t capacity;
};

/// The second parameter of a compiled procedure.
struct Arguments {
  const Datum* scalars;
  const DatumRows* tables;
};

/// Returns whether the callee said `rollback`.
bool call_procedure(Worker& worker, uint32_t procedure, const Arguments& arguments,
                    bool forwards_result);

/// Holds the bytes of a variable's long string, and is reused by the next. It starts as zeros.
struct StringBuffer {
  /// `bytes` may lie in the buffer.
  const char* assign(Execution& execution, int64_t head, const char* bytes);

  char* data;
  int64_t capacity;
};

/// Takes back what an iteration of a loop has computed and materialised.
struct IterationMark {
  void set(const Worker& worker) noexcept {
    scratch = worker.scratch.mark();
    retained = worker.retained.mark();
  }
  void rewind(Worker& worker) const noexcept {
    if (worker.scratch.mark().next != scratch.next) worker.scratch.rewind(scratch);
    if (worker.retained.mark().next != retained.next) worker.retained.rewind(retained);
  }

  Scratch::Mark scratch;
  Scratch::Mark retained;
};

[[noreturn]] void raise_exception(const Datum& message);

/// Adds a line to the context of this thread's pending error.
void add_line_to_error(const char* procedure, const int32_t& line);

}  // namespace tine::runtime
