#include "runtime/sort/sort_prefix.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <mutex>

#include "runtime/sort/steps.hpp"
#include "types/compare.hpp"
#include "types/numeric.hpp"

namespace tine::runtime {
namespace {

using Rank = SortPrefix::Rank;
using Part = SortPrefix::Part;
constexpr size_t kWindow = SortPrefix::kStringWindow;

/// Beyond this, strings that are still alike are compared.
constexpr uint32_t kDeepestString = 256;
/// So many tuples stay in the nearest caches while one key after the other is read.
constexpr size_t kCachedEntries = 256;

Rank rank_of_signed(__int128 value) {
  return static_cast<Rank>(value) ^ Rank { 1 } << 127;
}

uint64_t rank_of_double(double value) {
  if (value != value) return UINT64_MAX;
  const auto bits = std::bit_cast<uint64_t>(value + 0.0);
  return bits >> 63 ? ~bits : bits | uint64_t{1} << 63;
}

int bit_width_of(Rank rank) {
  const auto high = static_cast<uint64_t>(rank >> 64);
  return high != 0 ? 64 + std::bit_width(high) : std::bit_width(static_cast<uint64_t>(rank));
}

/// Calls `visit` with what turns a cell into a number that orders as the values do. A string's is
/// its size, which decides once its bytes have run out.
template <class Visit>
void with_ranking(const TupleField& field, Part& part, Visit visit) {
  switch (field.type.physical()) {
    case Physical::Int128:
      return visit([](const char* cell) { return rank_of_signed(load_unaligned<__int128>(cell)); });
    case Physical::Float:
      return visit([](const char* cell) { return rank_of_double(load_unaligned<float>(cell)); });
    case Physical::Double:
      return visit([](const char* cell) { return rank_of_double(load_unaligned<double>(cell)); });
    case Physical::Interval:
      return visit([](const char* cell) {
        return rank_of_signed(interval_span(load_unaligned<Interval>(cell)));
      });
    case Physical::String:
      return visit([beyond = part.depth + kWindow + 1](const char* cell) {
        return std::min<uint64_t>(load_unaligned<uint32_t>(cell), beyond);
      });
    case Physical::Numeric:
      return visit([&part](const char* cell) {
        const auto digits = Numeric::unpack(load_unaligned<__int128>(cell)).digits_at(part.scale);
        part.is_rankable &= digits.has_value();
        return rank_of_signed(digits.value_or(0));
      });
    default:
      with_integer_type(width_of(field.type.physical()), [&]<class T>(T) {
        // NOLINTNEXTLINE(bugprone-signed-char-misuse)
        visit([](const char* cell) {
          return static_cast<uint64_t>(int64_t{load_unaligned<T>(cell)}) ^ uint64_t { 1 } << 63;
        });
      });
  }
}

/// The string's bytes from `depth` on, padded with zeros; the first is the lowest.
Rank window_of(const char* cell, size_t depth) {
  const auto text = load_unaligned<String>(cell);
  if (text.size() <= depth) return 0;
  if (text.is_inline()) return std::bit_cast<Rank>(text) >> 8 * (sizeof(uint32_t) + depth);
  const size_t rest = text.size() - depth;
  if (rest >= kWindow) return load_unaligned<Rank>(text.data() + depth);
  if (text.size() >= kWindow)
    return load_unaligned<Rank>(text.data() + text.size() - kWindow) >> 8 * (kWindow - rest);
  Rank window = 0;
  std::memcpy(&window, text.data() + depth, rest);
  return window;
}

/// Visits the entries whose field is not NULL, with its cell. Returns whether there are others.
template <class Visit>
bool for_each_cell(TupleField field, std::span<SortEntry> entries, Visit visit) {
  bool has_null = false;
  for (SortEntry& entry : entries) {
    if (field.is_null(entry.tuple)) {
      has_null = true;
    } else {
      visit(entry, entry.tuple + field.offset);
    }
  }
  return has_null;
}

void prefetch_strings(const TupleField& field, const Part& part, std::span<SortEntry> entries) {
  for_each_cell(field, entries, [&](const SortEntry&, const char* cell) {
    if (const auto text = load_unaligned<String>(cell); !text.is_inline())
      __builtin_prefetch(text.data() + part.depth);
  });
}

void survey(const TupleField& field, Part& part, std::span<SortEntry> entries) {
  with_ranking(field, part, [&](auto rank_of) {
    using Number = decltype(rank_of(nullptr));
    Number min = ~Number{0};
    Number max = 0;
    part.has_null |= for_each_cell(field, entries, [&](const SortEntry&, const char* cell) {
      min = std::min(min, rank_of(cell));
      max = std::max(max, rank_of(cell));
    });
    if (min <= max) part.merge({min, max});
  });
  if (field.type.physical() != Physical::String) return;
  prefetch_strings(field, part, entries);
  for_each_cell(field, entries, [&](const SortEntry&, const char* cell) {
    const Rank window = window_of(cell, part.depth);
    part.any_bits |= window;
    part.all_bits &= window;
  });
}

/// The bits of one byte of a window from the highest that varies to the lowest.
struct VaryingBits {
  VaryingBits() = default;
  VaryingBits(const Part& part, size_t index) : index(index) {
    const auto bits = static_cast<uint8_t>((part.any_bits & ~part.all_bits) >> 8 * index);
    low = bits == 0 ? 0 : std::countr_zero(bits);
    count = std::bit_width(bits) - low;
  }

