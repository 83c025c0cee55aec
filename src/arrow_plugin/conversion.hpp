#pragma once

#include <arrow/result.h>
#include <arrow/type_fwd.h>

#include <memory>

#include "arrow_plugin/data_types.hpp"

namespace tine::arrow_plugin {

using ArrayPtr = std::shared_ptr<arrow::Array>;

/// The column as the `type` of its Field, in buffers with no offset. `is_slice` tells that it
/// shares its buffers with other rows.
arrow::Result<ArrayPtr> convert(ArrayPtr column, const TypePtr& type, bool is_slice,
                                arrow::MemoryPool& pool);

}  // namespace tine::arrow_plugin
