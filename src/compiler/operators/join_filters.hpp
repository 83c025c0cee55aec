#pragma once

#include <optional>
#include <vector>

#include "algebra/operator.hpp"
#include "base/function_ref.hpp"
#include "compiler/operators/producer.hpp"

namespace tine::compiler {

/// The column whose value `expression` is, under another type or as a wider integer.
std::optional<algebra::ColumnId> plain_column(const algebra::Expression& expression);

/// The filters in terms of other columns with the same values. `rename` gives 0 for a column that
/// has no such twin, and a filter that is left without columns is dropped.
std::vector<PushedFilter> rename_filters(const std::vector<PushedFilter>& filters,
                                         FunctionRef<algebra::ColumnId(algebra::ColumnId)> rename);

/// The filters for the input of `definitions`. Columns that they do not define pass if
/// `keep_others`.
std::vector<PushedFilter> filters_below(const std::vector<PushedFilter>& filters,
                                        const std::vector<algebra::Definition>& definitions,
                                        bool keep_others);

}  // namespace tine::compiler
