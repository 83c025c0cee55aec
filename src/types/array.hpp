#pragma once

#include <cstdint>
#include <string_view>

#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "types/datum.hpp"
#include "types/text_buffer.hpp"
#include "types/type.hpp"

namespace tine {

/// Builds the byte string of a one-dimensional array. Arrays of one element type sort bytewise as
/// PostgreSQL sorts them, unless it compares_by_elements().
class ArrayBuilder {
 public:
  explicit ArrayBuilder(Type element, int32_t lower_bound = 1)
      : element_(element), lower_bound_(lower_bound) {}

  /// Copies the element, which may be NULL. Polls the statement's interrupt.
  void add(const Datum& element);
  uint32_t size() const { return size_; }
  Datum finish(Scratch& scratch) const;

 private:
  Type element_;
  int32_t lower_bound_;
  uint32_t size_ = 0;
  TextBuffer bytes_;
};

/// Reads an array front to back. Strings point into the array.
///
///     for (ArrayReader reader(type.element(), array); !reader.at_end();) use(reader.next());
class ArrayReader {
 public:
  /// A short array lives in its Datum, which must therefore outlive the reader.
  ArrayReader(Type element, const Datum& array);
  ArrayReader(Type element, const Datum&& array) = delete;

  uint32_t size() const { return size_; }
  int32_t lower_bound() const { return lower_bound_; }
  bool at_end() const { return rest_.empty(); }
  Datum next();

 private:
  Type element_;
  std::string_view rest_;
  uint32_t size_;
  int32_t lower_bound_;
};

Datum make_array(Type element, Row elements, Scratch& scratch, int32_t lower_bound = 1);
ChargedVector<Datum> array_elements(Type element, const Datum& array);

}  // namespace tine
