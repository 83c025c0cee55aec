#pragma once

#include "formats/import/csv/cell_reader.hpp"
#include "formats/import/findings.hpp"
#include "formats/saved/saved_text.hpp"

namespace tine::formats {

/// Backslashes are ordinary characters, unless the text only splits well with escapes, or has the
/// \N of a database's dump. Throws where some look like escapes and nothing proves it.
Escape detect_escape(const SavedText& text, const Dialect& dialect, Findings& findings);

}  // namespace tine::formats
