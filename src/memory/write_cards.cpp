#include "memory/write_cards.hpp"

#include <emmintrin.h>
#include <sys/mman.h>

#include <bit>

#include "memory/mapping.hpp"

namespace tine {
namespace {

/// A bit for each of 64 cards.
[[clang::no_sanitize("thread")]] uint64_t marked_cards(const void* cards) {
  uint64_t bits = 0;
  for (int i = 0; i < 4; ++i) {
    const __m128i marks = static_cast<const __m128i*>(cards)[i];
    bits |= uint64_t{static_cast<uint16_t>(_mm_movemask_epi8(_mm_slli_epi64(marks, 7)))} << 16 * i;
  }
  return bits;
}

}  // namespace

void WriteCards::cover(std::span<char> memory) {
  constexpr size_t kTableBytes = kStretchBytes / kCardBytes;
  const auto begin = reinterpret_cast<uintptr_t>(memory.data());
  for (size_t i = begin / kStretchBytes; i * kStretchBytes < begin + memory.size(); ++i) {
    if (tables_[i].load()) continue;
    void* const table = map_buffer(kTableBytes);
    // Were it shared with children, the first mark after each fork would be a page fault.
    madvise(table, kTableBytes, MADV_WIPEONFORK);
    Card* none = nullptr;
    if (!tables_[i].compare_exchange_strong(none, static_cast<Card*>(table)))
      unmap_buffer(table, kTableBytes);
  }
}

bool WriteCards::take(std::span<char> memory, std::span<uint64_t> written) {
  const auto begin = reinterpret_cast<uintptr_t>(memory.data());
  uint64_t any = 0;
  for (size_t word = 0; word < written.size(); ++word) {
    Card* const cards = card_of(begin + word * kWordBytes);
    any |= written[word] = marked_cards(cards);
    for (uint64_t left = written[word]; left != 0; left &= left - 1)
      cards[std::countr_zero(left)].store(0, std::memory_order_relaxed);
  }
  // A mark that those stores have overwritten came after its write, which must not be missed.
  _mm_mfence();
  return any != 0;
}

}  // namespace tine
