#pragma once

#include <span>

#include "base/error.hpp"
#include "functions/collected.hpp"
#include "memory/scratch.hpp"
#include "runtime/sort/tuple_order.hpp"
#include "runtime/worker.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

// The parts of aggregate functions that are not worth generating.

namespace tine::runtime {

/// The types of one sum.
struct SumSpec {
  /// What the running total is held as. Integers and decimals grow to 128 bits unless the result
  /// has only 64.
  Type total() const;

  Type argument;
  Type result;
};

/// `term`, an argument, as a total.
Datum start_sum(const SumSpec& spec, const Datum& term);
/// Adds two totals, neither NULL. Throws rather than wrap.
void add_to_sum(const SumSpec& spec, Datum& total, const Datum& other);
/// For finite floats whose sum is not.
Error float_overflow();
/// Turns a total into the result, or throws if it does not fit.
void finish_sum(const SumSpec& spec, Datum& total);

/// The rows that a call has been given. All zeros is the empty list.
struct CollectedRows {
  /// Room for one more.
  char* append(Scratch& memory, size_t row_size) {
    if (!last || last->count == size_t{1} << last->size_class) [[unlikely]]
      grow(memory, row_size);
    return last->row(last->count++);
  }
  void splice(const CollectedRows& other) noexcept;

  lowering::CollectedChunk* first = nullptr;
  lowering::CollectedChunk* last = nullptr;

 private:
  void grow(Scratch& memory, size_t row_size);
};

struct CollectSpec {
  Type type;
  std::span<const SortField> order;
};

/// Brings the rows into the spec's order, where they lie.
void sort_collected(Worker& worker, const CollectSpec& spec, const CollectedRows& rows);

/// How many different values the rows have, none of which is NULL.
int64_t count_distinct(const CollectSpec& spec, const CollectedRows& rows);

}  // namespace tine::runtime
