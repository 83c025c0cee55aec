#include "planner/logic/dependencies.hpp"
#include "planner/logic/narrowing.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {

void mark_unique_builds(Context& context, Query& query) {
  edit_operators(*query.root, [&](Operator& op) {
    Join* join = as_join(op, JoinMethod::Hash);
    if (!join) return;
    ColumnSet keys;
    for (const JoinKey& key : join->keys) {
      if (const auto column = as_widened_column(join->build_left ? key.left : key.right)) {
        keys.insert(column->id);
      }
    }
    join->unique_build = Dependencies(context, join->input(join->build_left ? 0 : 1)).is_key(keys);
  });
}

}  // namespace tine::planner
