#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "runtime/join/join_index.hpp"
#include "runtime/pipeline.hpp"
#include "runtime/sort/tuple_order.hpp"
#include "runtime/tuple_buffer.hpp"

namespace tine::runtime {

/// The inequalities of a join. For each, a tuple has a word that partners exceed or equal some word
/// of the probing row in.
struct BoundSpec {
  bool is_empty() const { return order.empty() && !other_offset; }

  /// In which the tuples of a slot are sorted.
  std::span<const SortField> order;
  /// Even short slots are, since the order decides which partner is taken.
  bool sorts_all = false;
  std::optional<uint32_t> sorted_offset;  ///< Of a word that never falls in that order.
  std::optional<uint32_t> other_offset;
};

/// Searches the tuples with one key for those that satisfy two inequalities. Sorting makes those of
/// the first a run, which a binary search finds. A tree of maxima then skips those that fail the
/// second, so the time is logarithmic for each partner.
class BoundIndex {
 public:
  /// Slots with no more tuples are tried one by one.
  static constexpr size_t kLongestUnsearchedSlot = 8;

  /// Sorts the slots of a finished index.
  void build(const Team& team, const BoundSpec& spec, const JoinIndex& index, size_t slots,
             size_t tuple_size);

  // Each gives the first tuple from `first` on whose word reaches `bound`, or else `end`.
  char* find_sorted(char* first, char* end, int64_t bound) const noexcept;
  char* find_other(char* first, char* end, int64_t bound) const noexcept;

 private:
  static constexpr int kFanOutBits = 4;

  size_t number_of(const char* tuple) const {
    return static_cast<uint64_t>(tuple - tuples_) / tuple_size_;
  }
  void sort_slot(const Team& team, std::span<const SortField> order, size_t first,
                 size_t count) const;
  QueryArray<int64_t> words_at(uint32_t offset, size_t count) const;

  char* tuples_ = nullptr;
  size_t tuple_size_ = 0;
  QueryArray<int64_t> sorted_words_;
  /// The other words, and above them the greatest of each 16, up to a single one.
  std::vector<QueryArray<int64_t>> maxima_;
};

}  // namespace tine::runtime
