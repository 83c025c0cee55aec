#include "runtime/join/join_table.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <mutex>
#include <utility>

#include "base/error.hpp"
#include "runtime/clones.hpp"

namespace tine::runtime {
namespace {

/// Below this, waking other threads and sharing cache lines with them costs more than it saves.
constexpr size_t kParallelBuildTuples = 32 << 10;
constexpr size_t kBuildStepTuples = 256;
constexpr size_t kBuildPrefetchDistance = 16;
constexpr uint64_t kHashedBitsPerKey = 16;
constexpr uint64_t kMostBits = uint64_t{1} << 31;

/// Odd, and with no simple ratio between any two.
constexpr std::array<uint64_t, kMaxKeyDigits> kHashMultipliers{
    0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93, 0xA0761D6478BD642F};

/// An exact bitmap may be a little larger than a hashed one, or much larger if it stays in cache.
uint64_t largest_dense_bitmap(uint64_t keys) {
  constexpr uint64_t kCachedBits = 1 << 23;
  return std::clamp(keys * 4 * kHashedBitsPerKey, std::min(keys * 1024, kCachedBits), kMostBits);
}

template <class T>
T add_to_counter(T& counter, T amount, bool shared) {
  if (shared) return std::atomic_ref(counter).fetch_add(amount, std::memory_order_relaxed);
  return std::exchange(counter, counter + amount);
}

void set_bits(uint64_t& word, uint64_t bits, bool shared) {
  if (shared) {
    std::atomic_ref(word).fetch_or(bits, std::memory_order_relaxed);
  } else {
    word |= bits;
  }
}

/// The bits of consecutive tuples.
void map_tuples(const JoinIndex& index, const JoinTableSpec& spec, const char* tuples,
                std::span<uint32_t> bits) {
  std::array<uint64_t, kBuildStepTuples> codes;
  const size_t stride = spec.tuple_size;
  std::fill_n(codes.begin(), bits.size(), -index.base);
  for (size_t digit = 0; digit < spec.digits.size(); ++digit) {
    const char* values = tuples + spec.digits[digit].offset;
    const uint64_t multiplier = index.multipliers[digit];
    with_integer_type(width_of(spec.digits[digit].type.physical()), [&]<class T>(T) {
    // Gathering strided values into vectors is slower than this.
#pragma clang loop vectorize(disable) unroll_count(4)
      for (size_t i = 0; i < bits.size(); ++i) {
        codes[i] += static_cast<uint64_t>(load_unaligned<T>(values + i * stride)) * multiplier;
      }
    });
  }
  for (size_t i = 0; i < bits.size(); ++i) bits[i] = codes[i] >> index.shift;
}

void turn_into_slots(JoinIndex index, std::span<uint32_t> bits) {
  for (uint32_t& bit : bits) bit = index.slot_of(bit);
}

/// Fills in the high halves of the words, and returns the number of all set bits.
size_t count_preceding_bits(std::span<uint64_t> words) {
  uint64_t preceding = 0;
  for (uint64_t& word : words) {
    const int set = std::popcount(word);
    word |= preceding << JoinIndex::kWordBits;
    preceding += set;
  }
  return preceding;
}

}  // namespace

const JoinIndex& JoinTable::build() {
  seal();
  if (count() >= UINT32_MAX) {
    throw Error(sqlstate::kProgramLimitExceeded, "too many rows on the built side of a join");
  }
  index_.count = count();
  if (count() == 0) return index_;
  if (count() < kParallelBuildTuples) team_ = team_.alone();

  find_bounds();
  if (!choose_dense_mapping()) choose_hashed_mapping();
  numbers_ = QueryArray<uint32_t>(count());
  for (size_t first = 0; const auto [begin, end] : ranges_) {
    first_tuples_.push_back(std::exchange(first, first + (end - begin) / tuple_size_));
  }
  const size_t slots = fill_bitmap();
  if (slots < count()) count_slot_sizes(slots);
  place_tuples();
  numbers_ = {};
  adopt(index_.tuples, count());
  if (!spec_.bounds.is_empty()) bound_index_.build(team_, spec_.bounds, index_, slots, tuple_size_);
  return index_;
}

void JoinTable::find_bounds() {
  std::mutex mutex;
  team_.for_each(ranges_.size(), [&](uint32_t morsel) {
    const auto [begin, end] = ranges_[morsel];
    for (size_t digit = 0; digit < spec_.digits.size(); ++digit) {
      const TupleField& field = spec_.digits[digit];
      Bounds seen;
      with_integer_type(width_of(field.type.physical()), [&]<class T>(T) {
        for (const char* at = begin + field.offset; at < end; at += tuple_size_) {
          const int64_t value{load_unaligned<T>(at)};  // NOLINT(bugprone-signed-char-misuse)
          seen = {std::min(seen.min, value), std::max(seen.max, value)};
        }
      });
      const std::lock_guard lock(mutex);
      Bounds& all = bounds_[digit];
      all = {std::min(all.min, seen.min), std::max(all.max, seen.max)};
    }
  });
}

bool JoinTable::choose_dense_mapping() {
  const auto spread = [&](size_t digit) {
    return static_cast<uint64_t>(bounds_[digit].max) - static_cast<uint64_t>(bounds_[digit].min);
  };
  // Tables tend to be stored with their widest key column varying fastest.
  std::array<size_t, kMaxKeyDigits> order{0, 1, 2, 3};
  const std::span digits(order.data(), spec_.digits.size());
  std::ranges::sort(digits, std::greater(), spread);

  const uint64_t limit = largest_dense_bitmap(count());
  uint64_t bits = 1;
  for (const size_t digit : digits) {
    if (spread(digit) >= limit / bits) return false;
    index_.multipliers[digit] = bits;
    index_.base += static_cast<uint64_t>(bounds_[digit].min) * bits;
    bits *= spread(digit) + 1;
  }
  index_.bits = bits;
  return true;
}

void JoinTable::choose_hashed_mapping() {
  std::ranges::copy(kHashMultipliers, index_.multipliers);
  index_.base = 0;
  index_.bits = std::bit_ceil(std::clamp<uint64_t>(count() * kHashedBitsPerKey, 4096, kMostBits));
  index_.shift = 64 - std::countr_zero(index_.bits);
}

void JoinTable::for_each_step(Visit visit) const {
  team_.for_each(ranges_.size(), [&](uint32_t morsel) {
    uint32_t* numbers = &numbers_[first_tuples_[morsel]];
    for (auto [tuples, end] = ranges_[morsel]; tuples != end;) {
      const size_t count = std::min<size_t>(kBuildStepTuples, (end - tuples) / tuple_size_);
      visit(tuples, {numbers, count});
      tuples += count * tuple_size_;
      numbers += count;
    }
  });
}

size_t JoinTable::fill_bitmap() {
  words_ = QueryArray<uint64_t>(index_.bits / JoinIndex::kWordBits + 1);
  std::ranges::fill(words_, 0);
  index_.words = words_.data();

  const bool shared = team_.size() > 1;
  for_each_step([&](const char* tuples, std::span<uint32_t> bits) {
    run_cloned<map_tuples>(index_, spec_, tuples, bits);
    if (!is_dense()) {
      for (const uint32_t bit : bits) __builtin_prefetch(&words_[bit / JoinIndex::kWordBits], 1);
    }
    // Clustered keys fill a word with one write.
    uint64_t word = bits[0] / JoinIndex::kWordBits;
    uint64_t pending = 0;
    for (const uint64_t bit : bits) {
      if (bit / JoinIndex::kWordBits != word) {
        set_bits(words_[word], std::exchange(pending, 0), shared);
        word = bit / JoinIndex::kWordBits;
      }
      pending |= uint64_t{1} << bit % JoinIndex::kWordBits;
    }
    set_bits(words_[word], pending, shared);
  });

  return run_cloned<count_preceding_bits>(std::span(words_.data(), words_.size()));
}

/// Leaves the start of slot `s` in `starts[s + 1]`. Placing the slot's tuples advances that to
/// its end, which is the start of the next.
void JoinTable::count_slot_sizes(size_t slots) {
  starts_ = QueryArray<uint32_t>(slots + 1);
  std::ranges::fill(starts_, 0);
  index_.starts = starts_.data();

  const bool shared = team_.size() > 1;
  for_each_step([&](const char*, std::span<uint32_t> numbers) {
    run_cloned<turn_into_slots>(index_, numbers);
    for (const uint32_t slot : numbers) __builtin_prefetch(&starts_[slot + 1], 1);
    for (const uint32_t slot : numbers) add_to_counter(starts_[slot + 1], 1U, shared);
  });
  uint32_t start = 0;
  for (uint32_t& size : starts_) start += std::exchange(size, start);
}

void JoinTable::place_tuples() {
  tuples_ = QueryArray<char>(count() * tuple_size_);
  index_.tuples = tuples_.data();

  const bool shared = team_.size() > 1;
  for_each_step([&](const char* tuples, std::span<uint32_t> places) {
    if (index_.starts) {
      for (const uint32_t slot : places) __builtin_prefetch(&starts_[slot + 1], 1);
      for (uint32_t& place : places) place = add_to_counter(starts_[place + 1], 1U, shared);
    } else {
      run_cloned<turn_into_slots>(index_, places);
    }
    char* const target = tuples_.data();
    const size_t size = tuple_size_;
    for (size_t i = 0; i < places.size(); ++i) {
      const size_t ahead = std::min(i + kBuildPrefetchDistance, places.size() - 1);
      __builtin_prefetch(target + places[ahead] * size, 1);
      copy_tuple(target + places[i] * size, tuples + i * size, size);
    }
  });
}

}  // namespace tine::runtime
