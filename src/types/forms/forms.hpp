#pragma once

#include <string_view>

#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/type.hpp"

namespace tine {

/// Input and output for a family of types. text_form.hpp and binary_form.hpp say what they do.
struct Forms {
  Datum (*parse_text)(Type, std::string_view text, Scratch&, const Environment&);
  void (*append_text)(ChargedString& out, Type, const Datum&, const Environment&);
  /// Takes the bytes that it reads off the front of `rest`.
  Datum (*take_binary)(Type, std::string_view& rest, Scratch&);
  void (*append_binary)(ChargedString& out, Type, const Datum&);
};

// number_forms.cpp
extern const Forms kBooleanForms, kSmallIntForms, kIntegerForms, kBigIntForms, kDecimalForms,
    kNumericForms, kRealForms, kDoubleForms;
// string_forms.cpp
extern const Forms kTextForms, kBoundedTextForms, kPaddedTextForms, kInternalCharForms, kJsonForms,
    kUuidForms, kByteaForms, kVoidForms;
// time_forms.cpp
extern const Forms kDateForms, kTimeForms, kTimestampForms, kTimestampTzForms, kIntervalForms;
// array_forms.cpp
extern const Forms kArrayForms;
// object_id_forms.cpp
extern const Forms kObjectIdForms;

}  // namespace tine
