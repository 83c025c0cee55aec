#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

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
/// The same, with how many leading keys the two share.
std::pair<int, size_t> first_difference(std::span<const SortField> keys, const char* left,
                                        const char* right);
int compare_tuples(std::span<const SortField> keys, const char* left, const char* right);

/// What is sorted in place of a tuple.
struct SortEntry {
  char* tuple;  ///< First, where generated code expects it.
  uint64_t prefix;
};

}  // namespace tine::runtime
