#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "runtime/pipeline.hpp"
#include "runtime/sort/tuple_order.hpp"

namespace tine::runtime {

/// How far some entries are known to be equal: in all keys before `key`, and in the first `depth`
/// bytes of that if it is a string.
struct SortProgress {
  uint32_t key = 0;
  uint32_t depth = 0;
};

/// Packs the next keys into one word that orders as they do. Each takes only the bits in which its
/// values differ, so most sorts need one word and never compare two tuples.
class SortPrefix {
 public:
  /// Sets the prefixes of `entries`, unless it fails.
  SortPrefix(const Team& team, std::span<const SortField> keys, SortProgress start,
             std::span<SortEntry> entries);

  /// The first key has values that no word can order, and must be compared.
  bool has_failed() const { return part_count_ == 0; }
  /// For entries with equal prefixes.
  SortProgress progress() const { return progress_; }
  /// How many leading keys two entries share whose prefixes differ.
  uint32_t shared_keys(uint64_t left, uint64_t right) const {
    uint32_t part = 0;
    while (part + 1 < part_count_ && (left ^ right) >> parts_[part].shift == 0) ++part;
    return first_key_ + part;
  }

  using Rank = unsigned __int128;
  static constexpr size_t kStringWindow = 16;

  /// What one key's values have shown, and where they go in the prefix.
  struct Part {
    void merge(const Part& other);

    Rank min = ~Rank{0};  ///< Of the values; of strings, of their sizes.
    Rank max = 0;
    /// Of strings: the bits that are set in any window of bytes, and in all.
    Rank any_bits = 0;
    Rank all_bits = ~Rank{0};
    bool has_null = false;
    bool is_rankable = true;
    uint32_t depth = 0;
    int scale = 0;  ///< At which numerics are ranked.

    int null_shift = 0;
    uint32_t string_bytes = 0;  ///< Those of the window that fit.
    int rank_bits = 0;
    int dropped_bits = 0;  ///< The low ones of a rank, which do not fit.
    int shift = 0;
  };

 private:
  static constexpr size_t kMostParts = 4;

  /// Returns whether the prefix then orders by this key exactly.
  bool place(const SortField& key, Part& part);

  std::array<Part, kMostParts> parts_;
  uint32_t part_count_ = 0;
  uint32_t first_key_;
  SortProgress progress_;
  int free_bits_ = 64;
};

}  // namespace tine::runtime
