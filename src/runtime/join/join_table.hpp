#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "base/function_ref.hpp"
#include "runtime/join/bound_index.hpp"
#include "runtime/join/join_index.hpp"
#include "runtime/tuple_field.hpp"
#include "runtime/tuple_store.hpp"

namespace tine::runtime {

struct JoinTableSpec {
  uint32_t tuple_size = 0;
  std::span<const TupleField> digits;  ///< Integers, and 0 where they are NULL.
  BoundSpec bounds;
};

/// The built side of a hash join. Workers append tuples, and build() then sizes the index exactly.
class JoinTable : public TupleStore {
 public:
  struct Bounds {
    int64_t min = INT64_MAX;
    int64_t max = INT64_MIN;
  };

  JoinTable(Worker& worker, const JoinTableSpec* spec, bool shared)
      : TupleStore(worker, spec->tuple_size, shared), spec_(*spec) {}

  /// Moves the tuples into the order of their keys; range() then gives them in their new place.
  const JoinIndex& build();

  const JoinIndex& index() const { return index_; }
  const BoundIndex& bound_index() const noexcept { return bound_index_; }
  Bounds bounds(size_t digit) const { return bounds_[digit]; }
  uint32_t tuple_size() const { return tuple_size_; }
  /// Whether keys are placed by their values rather than hashed.
  bool is_dense() const { return index_.shift == 0; }

 private:
  /// Takes some consecutive tuples, and their part of `numbers_`.
  using Visit = FunctionRef<void(const char* tuples, std::span<uint32_t> numbers)>;

  void find_bounds();
  bool choose_dense_mapping();
  void choose_hashed_mapping();
  void for_each_step(Visit visit) const;
  /// Returns the number of slots.
  size_t fill_bitmap();
  void count_slot_sizes(size_t slots);
  void place_tuples();

  const JoinTableSpec& spec_;
  JoinIndex index_;
  BoundIndex bound_index_;
  std::array<Bounds, kMaxKeyDigits> bounds_;
  QueryArray<uint32_t> numbers_;      ///< While building: each tuple's bit, and later its slot.
  std::vector<size_t> first_tuples_;  ///< Of each range.
  QueryArray<uint64_t> words_;
  QueryArray<uint32_t> starts_;
  QueryArray<char> tuples_;
};

}  // namespace tine::runtime
