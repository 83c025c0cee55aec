#pragma once

#include <arrow/type_fwd.h>

#include <memory>

#include "arrow_plugin/plugin.hpp"

namespace tine::arrow_plugin {

using TypePtr = std::shared_ptr<arrow::DataType>;

TypePtr column_type(const Field& field);

/// The Field whose Kind holds every value of the column. What is nested more deeply than a list of
/// plain values becomes JSON text.
Field describe(const arrow::Field& column);

}  // namespace tine::arrow_plugin
