#include <utility>

#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

bool computes_on_join(const Operator& op) {
  if (op.kind == OperatorKind::Map || op.kind == OperatorKind::Filter) {
    return computes_on_join(op.input());
  }
  return as_join(op, JoinMethod::Hash) != nullptr;
}

bool map_commutes_with(const Operator& op, size_t side) {
  if (op.kind == OperatorKind::Filter) return true;
  const Join* join = as_join(op, JoinMethod::Hash);
  if (!join || join->join_kind == JoinKind::Full) return false;
  return side == 0 || join->join_kind == JoinKind::Inner;
}

void lift_maps_in(OperatorPtr& root) {
  for (OperatorPtr& input : root->inputs) lift_maps_in(input);
  Operator& op = *root;
  OperatorPtr* slot = &root;  // Where `op` hangs, below the Maps lifted so far.
  for (size_t side = 0; side < op.inputs.size(); ++side) {
    while (map_commutes_with(op, side) && op.input(side).kind == OperatorKind::Map &&
           computes_on_join(op.input(side))) {
      const auto inlined = inlined_definitions(*op.input(side).as<Map>());
      if (!inlined) break;
      inlined->apply_to_operator(op);
      OperatorPtr map = std::move(op.inputs[side]);
      op.inputs[side] = std::move(map->inputs[0]);
      insert_above(*slot, std::move(map));
      slot = &(*slot)->inputs[0];
    }
  }
}

}  // namespace

void lift_maps(Context& /*context*/, Query& query) { lift_maps_in(query.root); }

}  // namespace tine::planner
