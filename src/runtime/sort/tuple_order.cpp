#include "runtime/sort/tuple_order.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <mutex>

#include "types/compare.hpp"
#include "types/numeric.hpp"

namespace tine::runtime {
namespace {

using Rank = unsigned __int128;

constexpr size_t kFewestPrefixedEntries = 32;
constexpr size_t kPrefixStepEntries = 16 << 10;
constexpr int kNumericRankScale = 9;

Rank rank_of_signed(__int128 value) {
  return static_cast<Rank>(value) ^ Rank { 1 } << 127;
}

Rank rank_of_double(double value) {
  if (value != value) return UINT64_MAX;
  const auto bits = std::bit_cast<uint64_t>(value + 0.0);
  return bits >> 63 ? ~bits : bits | uint64_t{1} << 63;
}

Rank rank_of_string(const String& value) {
  uint64_t words[2] = {};
  std::memcpy(words, value.data(), std::min<size_t>(value.size(), sizeof words));
  return Rank{__builtin_bswap64(words[0])} << 64 | __builtin_bswap64(words[1]);
}

Rank rank_of_numeric(Numeric value) {
  if (const auto digits = value.digits_at(kNumericRankScale)) return rank_of_signed(*digits);
  return value.digits < 0 ? 0 : ~Rank{0};
}

/// Never falls as the value rises. Different strings and numerics may share a rank.
Rank rank_of(Physical physical, const Datum& value) {
  switch (physical) {
    case Physical::Int128: return rank_of_signed(value.wide);
    case Physical::Float: return rank_of_double(value.real);
    case Physical::Double: return rank_of_double(value.double_precision);
    case Physical::String: return rank_of_string(value.string);
    case Physical::Numeric: return rank_of_numeric(Numeric::unpack(value.wide));
    case Physical::Interval: return rank_of_signed(interval_span(value.interval));
    default: return rank_of_signed(value.integer);
  }
}

int bit_width_of(Rank rank) {
  const auto high = static_cast<uint64_t>(rank >> 64);
  return high != 0 ? 64 + std::bit_width(high) : std::bit_width(static_cast<uint64_t>(rank));
}

void for_each_step(const Team& team, std::span<SortEntry> entries,
                   FunctionRef<void(std::span<SortEntry>)> visit) {
  team.for_each((entries.size() + kPrefixStepEntries - 1) / kPrefixStepEntries, [&](uint32_t step) {
    const std::span rest = entries.subspan(step * kPrefixStepEntries);
    visit(rest.first(std::min(rest.size(), kPrefixStepEntries)));
  });
}

struct RankRange {
  Rank min = ~Rank{0};
  Rank max = 0;
  bool has_null = false;
};

RankRange rank_range(const Team& team, const TupleField& field, std::span<SortEntry> entries) {
  RankRange all;
  std::mutex mutex;
  for_each_step(team, entries, [&](std::span<SortEntry> step) {
    RankRange seen;
    for (const SortEntry& entry : step) {
      const Datum value = field.load(entry.tuple);
      seen.has_null |= value.is_null;
      if (value.is_null) continue;
      const Rank rank = rank_of(field.type.physical(), value);
      seen.min = std::min(seen.min, rank);
      seen.max = std::max(seen.max, rank);
    }
    const std::lock_guard lock(mutex);
    all = {std::min(all.min, seen.min), std::max(all.max, seen.max), all.has_null || seen.has_null};
  });
  all.min = std::min(all.min, all.max);
  return all;
}

}  // namespace

int compare_keys(const SortField& key, const Datum& left, const Datum& right) {
  if (left.is_null || right.is_null) {
    const int order = int{left.is_null} - int{right.is_null};
    return key.nulls_first ? -order : order;
  }
  const Type type = key.field.type;
  return key.descending ? compare(type, right, left) : compare(type, left, right);
}

int compare_tuples(std::span<const SortField> keys, const char* left, const char* right) {
  for (const SortField& key : keys) {
    if (const int order = compare_keys(key, key.field.load(left), key.field.load(right))) {
      return order;
    }
  }
  return 0;
}

SortPrefix::SortPrefix(const Team& team, std::span<const SortField> keys,
                       std::span<SortEntry> entries)
    : undecided_(keys) {
  if (entries.size() < kFewestPrefixedEntries) return;
  // A key needs one bit for NULL and at least one for its value.
  while (!undecided_.empty() && free_bits_ >= 2 && append(team, undecided_.front(), entries)) {
    undecided_ = undecided_.subspan(1);
  }
}

bool SortPrefix::append(const Team& team, const SortField& key, std::span<SortEntry> entries) {
  if (compares_by_elements(key.field.type)) return false;
  const Physical physical = key.field.type.physical();
  const RankRange range = rank_range(team, key.field, entries);
  if (range.has_null) --free_bits_;
  const int null_shift = free_bits_;
  const int needed = bit_width_of(range.max - range.min);
  const int dropped = std::max(needed - free_bits_, 0);
  free_bits_ -= needed - dropped;

  for_each_step(team, entries, [&](std::span<SortEntry> step) {
    for (SortEntry& entry : step) {
      const Datum value = key.field.load(entry.tuple);
      if (range.has_null) entry.prefix |= uint64_t{value.is_null != key.nulls_first} << null_shift;
      if (value.is_null) continue;
      const Rank rank = rank_of(physical, value);
      const Rank distance = key.descending ? range.max - rank : rank - range.min;
      entry.prefix |= static_cast<uint64_t>(distance >> dropped << free_bits_);
    }
  });
  return dropped == 0 && physical != Physical::String && physical != Physical::Numeric;
}

}  // namespace tine::runtime
