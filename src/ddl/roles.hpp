#pragma once

#include "ddl/editor.hpp"

namespace tine::ddl {

/// Throws 42501 unless the session's role may create, alter, drop or grant `role`: a superuser may
/// for any role, and one with CREATEROLE for those that do not lead to a superuser.
void require_role_administration(Editor& editor, const catalog::Role& role);

}  // namespace tine::ddl
