#pragma once

#include <string_view>

#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine {

enum class OnTooLong : uint8_t { Fail, Truncate };

/// `text` as a value of a character type: within its length, and without blanks at the end of a
/// char(n). Excess blanks never fail.
std::string_view fit_text(Type type, std::string_view text, OnTooLong on_too_long);

/// A "char" is one byte. It is held as its text form, which for a byte outside ASCII is `\ooo`.
uint8_t internal_char_byte(std::string_view text);
std::string_view internal_char_text(uint8_t byte);

/// Rounds a time, a timestamp or an interval to the precision and the fields of its type.
Datum fit_time(Type type, const Datum& value);

/// The number of blanks that a char(n) value is short of on output; 0 for other types.
size_t padding_of(Type type, std::string_view text);

}  // namespace tine
