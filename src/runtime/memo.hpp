#pragma once

#include <cstdint>
#include <span>

#include "runtime/worker.hpp"
#include "types/datum.hpp"

namespace tine::runtime {

/// One worker's cache of what an expression of one column has given, by the words of that column's
/// value. Those of a long string include its address, which all rows with one dictionary entry
/// share, so a function runs about once for each entry, also behind joins.
///
/// It starts small, grows while that may help, and rests when values do not repeat.
class Memo {
 public:
  /// The worker's memo for this place in the program. It lasts as long as the statement.
  static Memo* open(Worker& worker, uint32_t number, bool gives_strings);

  /// Null if the value is not known.
  const Datum* find(uint64_t low, uint64_t high) noexcept {
    const Entry& entry = entries_[slot_of(low, high)];
    if (((entry.low ^ low) | (entry.high ^ high)) != 0) return nullptr;
    ++hits_;
    return &entry.result;
  }

  /// After find() has failed.
  void keep(uint64_t low, uint64_t high, const Datum& result);

  /// For so many rows, generated code counts this down and leaves the memo alone. It comes first.
  int64_t resting = 0;

 private:
  struct Entry {
    uint64_t low;
    uint64_t high;
    Datum result;
  };

  Memo(Scratch& memory, bool gives_strings);

  size_t slot_of(uint64_t low, uint64_t high) const {
    constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
    return (low + (low >> 32) * 31 + high * 0x2545F4914F6CDD1D) * kGoldenRatio >> shift_;
  }
  void resize(size_t size);
  void review();

  std::span<Entry> entries_;
  int shift_ = 0;
  bool gives_strings_;
  size_t hits_ = 0;
  size_t misses_ = 0;
  Scratch* memory_;
  /// Long results are copied here, end to end. When it is full, all entries are forgotten.
  std::span<char> strings_;
  size_t string_bytes_ = 0;
};

}  // namespace tine::runtime
