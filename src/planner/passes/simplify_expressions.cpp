#include "planner/logic/simplify.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {

void simplify_expressions(Context& /*context*/, Query& query) {
  edit_operators(*query.root, [](Operator& op) {
    edit_expressions(op, [](ExpressionPtr& value) { value = simplified(value); });
    if (auto* filter = op.as<Filter>()) filter->conditions = conjuncts_of(filter->conditions);
    if (auto* join = op.as<Join>()) join->conditions = conjuncts_of(join->conditions);
  });
}

}  // namespace tine::planner
