#include "storage/column_filter.hpp"

#include <algorithm>

#include "storage/block_mask.hpp"
#include "storage/restriction.hpp"
#include "types/big_endian.hpp"

namespace tine::storage {
namespace {

/// A string's first four bytes, padded with zeros, as a number that orders as they do. They follow
/// the size in its header, so the string's own memory is not read.
uint32_t head_of(const String& string) {
  static_assert(String::kPrefixSize == sizeof(uint32_t));
  return load_big_endian<uint32_t>(reinterpret_cast<const char*>(&string) + sizeof(uint32_t));
}

}  // namespace

bool ColumnFilter::covered(CodeSummary codes) const {
  return std::ranges::any_of(ranges_, [&](CodeRange range) {
    return range.low <= codes.low && codes.high <= range.low + range.span;
  });
}

bool ColumnFilter::disjoint(CodeSummary codes) const {
  return std::ranges::all_of(ranges_, [&](CodeRange range) {
    return codes.high < range.low || range.low + range.span < codes.low;
  });
}

bool ColumnFilter::rules_out(uint32_t begin) const {
  if (method_ == Method::Nothing) return true;
  if (const BlockFilter* filter =
          !hashes_.empty() && vector_->is_frozen() ? vector_->frozen().filter(begin) : nullptr)
    return std::ranges::none_of(hashes_, [&](uint64_t hash) { return filter->may_contain(hash); });
  if (method_ != Method::Ranges || !on_codes_) return false;
  const CodeSummary codes = vector_->frozen().summary(begin);
  return negated_ ? covered(codes) : disjoint(codes);
}

bool ColumnFilter::cuts_only_ends(uint32_t begin, uint32_t divisor) const {
  if (method_ != Method::Ranges || !on_codes_ || negated_) return false;
  const CodeSummary codes = vector_->frozen().summary(begin);
  const uint64_t end = (codes.high - codes.low) / divisor;
  return covered({codes.low + end, codes.high - end});
}

void ColumnFilter::narrow_by_nulls(const ColumnReader& reader, BlockMask& mask) const {
  if (!reader.nulls()) return;
  const CodeRange not_null{0, 0};
  keep_in_ranges(reinterpret_cast<const char*>(reader.nulls()), 1, reader.count(), {&not_null, 1},
                 restriction_.comparison == Comparison::IsNull, mask);
}

void ColumnFilter::narrow(ColumnReader& reader, BlockMask& mask) const {
  const uint32_t count = reader.count();
  if (!restriction_.needle.empty() && vector_->is_frozen() && !on_codes_) {
    // Few rows are cheaper to search one by one.
    const FrozenVector& frozen = vector_->frozen();
    if (frozen.header().values != 0 && count_bits(mask) > count / 8)
      frozen.keep_containing(reader.begin(), count, restriction_.needle, mask);
  } else if (method_ == Method::Emptiness) {
    vector_->frozen().keep_empty(reader.begin(), count, negated_, mask);
  } else if (method_ == Method::FloatRange) {
    keep_in_float_range(reader.dense_cells(), width_of(physical_), count, float_low_, float_high_,
                        negated_, mask);
  } else if (method_ == Method::Ranges && !on_codes_) {
    keep_in_ranges(reader.dense_cells(), width_of(physical_), count, ranges_, negated_, mask);
  } else if (method_ == Method::Ranges) {
    const FrozenVector& frozen = vector_->frozen();
    const CodeSummary codes = frozen.summary(reader.begin());
    if (negated_ ? disjoint(codes) : covered(codes)) return;
    if (const uint32_t bits = frozen.header().code_bits)
      return keep_in_bit_planes(frozen.bit_planes(reader.begin()), bits, count, ranges_, negated_,
                                mask);
    alignas(64) char spelled_out[kBlockRows * sizeof(uint64_t)];
    keep_in_ranges(frozen.codes(reader.begin(), count, spelled_out), frozen.header().code_width,
                   count, ranges_, negated_, mask);
  }
}

uint32_t ColumnFilter::narrow(ColumnReader& reader, uint16_t* positions, uint32_t count) {
  if (method_ == Method::Verdicts) return narrow_by_verdicts(reader, {positions, count});
  if (method_ == Method::Values) return narrow_by_values(reader, {positions, count});
  return count;
}

bool ColumnFilter::passes(const Datum& value) const {
  if (restriction_.comparison != Comparison::In || operands_.size() <= kMostRanges)
    return satisfies(restriction_, physical_, value);
  return std::ranges::binary_search(operands_, value, [&](const Datum& a, const Datum& b) {
    return compare_values(physical_, a, b) < 0;
  });
}

uint32_t ColumnFilter::narrow_by_verdicts(const ColumnReader& reader,
                                          std::span<uint16_t> positions) {
  const FrozenVector& frozen = vector_->frozen();
  alignas(64) char spelled_out[kBlockRows * sizeof(uint64_t)];
  const char* const bytes = frozen.codes(reader.begin(), reader.count(), spelled_out);
  return with_unsigned(frozen.header().code_width, [&]<class Code>(Code) {
    const auto* const codes = reinterpret_cast<const Code*>(bytes);
    Verdict* const verdicts = verdicts_.data();
    uint32_t kept = 0;
    for (const uint16_t position : positions) {
      Verdict& verdict = verdicts[codes[position]];
      if (verdict == Verdict::Unknown) [[unlikely]] {
        Datum value;
        frozen.load_code(codes[position], value);
        verdict = passes(value) ? Verdict::Passes : Verdict::Fails;
      }
      positions[kept] = position;
      kept += verdict == Verdict::Passes;
    }
    return kept;
  });
}

uint32_t ColumnFilter::narrow_by_values(ColumnReader& reader, std::span<uint16_t> positions) const {
  const ColumnData data = reader.values(positions);
  const auto keep_if = [&, physical = physical_](auto test) {
    uint32_t kept = 0;
    Datum value;
    for (const uint16_t position : positions) {
      load_cell(physical, data.base + position * data.stride, value);
      positions[kept] = position;
      kept += test(value);
    }
    return kept;
  };
  if (restriction_.comparison == Comparison::Predicate)
    return keep_if(
        [&](const Datum& value) { return restriction_.predicate(restriction_.context, &value); });
  if (physical_ != Physical::String)
    return keep_if([&](const Datum& value) { return passes(value); });
  if (restriction_.comparison == Comparison::Equal)
    return keep_if(
        [wanted = operands_[0].string](const Datum& value) { return value.string == wanted; });
  if (restriction_.comparison == Comparison::NotEqual)
    return keep_if(
        [wanted = operands_[0].string](const Datum& value) { return !(value.string == wanted); });

  // Most strings are judged by their heads, which lie below or above those of all operands.
  const Comparison comparison = restriction_.comparison;
  const uint32_t lowest = head_of(operands_.front().string);
  uint32_t highest = head_of(operands_.back().string);
  if (const uint32_t size = operands_[0].string.size();
      comparison == Comparison::Prefix && size < String::kPrefixSize)
    highest |= UINT32_MAX >> 8 * size;
  const bool lower_passes = comparison == Comparison::Less || comparison == Comparison::LessEqual;
  const bool higher_passes =
      comparison == Comparison::Greater || comparison == Comparison::GreaterEqual;
  return keep_if([&](const Datum& value) {
    const uint32_t head = head_of(value.string);
    if (head - lowest <= highest - lowest) return passes(value);
    return head < lowest ? lower_passes : higher_passes;
  });
}

}  // namespace tine::storage
