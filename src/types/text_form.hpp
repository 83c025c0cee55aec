#pragma once

#include <string>
#include <string_view>

#include "memory/charged.hpp"
#include "memory/scratch.hpp"
#include "types/datum.hpp"
#include "types/environment.hpp"
#include "types/type.hpp"

namespace tine {

/// Reads PostgreSQL's text form and applies the type's modifiers as an assignment would. The
/// result may point into `text` or `scratch`. The caller has checked that `text` is UTF-8.
Datum parse_text(Type type, std::string_view text, Scratch& scratch,
                 const Environment& environment);

/// Appends PostgreSQL's text form of a value that is not NULL.
void append_text(ChargedString& out, Type type, const Datum& value, const Environment& environment);

/// The text form of a value that is not NULL.
ChargedString text_form_of(Type type, const Datum& value, const Environment& environment = {});

/// The text form, or "NULL": for messages, plans and tests.
std::string to_text(Type type, const Datum& value, const Environment& environment = {});

/// Text forms that only the catalog knows: those of regclass and its kin. Digits are always read
/// as an object id, without the hook.
struct ObjectNaming {
  int64_t (*find)(std::string_view name, const Environment&) = nullptr;  ///< Throws if absent.
  std::string (*name)(int64_t oid, const Environment&) = nullptr;
};

/// Call it at start-up, before any session or fork.
void register_object_naming(TypeId type, ObjectNaming naming);

}  // namespace tine
