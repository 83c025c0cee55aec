#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "memory/scratch.hpp"
#include "runtime/worker.hpp"
#include "types/function.hpp"

// What compiled expressions call. A 16-byte value comes as its two words, in registers.

namespace tine::runtime {

/// One use of a function in a program.
struct CallSite {
  Datum (*implementation)(const Call&) = nullptr;
  std::span<const Type> types;
  Type result;
  bool needs_session = false;
};

/// A long result lies in the worker's scratch, or in an argument.
void call_function(Worker& worker, const CallSite& site, const Datum* arguments, Datum& result);

int compare_words(Physical physical, int64_t left_low, int64_t left_high, int64_t right_low,
                  int64_t right_high) noexcept;
uint64_t hash_words(Physical physical, int64_t low, int64_t high) noexcept;
int64_t rough_order_of_words(Physical physical, int64_t low, int64_t high) noexcept;
int compare_array_words(TypeId element, int64_t left_low, int64_t left_high, int64_t right_low,
                        int64_t right_high) noexcept;
uint64_t hash_array_words(TypeId element, int64_t low, int64_t high) noexcept;

// Of long strings.
uint64_t hash_long_string(int64_t head, const char* bytes) noexcept;
int64_t count_characters(int64_t head, const char* bytes) noexcept;

void add_numerics(int64_t left_low, int64_t left_high, int64_t right_low, int64_t right_high,
                  Int128& sum);
void divide_numerics(int64_t left_low, int64_t left_high, int64_t right_low, int64_t right_high,
                     Int128& quotient);

/// For long strings whose first words are equal.
bool long_strings_equal(int64_t head, const char* left, const char* right) noexcept;
const char* copy_long_string(Scratch& scratch, int64_t head, const char* bytes);

bool string_starts_with(int64_t head, int64_t tail, const std::string_view& literal) noexcept;
bool string_ends_with(int64_t head, int64_t tail, const std::string_view& literal) noexcept;
bool string_contains(int64_t head, int64_t tail, const std::string_view& literal) noexcept;
bool string_is_like(int64_t head, int64_t tail, const std::string_view& pattern);

/// The constants of a long IN list, in an open-addressed table with NULL in its empty places.
struct ConstantSet {
  void insert(const Datum& value);
  bool contains(const Datum& value) const noexcept;

  Type type;
  std::span<Datum> places;  ///< A power of two of them, at least half empty.
};

}  // namespace tine::runtime
