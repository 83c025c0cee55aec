#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "algebra/expression.hpp"

namespace tine::algebra {

/// A set of column ids, as bits. Those of a short statement need no allocation.
class ColumnSet {
 public:
  ColumnSet() = default;
  explicit ColumnSet(const Columns& columns) {
    for (const Column& column : columns) insert(column.id);
  }

  void insert(ColumnId id) { grown_word(id / kWordBits) |= bit(id); }
  void erase(ColumnId id) { grown_word(id / kWordBits) &= ~bit(id); }
  bool contains(ColumnId id) const { return (word(id / kWordBits) & bit(id)) != 0; }

  bool empty() const { return !intersects(*this); }
  size_t size() const {
    size_t count = 0;
    for (size_t i = 0; i < words(); ++i) count += std::popcount(word(i));
    return count;
  }
  bool intersects(const ColumnSet& other) const {
    for (size_t i = 0; i < words(); ++i) {
      if ((word(i) & other.word(i)) != 0) return true;
    }
    return false;
  }
  bool is_subset_of(const ColumnSet& other) const {
    for (size_t i = 0; i < words(); ++i) {
      if ((word(i) & ~other.word(i)) != 0) return false;
    }
    return true;
  }
  bool operator==(const ColumnSet& other) const {
    return is_subset_of(other) && other.is_subset_of(*this);
  }

  ColumnSet& operator|=(const ColumnSet& other) {
    for (size_t i = 0; i < other.words(); ++i) grown_word(i) |= other.word(i);
    return *this;
  }
  ColumnSet& operator&=(const ColumnSet& other) {
    for (size_t i = 0; i < words(); ++i) grown_word(i) &= other.word(i);
    return *this;
  }
  ColumnSet& operator-=(const ColumnSet& other) {
    for (size_t i = 0; i < words(); ++i) grown_word(i) &= ~other.word(i);
    return *this;
  }
  friend ColumnSet operator|(ColumnSet left, const ColumnSet& right) { return left |= right; }
  friend ColumnSet operator&(ColumnSet left, const ColumnSet& right) { return left &= right; }
  friend ColumnSet operator-(ColumnSet left, const ColumnSet& right) { return left -= right; }

  /// Calls `visit` with each id, in ascending order.
  template <class Visit>
  void for_each(Visit visit) const {
    for (size_t i = 0; i < words(); ++i) {
      for (uint64_t bits = word(i); bits != 0; bits &= bits - 1) {
        visit(static_cast<ColumnId>(i * kWordBits + std::countr_zero(bits)));
      }
    }
  }

 private:
  static constexpr size_t kWordBits = 64;
  static constexpr size_t kInlineWords = 4;

  static uint64_t bit(ColumnId id) { return uint64_t{1} << (id % kWordBits); }
  size_t words() const { return kInlineWords + high_.size(); }
  uint64_t word(size_t index) const {
    if (index < kInlineWords) return low_[index];
    return index < words() ? high_[index - kInlineWords] : 0;
  }
  uint64_t& grown_word(size_t index) {
    if (index < kInlineWords) return low_[index];
    if (index >= words()) high_.resize(index + 1 - kInlineWords);
    return high_[index - kInlineWords];
  }

  std::array<uint64_t, kInlineWords> low_{};
  std::vector<uint64_t> high_;
};

}  // namespace tine::algebra
