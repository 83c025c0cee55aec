#include "runtime/group/accumulation.hpp"

#include <algorithm>
#include <array>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <cstring>
#include <functional>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "memory/charged.hpp"
#include "runtime/sort/entry_sort.hpp"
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

template <class T>
using FewOrMany = boost::container::small_vector<T, 64, ChargedAllocator<T>>;

template <class Key, class Less>
int64_t count_unequal(const lowering::Collected& values, auto key_of, Less less) {
  FewOrMany<Key> keys;
  values.for_each_row([&](const char* row) { keys.push_back(key_of(values.value_in(row))); });
  std::ranges::sort(keys, less);
  return std::unique(keys.begin(), keys.end(), std::not_fn(less)) - keys.begin();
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

void CollectedRows::grow(Scratch& memory, size_t row_size) {
  constexpr size_t kLargestChunk = 16 << 10;
  const int size_class =
      last ? last->size_class + (row_size << last->size_class < kLargestChunk) : 2;
  auto* chunk = new (memory.allocate(sizeof(lowering::CollectedChunk) + (row_size << size_class)))
      lowering::CollectedChunk{.row_size = static_cast<uint16_t>(row_size),
                               .size_class = static_cast<uint8_t>(size_class)};
  splice({chunk, chunk});
}

void CollectedRows::splice(const CollectedRows& other) noexcept {
  if (!other.first) return;
  (first ? last->next : first) = other.first;
  last = other.last;
}

void sort_collected(Worker& worker, const CollectSpec& spec, const CollectedRows& rows) {
  const lowering::Collected values(rows.first, spec.type);
  FewOrMany<SortEntry> entries;
  values.for_each_row([&](char* row) { entries.push_back({row}); });
  sort_entries(Team(worker, false), spec.order, {entries.data(), entries.size()});

  // The keys are done with, so only the values move.
  using Cell = std::array<char, sizeof(Int128) + 1>;
  const size_t size = width_of(spec.type.physical()) + 1;
  FewOrMany<Cell> cells(entries.size(), boost::container::default_init);
  for (size_t i = 0; i < entries.size(); ++i) std::memcpy(cells[i].data(), entries[i].tuple, size);
  values.for_each_row(
      [next = cells.data(), size](char* row) mutable { std::memcpy(row, next++, size); });
}

int64_t count_distinct(const CollectSpec& spec, const CollectedRows& rows) {
  const lowering::Collected values(rows.first, spec.type);
  if (is_word_integer(spec.type.physical()))
    return count_unequal<int64_t>(
        values, [](const Datum& value) { return value.integer; }, std::less());
  return count_unequal<Datum>(values, std::identity(), [&](const Datum& a, const Datum& b) {
    poll_interrupt();
    return compare(spec.type, a, b) < 0;
  });
}

}  // namespace tine::runtime
