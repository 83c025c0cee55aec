#pragma once

#include "ddl/editor.hpp"

namespace tine::ddl {

/// Completes a new sequence, whose type is set, from the options of its definition.
void define_sequence(Editor& editor, catalog::Sequence& sequence, pg::List options);
/// Applies the options of an ALTER to a copy. OWNED BY is not among those that these two know.
void redefine_sequence(Editor& editor, catalog::Sequence& sequence, pg::List options);

/// Bounds that were those of the old type become those of the new one.
void retype_sequence(catalog::Sequence& sequence, Type type);
/// Gives a copy a counter of its own, so that a rollback brings the old position back.
void restart_sequence(Editor& editor, catalog::Sequence& sequence, int64_t value);

}  // namespace tine::ddl
