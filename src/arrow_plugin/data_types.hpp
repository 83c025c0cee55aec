#pragma once

#include <arrow/type_fwd.h>

#include <memory>

#include "arrow_plugin/plugin.hpp"

namespace tine::arrow_plugin {

using TypePtr = std::shared_ptr<arrow::DataType>;

TypePtr column_type(const Field& field);

/// Fills in the Kind that holds every value of `type`.
void describe(const arrow::DataType& type, Field& field);

}  // namespace tine::arrow_plugin
