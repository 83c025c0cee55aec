#pragma once

#include <string_view>
#include <vector>

#include "catalog/catalog.hpp"
#include "functions/registry.hpp"
#include "system/session_access.hpp"

// What the functions of the session and the catalog share.

namespace tine::system {

/// Registers a strict function that runs in the session.
void define_function(std::string_view name, std::vector<TypePattern> parameters, Type result,
                     Datum (*implementation)(const Call&),
                     Volatility volatility = Volatility::Stable);

inline SessionAccess& session_of(const Call& call) { return SessionAccess::of(call.environment); }

/// Copies the text.
Datum text_result(const Call& call, std::string_view text);

/// The object with the id in an argument, or null.
const catalog::Object* object_at(const Call& call, size_t argument);
/// The relation that an argument names as a regclass would.
const catalog::Object& relation_named(const Call& call, size_t argument);

/// Whether the object is in the temporary schema of another session. No name finds such an object,
/// but its id does.
bool is_of_another_session(const SessionAccess& session, const catalog::Object& object);

// Each is in the file of its name.
void register_object_names();
void register_catalog_functions();
void register_lock_functions();
void register_privilege_functions();
void register_sequence_functions();
void register_session_functions();
void register_snapshot_functions();
void register_size_functions();

}  // namespace tine::system
