#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "base/function_ref.hpp"
#include "bench/common/random.hpp"
#include "memory/scratch.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine::bench::ch {

using RowConsumer = FunctionRef<void(Row row, std::span<const Type> types)>;

inline constexpr std::string_view kDigits = "0123456789";
inline constexpr std::string_view kAlphanumerics =
    "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// Puts rows together column by column, drawing from one random stream.
class RowBuilder {
 public:
  RowBuilder(Random random, RowConsumer consume) : random(random), consume_(consume) {}

  RowBuilder& integer(int64_t value) { return add(TypeId::Integer, Datum::of_int(value)); }
  RowBuilder& money(int64_t cents) { return add(Type::decimal(18, 2), Datum::of_int(cents)); }
  /// In ten-thousandths.
  RowBuilder& rate(int64_t value) { return add(Type::decimal(4, 4), Datum::of_int(value)); }
  RowBuilder& timestamp(int64_t value) { return add(TypeId::Timestamp, Datum::of_int(value)); }
  RowBuilder& null() { return add(TypeId::Unknown, Datum::null()); }
  /// The text must last until the row is emitted.
  RowBuilder& text(std::string_view text) { return add(TypeId::Text, Datum::of_string(text)); }
  RowBuilder& random_text(int min_size, int max_size, std::string_view alphabet = kAlphanumerics) {
    const std::span<char> drawn = draw(min_size, max_size, alphabet);
    return text(std::string_view(drawn.data(), drawn.size()));
  }
  /// Random text with `start` at its beginning and `word` anywhere after that.
  RowBuilder& text_with(int min_size, int max_size, std::string_view start, std::string_view word);
  /// Two streets, a city, a state and a zip code.
  RowBuilder& address();

  void emit();

  Random random;

 private:
  static constexpr size_t kMaxColumns = 21;

  RowBuilder& add(Type type, const Datum& value) {
    types_[columns_] = type;
    values_[columns_++] = value;
    return *this;
  }
  std::span<char> draw(int min_size, int max_size, std::string_view alphabet);

  RowConsumer consume_;
  Scratch scratch_;
  Type types_[kMaxColumns];
  Datum values_[kMaxColumns];
  size_t columns_ = 0;
};

}  // namespace tine::bench::ch
