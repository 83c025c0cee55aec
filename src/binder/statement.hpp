#pragma once

#include <string_view>

#include "base/function_ref.hpp"
#include "binder/query/query.hpp"

// The first and the last step of binding any statement.

namespace tine::binder {

/// Runs `bind_text`, and once more if a parameter got its type only after its first use.
algebra::Statement bind_with_parameters(std::string_view text, const BindOptions& options,
                                        FunctionRef<void(Context&)> bind_text);

/// Makes `query` the plan and the result of the context's statement.
void set_result(Context& context, BoundQuery query);

}  // namespace tine::binder
