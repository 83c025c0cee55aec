#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "runtime/group/accumulation.hpp"
#include "runtime/group/comoment.hpp"
#include "runtime/window/window_spec.hpp"
#include "types/compare.hpp"
#include "types/decimal.hpp"

namespace tine::runtime {

// How the rows of a frame add up. Each kind has a `Total`, whose value-initialised form stands for
// no rows, and of(), combine() and result(). of() is given no NULL.

template <class Number>
struct Partial {
  Number value{};
  bool exists = false;
};

struct CountTotals {
  using Total = int64_t;

  static Total of(const Datum&) { return 1; }
  static void combine(Total& total, Total other) { total += other; }
  static Datum result(Total total) { return Datum::of_int(total); }
};

/// Of integers and of decimals that fit a word, which no number of rows takes beyond 128 bits.
struct WordSumTotals {
  using Total = Partial<Int128>;

  static Total of(const Datum& value) { return {value.integer, true}; }
  static void combine(Total& total, const Total& other) {
    total = {total.value + other.value, total.exists || other.exists};
  }
  Datum result(const Total& total) const {
    if (!total.exists) return Datum::null();
    if (has_word_result && !fits_integer(TypeId::BigInt, total.value))
      throw out_of_range(TypeId::BigInt);
    return Datum::of_wide(total.value);
  }

  bool has_word_result;
};

struct DoubleSumTotals {
  using Total = Partial<double>;

  static Total of(const Datum& value) { return {value.double_precision, true}; }
  static void combine(Total& total, const Total& other) {
    if (!other.exists) return;
    const double sum = total.exists ? total.value + other.value : other.value;
    if (std::isinf(sum) && !std::isinf(total.value) && !std::isinf(other.value))
      throw float_overflow();
    total = {sum, true};
  }
  static Datum result(const Total& total) {
    return total.exists ? Datum::of_double(total.value) : Datum::null();
  }
};

/// Extremes and bits of integers.
struct WordTotals {
  using Total = Partial<int64_t>;

  static Total of(const Datum& value) { return {value.integer, true}; }
  void combine(Total& total, const Total& other) const {
    if (other.exists) total = {total.exists ? fold(total.value, other.value) : other.value, true};
  }
  static Datum result(const Total& total) {
    return total.exists ? Datum::of_int(total.value) : Datum::null();
  }

  int64_t fold(int64_t a, int64_t b) const {
    switch (function) {
      case algebra::AggregateFunction::Min: return std::min(a, b);
      case algebra::AggregateFunction::Max: return std::max(a, b);
      case algebra::AggregateFunction::BitAnd: return a & b;
      case algebra::AggregateFunction::BitOr: return a | b;
      default: return a ^ b;
    }
  }

  algebra::AggregateFunction function;
};

/// Sums and extremes of any other type.
struct DatumTotals {
  using Total = Partial<Datum>;

  Total of(const Datum& value) const { return {is_sum() ? start_sum(sum, value) : value, true}; }
  void combine(Total& total, const Total& other) const {
    if (!other.exists) return;
    if (!total.exists) {
      total = other;
    } else if (is_sum()) {
      add_to_sum(sum, total.value, other.value);
    } else {
      const int order = compare(sum.result, other.value, total.value);
      if (function == algebra::AggregateFunction::Min ? order < 0 : order > 0) total = other;
    }
  }
  Datum result(Total total) const {
    if (!total.exists) return Datum::null();
    if (is_sum()) finish_sum(sum, total.value);
    return total.value;
  }

  bool is_sum() const { return function == algebra::AggregateFunction::Sum; }

  algebra::AggregateFunction function;
  SumSpec sum;
};

struct ComomentTotals {
  using Total = Comoment;

  Total of(const Datum& value) const { return Comoment::of(type, value); }
  static void combine(Total& total, const Total& other) { total.merge(other); }
  static Datum result(const Total& total) {
    return total.empty() ? Datum::null() : Datum::of_double(total.result());
  }

  Type type;
};

/// Calls `visit` with the kind that serves an aggregate other than Collect.
template <class Visit>
auto with_totals(const WindowCallSpec& call, Visit visit) {
  using enum algebra::AggregateFunction;
  if (call.aggregate <= Count) return visit(CountTotals());
  const Type type = call.arguments.front().type;
  const Type result = call.result.type;
  if (call.aggregate == Comoment) return visit(ComomentTotals{type});
  const bool of_words = is_word_integer(type.physical());
  if (of_words && call.aggregate != Sum) return visit(WordTotals{call.aggregate});
  if (of_words && result.id != TypeId::Numeric)
    return visit(WordSumTotals{is_word_integer(result.physical())});
  if (type.id == TypeId::Double && call.aggregate == Sum) return visit(DoubleSumTotals());
  return visit(DatumTotals{call.aggregate, {type, result}});
}

}  // namespace tine::runtime
