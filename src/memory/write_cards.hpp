#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

namespace tine {

/// A byte for each *card* of `copied` memory, which says that the card was written. A fork then
/// copies only those cards. Whatever a child may read there must be marked **after** it is written,
/// and before the writer leaves the fork gate or publishes it. Marking other memory does nothing.
class WriteCards {
 public:
  static constexpr size_t kCardBytes = 256;
  /// The memory that one word of take() speaks for.
  static constexpr size_t kWordBytes = 64 * kCardBytes;

  /// For a value that is no larger than a card.
  [[gnu::always_inline]] static void mark_value(const void* address, size_t size) {
    const auto first = reinterpret_cast<uintptr_t>(address);
    mark_card(first);
    if (first % kCardBytes + size > kCardBytes) [[unlikely]]
      mark_card(first + size - 1);
  }
  template <class T>
  [[gnu::always_inline]] static void mark(const std::atomic<T>& value) {
    mark_card(reinterpret_cast<uintptr_t>(&value));
  }
  static void mark_range(const void* address, size_t size) {
    const auto first = reinterpret_cast<uintptr_t>(address);
    for (uintptr_t at = first; at < first + size; at = (at | (kCardBytes - 1)) + 1) mark_card(at);
  }

  /// Gives `memory` cards, for good. Throws 53200.
  static void cover(std::span<char> memory);
  /// Unmarks the cards of covered memory, which starts and ends at multiples of kWordBytes, and
  /// sets a bit in `written` for each that was marked. The caller then reads at least those writes.
  /// Returns whether there was any.
  static bool take(std::span<char> memory, std::span<uint64_t> written);

 private:
  using Card = std::atomic<uint8_t>;
  /// Each such stretch of the address space has one table of cards, or none.
  static constexpr size_t kStretchBytes = size_t{512} << 20;
  static constexpr size_t kStretches = (size_t{1} << 47) / kStretchBytes;

  [[gnu::always_inline]] static Card* card_of(uintptr_t address) {
    Card* const table = tables_[address / kStretchBytes].load(std::memory_order_relaxed);
    return table ? table + address % kStretchBytes / kCardBytes : nullptr;
  }
  [[gnu::always_inline]] static void mark_card(uintptr_t address) {
    // x86 keeps stores in order, so only the compiler must be kept from marking before the write.
    std::atomic_signal_fence(std::memory_order_release);
    if (Card* const card = card_of(address)) card->store(1, std::memory_order_relaxed);
  }

  static inline constinit std::atomic<Card*> tables_[kStretches]{};
};

}  // namespace tine
