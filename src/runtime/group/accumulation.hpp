#pragma once

#include <span>

#include "base/error.hpp"
#include "memory/scratch.hpp"
#include "runtime/sort/tuple_order.hpp"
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

/// The rows that a call has been given: a list of tuples, each of which starts with the address
/// of the next. All zeros is the empty list.
struct CollectedRows {
  char* append(Scratch& memory, size_t tuple_size);
  void splice(const CollectedRows& other) noexcept;

  char* first = nullptr;
  char* last = nullptr;
};

struct CollectSpec {
  TupleField value;
  std::span<const SortField> order;
};

/// The array of the rows' values, in the spec's order; NULL if there are none.
void finish_collect(const CollectSpec& spec, const CollectedRows& rows, Scratch& scratch,
                    Datum& result);

/// How many different values the rows have, none of which is NULL.
int64_t count_distinct(const TupleField& value, const CollectedRows& rows);

}  // namespace tine::runtime