  uint8_t index = 0;
  uint8_t low = 0;
  uint8_t count = 0;
};

void pack_strings(const SortField& key, const Part& part, std::span<SortEntry> entries) {
  std::array<VaryingBits, kWindow> varying;
  size_t bytes = 0;
  int bits = 0;
  for (size_t index = 0; index < part.string_bytes; ++index) {
    varying[bytes] = {part, index};
    bits += varying[bytes].count;
    bytes += varying[bytes].count > 0;
  }
  if (bytes == 0) return;
  const uint64_t flip = key.descending ? UINT64_MAX >> (64 - bits) : 0;
  prefetch_strings(key.field, part, entries);
  for_each_cell(key.field, entries, [&](SortEntry& entry, const char* cell) {
    const auto window = std::bit_cast<std::array<uint8_t, kWindow>>(window_of(cell, part.depth));
    uint64_t packed = 0;
    for (const VaryingBits byte : std::span(varying).first(bytes))
      packed = packed << byte.count | (window[byte.index] >> byte.low & ((1U << byte.count) - 1));
    entry.prefix |= (packed ^ flip) << (part.shift + part.rank_bits);
  });
}

void pack(const SortField& key, Part part, std::span<SortEntry> entries) {
  if (part.has_null) {
    for (SortEntry& entry : entries)
      entry.prefix |= uint64_t{key.field.is_null(entry.tuple) != key.nulls_first}
                      << part.null_shift;
  }
  pack_strings(key, part, entries);
  if (part.rank_bits == 0) return;
  with_ranking(key.field, part, [&](auto rank_of) {
    using Number = decltype(rank_of(nullptr));
    // Counting down from the greatest is counting up among the complements.
    const Number flip = key.descending ? ~Number{0} : 0;
    const auto origin = static_cast<Number>(key.descending ? ~part.max : part.min);
    for_each_cell(
        key.field, entries,
        [=, dropped = part.dropped_bits, shift = part.shift](SortEntry& entry, const char* cell) {
          entry.prefix |= static_cast<uint64_t>(((rank_of(cell) ^ flip) - origin) >> dropped)
                          << shift;
        });
  });
}

template <class Visit>
void for_each_cached_part(std::span<SortEntry> entries, const TupleField& first_read, Visit visit) {
  for (size_t done = 0; done < entries.size(); done += kCachedEntries) {
    const std::span part = entries.subspan(done, std::min(kCachedEntries, entries.size() - done));
    for (const SortEntry& entry : part) __builtin_prefetch(entry.tuple + first_read.offset);
    visit(part);
  }
}

int greatest_scale(const TupleField& field, std::span<SortEntry> entries) {
  int scale = 0;
  for_each_cell(field, entries, [&](const SortEntry&, const char* cell) {
    scale = std::max(scale, *cell & Numeric::kMaxScale);
  });
  return scale;
}

}  // namespace

void SortPrefix::Part::merge(const Part& other) {
  min = std::min(min, other.min);
  max = std::max(max, other.max);
  any_bits |= other.any_bits;
  all_bits &= other.all_bits;
  has_null |= other.has_null;
  is_rankable &= other.is_rankable;
}

SortPrefix::SortPrefix(const Team& team, std::span<const SortField> keys, SortProgress start,
                       std::span<SortEntry> entries)
    : first_key_(start.key), progress_(start) {
  keys = keys.subspan(start.key, std::min(keys.size() - start.key, kMostParts));
  parts_[0].depth = start.depth;
  if (start.depth > kDeepestString) return;
  for (size_t i = 0; i < keys.size(); ++i) {
    if (compares_by_elements(keys[i].field.type))
      keys = keys.first(i);
    else if (keys[i].field.type.id == TypeId::Numeric)
      parts_[i].scale = greatest_scale(keys[i].field, entries);
  }
  if (keys.empty()) return;

  std::mutex mutex;
  const std::array unsurveyed = parts_;
  for_each_step(team, entries, [&](size_t, std::span<SortEntry> step) {
    std::array seen = unsurveyed;
    for_each_cached_part(step, keys[0].field, [&](std::span<SortEntry> cached) {
      for (size_t i = 0; i < keys.size(); ++i) survey(keys[i].field, seen[i], cached);
    });
    const std::lock_guard lock(mutex);
    for (size_t i = 0; i < keys.size(); ++i) parts_[i].merge(seen[i]);
  });

  // A key needs one bit for NULL and at least one for its value.
  while (part_count_ < keys.size() && free_bits_ >= 2 && parts_[part_count_].is_rankable) {
    const uint32_t part = part_count_++;
    if (!place(keys[part], parts_[part])) break;
    progress_ = {progress_.key + 1};
  }
  if (has_failed()) return;
  for_each_step(team, entries, [&](size_t, std::span<SortEntry> step) {
    for_each_cached_part(step, keys[0].field, [&](std::span<SortEntry> cached) {
      for (SortEntry& entry : cached) entry.prefix = 0;
      for (size_t i = 0; i < part_count_; ++i) pack(keys[i], parts_[i], cached);
    });
  });
}

bool SortPrefix::place(const SortField& key, Part& part) {
  if (part.has_null) part.null_shift = --free_bits_;
  const bool is_string = key.field.type.physical() == Physical::String;
  while (is_string && part.string_bytes < kWindow &&
         VaryingBits(part, part.string_bytes).count <= free_bits_)
    free_bits_ -= VaryingBits(part, part.string_bytes++).count;

  const int needed = part.min < part.max ? bit_width_of(part.max - part.min) : 0;
  const bool may_rank = !is_string || (part.string_bytes == kWindow && needed <= free_bits_);
  part.rank_bits = may_rank ? std::min(needed, free_bits_) : 0;
  part.dropped_bits = needed - part.rank_bits;
  free_bits_ -= part.rank_bits;
  // With no bits taken so far, all prefixes are 0 above this.
  part.shift = std::min(free_bits_, 63);
  if (free_bits_ == 64) free_bits_ = 63;
  if (!is_string) return part.dropped_bits == 0;
  progress_.depth = part.depth + part.string_bytes;
  return may_rank && part.max <= progress_.depth;
}

}  // namespace tine::runtime
