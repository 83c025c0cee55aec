#pragma once

#include "arrow_plugin/conversion.hpp"

namespace tine::arrow_plugin {

/// Structs, maps and lists as JSON, in an array of strings.
arrow::Result<ArrayPtr> to_json(ArrayPtr column, arrow::MemoryPool& pool);

}  // namespace tine::arrow_plugin
