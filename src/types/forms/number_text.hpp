#pragma once

#include <cstdint>
#include <string_view>

#include "memory/charged.hpp"
#include "types/datum.hpp"
#include "types/type.hpp"

namespace tine {

bool parse_boolean(std::string_view text);
int64_t parse_integer(TypeId type, std::string_view text);
int64_t parse_oid(std::string_view text);
Datum parse_decimal(Type type, std::string_view text);
float parse_real(std::string_view text);
double parse_double(std::string_view text);

/// With zeros in front of a shorter number of digits than `width`.
void append_integer(ChargedString& out, int64_t value, int width = 0);
/// The shortest text that reads back exactly, or fewer digits if `extra_digits` is below 1.
void append_real(ChargedString& out, float value, int extra_digits);
void append_double(ChargedString& out, double value, int extra_digits);

}  // namespace tine
