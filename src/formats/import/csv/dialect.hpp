#pragma once

#include "formats/import/csv/cell_reader.hpp"
#include "formats/import/findings.hpp"
#include "formats/import/import_options.hpp"
#include "formats/saved/saved_text.hpp"

namespace tine::formats {

/// Finds the delimiter in the first records, and the kind of escapes in all of them. Throws if the
/// escapes can be read in two ways.
Dialect detect_dialect(const SavedText& text, const ImportOptions& options, Findings& findings);

}  // namespace tine::formats
