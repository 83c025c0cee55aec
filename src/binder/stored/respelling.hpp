#pragma once

#include <cstdint>
#include <span>

#include "binder/stored/stored_text.hpp"

// These change the tree of a bound StoredText to the names and constants that `reader` and
// `session` would write today, and return whether anything differs.

namespace tine::binder {

enum class Style : uint8_t {
  Plain,      ///< Each name is replaced by today's.
  Qualified,  ///< And each column has its relation's name before it.
  Aliased,    ///< Only FROM has today's names, with aliases that bring back the old ones.
};

bool respell_rule(StoredText& text, const BindOptions& reader, const Environment& session);
/// Also spells out the stars, and gives the result the names of `columns`.
bool respell_query(StoredText& text, std::span<const NamedType> columns, Style style,
                   const BindOptions& reader, const Environment& session);

}  // namespace tine::binder
