#include <vector>

#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

void remove_aliases_in(OperatorPtr& op, Substitution& aliases) {
  for (OperatorPtr& input : op->inputs) remove_aliases_in(input, aliases);
  auto* map = op->as<Map>();
  if (!map) {
    aliases.apply_to_operator(*op);
    return;
  }
  // An outer column is not the same as its alias, which an outer join may set to NULL.
  ColumnSet local = produced_set(map->input());
  std::vector<Definition> kept;
  for (const Definition& definition : map->definitions) {
    ExpressionPtr value = aliases(definition.value);
    if (value->kind == ExpressionKind::Column && local.contains(value->index) &&
        value->type == definition.column.type) {
      aliases.add(definition.column.id, std::move(value));
    } else {
      kept.push_back({definition.column, std::move(value)});
      local.insert(definition.column.id);
    }
  }
  map->definitions = std::move(kept);
  if (map->definitions.empty()) replace_by_input(op);
}

}  // namespace

void remove_aliases(Context& /*context*/, Query& query) {
  Substitution aliases;
  remove_aliases_in(query.root, aliases);
  for (Column& column : query.output) column = aliases(column);
}

}  // namespace tine::planner
