#pragma once

#include <string_view>

#include "ddl/editor.hpp"

namespace tine::ddl {

/// The name in a statement's list of objects, in whichever form the parser gives it.
catalog::QualifiedName object_name(const pg::Node& name);

/// As Editor::open(), for any kind of object but roles; the object must be of that kind.
const Object* open_object(Editor& editor, ObjectKind kind, const catalog::QualifiedName& name,
                          bool missing_ok = false);
const Object* open_object(Editor& editor, ObjectKind kind, const pg::Node& name,
                          bool missing_ok = false);

/// PUBLIC is error 42704 here.
const catalog::Role& resolve_role(Editor& editor, const pg::RoleSpec& role);

/// Checks no privilege. A table takes its own sequences along.
void set_owner(Editor& editor, const Object& object, ObjectId owner);
/// OWNER TO, for an object that the role may alter.
void change_owner(Editor& editor, const Object& object, const catalog::Role& owner);

/// Throws 42939 for the names that are kept for the system.
void check_not_reserved(ObjectKind kind, std::string_view name);

}  // namespace tine::ddl
