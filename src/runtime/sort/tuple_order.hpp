#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/pipeline.hpp"
#include "runtime/tuple_buffer.hpp"
#include "runtime/tuple_field.hpp"

namespace tine::runtime {

struct SortField {
  TupleField field;
  bool descending = false;
  bool nulls_first = false;
};

/// Negative if `left` sorts first, zero for peers.
int compare_keys(const SortField& key, const Datum& left, const Datum& right);
int compare_tuples(std::span<const SortField> keys, const char* left, const char* right);

/// What is sorted in place of a tuple.
struct SortEntry {
  char* tuple;  ///< First, where generated code expects it.
  uint64_t prefix;
};

/// Packs the leading keys into one word that orders as they do. Each takes only the bits that its
/// values' range needs, so most sorts never look at a tuple.
class SortPrefix {
 public:
  /// Sets the prefixes of `entries`.
  SortPrefix(const Team& team, std::span<const SortField> keys, std::span<SortEntry> entries);

  bool operator()(const SortEntry& left, const SortEntry& right) const {
    if (left.prefix != right.prefix) return left.prefix < right.prefix;
    return !undecided_.empty() && compare_tuples(undecided_, left.tuple, right.tuple) < 0;
  }

 private:
  /// Returns whether the prefix now orders by this key exactly.
  bool append(const Team& team, const SortField& key, std::span<SortEntry> entries);

  std::span<const SortField> undecided_;  ///< The keys in which equal prefixes may differ.
  int free_bits_ = 64;
};

}  // namespace tine::runtime
