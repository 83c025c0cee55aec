#include "runtime/group/accumulation.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <cstring>
#include <functional>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "memory/charged.hpp"
#include "types/array.hpp"
#include "types/compare.hpp"
#include "types/decimal.hpp"
#include "types/numeric.hpp"

namespace tine::runtime {
namespace {

bool is_scaled_integer(Type type) { return type.physical() <= Physical::Int128; }

void add_to_interval(Interval& total, const Interval& term) {
  if (__builtin_add_overflow(total.microseconds, term.microseconds, &total.microseconds) ||
      __builtin_add_overflow(total.days, term.days, &total.days) ||
      __builtin_add_overflow(total.months, term.months, &total.months)) {
    throw Error(sqlstate::kDatetimeFieldOverflow, "interval out of range");
  }
}

template <class Float>
void add_to_float(Float& total, Float term) {
  const Float sum = total + term;
  if (std::isinf(sum) && !std::isinf(total) && !std::isinf(term)) throw float_overflow();
  total = sum;
}

void link_rows(char* row, const char* next) { std::memcpy(row, &next, sizeof next); }

struct NumberedRow {
  const char* row;
  size_t number;
};

ChargedVector<NumberedRow> sorted_stably(const CollectSpec& spec, const CollectedRows& rows) {
  ChargedVector<NumberedRow> sorted;
  for (const char* row = rows.first; row; row = load_unaligned<const char*>(row))
    sorted.push_back({row, sorted.size()});
  std::ranges::sort(sorted, [&](const NumberedRow& left, const NumberedRow& right) {
    poll_interrupt();
    const int order = compare_tuples(spec.order, left.row, right.row);
    return order != 0 ? order < 0 : left.number < right.number;
  });
  return sorted;
}

}  // namespace

Type SumSpec::total() const {
  if (!is_scaled_integer(argument)) return result;
  if (is_word_integer(result.physical())) return TypeId::BigInt;
  return Type::decimal(Type::kMaxPrecision, argument.scale);
}

Datum start_sum(const SumSpec& spec, const Datum& term) {
  if (is_scaled_integer(spec.argument)) {
    return decimal_datum(spec.total(), unscaled(spec.argument, term));
  }
  const bool widens = spec.argument.id == TypeId::Real && spec.result.id == TypeId::Double;
  return widens ? Datum::of_double(term.real) : term;
}

void add_to_sum(const SumSpec& spec, Datum& total, const Datum& other) {
  bool overflow = false;
  switch (spec.total().physical()) {
    case Physical::Float: add_to_float(total.real, other.real); break;
    case Physical::Double: add_to_float(total.double_precision, other.double_precision); break;
    case Physical::Interval: add_to_interval(total.interval, other.interval); break;
    case Physical::Numeric:
      total.wide = add(Numeric::unpack(total.wide), Numeric::unpack(other.wide)).pack();
      break;
    case Physical::Int128: {
      __int128 sum = 0;
      overflow = __builtin_add_overflow(__int128{total.wide}, __int128{other.wide}, &sum);
      total.wide = sum;
      break;
    }
    default: overflow = __builtin_add_overflow(total.integer, other.integer, &total.integer);
  }
  if (overflow) throw out_of_range(spec.result);
}

Error float_overflow() {
  return {sqlstate::kNumericValueOutOfRange, "value out of range: overflow"};
}

void finish_sum(const SumSpec& spec, Datum& total) {
  if (!is_scaled_integer(spec.argument)) return;
  const __int128 digits = unscaled(spec.total(), total);
  if (spec.result.id == TypeId::Numeric) {
    total = Numeric{digits, spec.argument.scale}.datum();
  } else if (spec.result.id == TypeId::Decimal && !fits_precision(digits, spec.result.precision)) {
    throw out_of_range(spec.result);
  }
}

char* CollectedRows::append(Scratch& memory, size_t tuple_size) {
  char* row = memory.allocate(tuple_size);
  link_rows(row, nullptr);
  splice({row, row});
  return row;
}

void CollectedRows::splice(const CollectedRows& other) noexcept {
  if (!other.first) return;
  if (first) {
    link_rows(last, other.first);
  } else {
    first = other.first;
  }
  last = other.last;
}

int64_t count_distinct(const TupleField& value, const CollectedRows& rows) {
  boost::container::small_vector<Datum, 32, ChargedAllocator<Datum>> values;
  for (const char* row = rows.first; row; row = load_unaligned<const char*>(row)) {
    values.push_back(value.load(row));
  }
  const Physical physical = value.type.physical();
  const auto less = [&](const Datum& a, const Datum& b) {
    poll_interrupt();
    return is_word_integer(physical) ? a.integer < b.integer : compare(value.type, a, b) < 0;
  };
  std::ranges::sort(values, less);
  return std::unique(values.begin(), values.end(), std::not_fn(less)) - values.begin();
}

void finish_collect(const CollectSpec& spec, const CollectedRows& rows, Scratch& scratch,
                    Datum& result) {
  if (!rows.first) {
    result = Datum::null();
    return;
  }
  ArrayBuilder array(spec.value.type);
  if (spec.order.empty()) {
    for (const char* row = rows.first; row; row = load_unaligned<const char*>(row))
      array.add(spec.value.load(row));
  } else {
    for (const NumberedRow& each : sorted_stably(spec, rows)) array.add(spec.value.load(each.row));
  }
  result = array.finish(scratch);
}

}  // namespace tine::runtime
