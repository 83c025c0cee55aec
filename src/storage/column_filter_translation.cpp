#include <algorithm>
#include <cmath>
#include <limits>

#include "storage/column_filter.hpp"
#include "storage/restriction.hpp"

namespace tine::storage {
namespace {

/// Wide enough for one past the greatest code, and one before the least integer.
using Ordinal = __int128;

/// Dictionaries this small are judged whole, in the hope of a few ranges.
constexpr uint64_t kMostEagerVerdicts = 256;

/// Calls `add(first, end)` for the ordinals, from `first` up to `end`, that pass a comparison,
/// given those that equal its operand. NotEqual gives the ones that fail.
template <class Add>
void add_compared(Comparison comparison, Ordinal first, Ordinal equal_first, Ordinal equal_end,
                  Ordinal end, Add add) {
  switch (comparison) {
    case Comparison::Less: return add(first, equal_first);
    case Comparison::LessEqual: return add(first, equal_end);
    case Comparison::Greater: return add(equal_end, end);
    case Comparison::GreaterEqual: return add(equal_first, end);
    default: return add(equal_first, equal_end);
  }
}

/// The first code from `low` on whose value is not `before`.
template <class Before>
Ordinal first_code_not(const FrozenVector& frozen, Ordinal low, Before before) {
  const auto is_before = [&](Ordinal code) {
    Datum value;
    frozen.load_code(static_cast<uint64_t>(code), value);
    return before(value);
  };
  Ordinal high = Ordinal{frozen.header().max_code} + 1;
  if (low == high || !is_before(low)) return low;
  if (is_before(high - 1)) return high;
  while (low < high) {
    const Ordinal middle = (low + high) >> 1;
    if (is_before(middle))
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

}  // namespace

void ColumnFilter::reset(const Restriction& restriction, Physical physical) {
  restriction_ = restriction;
  physical_ = physical;
  vector_ = nullptr;
  operands_.assign(restriction.operands, restriction.operands + operands_of(restriction));
  std::erase_if(operands_, [](const Datum& operand) { return operand.is_null; });
  std::ranges::sort(operands_, [&](const Datum& a, const Datum& b) {
    return compare_values(physical, a, b) < 0;
  });

  constexpr size_t kMostHashes = 64;
  const bool must_equal =
      restriction.comparison == Comparison::Equal || restriction.comparison == Comparison::In;
  hashes_.clear();
  if (!must_equal || physical != Physical::String || operands_.size() > kMostHashes) return;
  for (const Datum& operand : operands_) hashes_.push_back(hash(physical, operand));
}

void ColumnFilter::translate(const Vector& vector) {
  vector_ = &vector;
  const FrozenHeader* const frozen = vector.is_frozen() ? &vector.frozen().header() : nullptr;
  const Comparison comparison = restriction_.comparison;
  on_codes_ = frozen && frozen->coding != Coding::Plain;
  negated_ = comparison == Comparison::NotEqual;
  ranges_.clear();
  method_ = Method::Values;

  if (comparison == Comparison::IsNull) {
    const bool has_nulls = (frozen ? vector.frozen().nulls(0) : vector.nulls()) != nullptr;
    method_ = has_nulls ? Method::NullsOnly : Method::Nothing;
  } else if (frozen && frozen->null_count == frozen->rows) {
    method_ = Method::Nothing;
  } else if (comparison == Comparison::IsNotNull) {
    method_ = Method::NullsOnly;
  } else if (comparison == Comparison::Predicate) {
    if (on_codes_) translate_predicate(vector.frozen());
  } else if (operands_.empty()) {
    method_ = Method::Nothing;
  } else if (on_codes_) {
    translate_to_codes(vector.frozen());
  } else if (is_narrow_integer(physical_)) {
    translate_to_integers();
  } else if (physical_ == Physical::Float || physical_ == Physical::Double) {
    translate_to_floats();
  } else if (frozen && physical_ == Physical::String && frozen->values != 0 &&
             (negated_ || comparison == Comparison::Equal) && operands_[0].string.size() == 0) {
    method_ = Method::Emptiness;
  }

  if (method_ != Method::Ranges) return;
  if (ranges_.empty()) method_ = negated_ ? Method::NullsOnly : Method::Nothing;
  if (ranges_.size() <= kMostRanges) return;
  if (!on_codes_ || frozen->max_code >= kMaxChunkRows) {
    method_ = Method::Values;
    return;
  }
  method_ = Method::Verdicts;
  verdicts_.assign(frozen->max_code + 1, Verdict::Fails);
  for (const CodeRange range : ranges_)
    std::fill_n(&verdicts_[range.low], range.span + 1, Verdict::Passes);
}

void ColumnFilter::add_range(uint64_t low, uint64_t high) {
  if (!ranges_.empty() && low - (ranges_.back().low + ranges_.back().span) <= 1)
    ranges_.back().span = high - ranges_.back().low;
  else
    ranges_.push_back({low, high - low});
}

void ColumnFilter::translate_to_codes(const FrozenVector& frozen) {
  method_ = Method::Ranges;
  const Ordinal end = Ordinal{frozen.header().max_code} + 1;
  const bool prefix = restriction_.comparison == Comparison::Prefix;
  Ordinal equal_end = 0;
  for (const Datum& operand : operands_) {
    const Ordinal equal_first = first_code_not(frozen, equal_end, [&](const Datum& value) {
      return compare_values(physical_, value, operand) < 0;
    });
    equal_end = first_code_not(frozen, equal_first, [&](const Datum& value) {
      return prefix ? value.string.view().starts_with(operand.string.view())
                    : equal_values(physical_, value, operand);
    });
    add_compared(restriction_.comparison, 0, equal_first, equal_end, end,
                 [&](Ordinal from, Ordinal to) {
                   if (from < to) add_range(from, to - 1);
                 });
  }
}

void ColumnFilter::translate_predicate(const FrozenVector& frozen) {
  const FrozenHeader& header = frozen.header();
  if (header.max_code >= kMaxChunkRows) return;
  if (header.max_code > 0 &&
      (header.coding == Coding::Offset || header.max_code >= kMostEagerVerdicts)) {
    method_ = Method::Verdicts;
    verdicts_.assign(header.max_code + 1, Verdict::Unknown);
    return;
  }
  method_ = Method::Ranges;
  for (uint64_t code = 0; code <= header.max_code; ++code) {
    Datum value;
    frozen.load_code(code, value);
    if (passes(value)) add_range(code, code);
  }
}

void ColumnFilter::translate_to_integers() {
  method_ = Method::Ranges;
  const Ordinal end = Ordinal{1} << (8 * width_of(physical_) - 1);
  for (const Datum& operand : operands_) {
    const Ordinal value = operand.integer;
    add_compared(restriction_.comparison, -end, value, value + 1, end,
                 [&](Ordinal from, Ordinal to) {
                   from = std::max(from, -end);
                   to = std::min(to, end);
                   if (from < to) add_range(from, to - 1);
                 });
  }
}

void ColumnFilter::translate_to_floats() {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const bool single = physical_ == Physical::Float;
  const double value = single ? operands_[0].real : operands_[0].double_precision;
  if (restriction_.comparison == Comparison::In || !std::isfinite(value)) return;
  const double below =
      single ? std::nextafterf(operands_[0].real, -HUGE_VALF) : std::nextafter(value, -kInfinity);

  // NaN is the greatest value, so what lies above is found as "not below".
  const Comparison comparison = restriction_.comparison;
  const bool point = comparison == Comparison::Equal || comparison == Comparison::NotEqual;
  const bool excludes_value =
      comparison == Comparison::Less || comparison == Comparison::GreaterEqual;
  method_ = Method::FloatRange;
  negated_ |= comparison == Comparison::Greater || comparison == Comparison::GreaterEqual;
  float_low_ = point ? value : -kInfinity;
  float_high_ = excludes_value ? below : value;
}

}  // namespace tine::storage
