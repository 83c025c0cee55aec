#include <algorithm>
#include <unordered_map>
#include <utility>

#include "planner/logic/dependencies.hpp"
#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

/// Keeps the elements at the places where `columns` has one that is needed.
template <class T>
void keep_parallel(std::vector<T>& elements, const Columns& columns, const ColumnSet& needed) {
  size_t kept = 0;
  for (size_t i = 0; i < columns.size(); ++i) {
    if (needed.contains(columns[i].id)) elements[kept++] = T(elements[i]);
  }
  elements.resize(kept);
}

/// Walks from the consumers to the producers of columns. As ids are unique, one growing set says
/// what is needed.
class ColumnPruner {
 public:
  ColumnPruner(const Context& context, const Columns& output)
      : context_(context), needed_(output) {}

  void prune(OperatorPtr& op) {
    if (op->kind == OperatorKind::Share) return prune_share(downcast<Share>(*op));
    if (!dispatch(*op, [&](auto& typed) { return trim(typed); })) {
      replace_by_input(op);
      return prune(op);
    }
    for (size_t i = op->inputs.size(); i-- > 0;) prune(op->inputs[i]);
  }

 private:
  bool is_unused(const Column& column) const { return !needed_.contains(column.id); }

  void keep_needed(std::vector<TableColumn>& columns) const {
    std::erase_if(columns, [&](const TableColumn& read) { return is_unused(read.column); });
  }

  // Each trim() drops an operator's unused parts, notes what the rest needs, and says whether the
  // operator still does anything.

  bool trim(Operator& op) {
    needed_ |= used_columns(op);
    if (TableAccess* access = table_access(op)) {
      keep_needed(access->columns);
      if (access->row_id && is_unused(*access->row_id)) access->row_id.reset();
    }
    return true;
  }

  bool trim(ArgumentScan& scan) {
    keep_needed(scan.columns);
    return true;
  }

  bool trim(FeedScan& scan) {
    keep_needed(scan.columns);
    return true;
  }

  bool trim(SharedScan& scan) {
    keep_needed(scan.columns);
    readers_[scan.id].push_back(&scan);
    return true;
  }

  bool trim(Values& values) {
    bool has_effects = false;
    for_each_expression(values, [&](const auto& value) { has_effects |= is_volatile(*value); });
    if (!has_effects) {
      for (Expressions& row : values.rows) keep_parallel(row, values.columns, needed_);
      std::erase_if(values.columns, [&](const Column& column) { return is_unused(column); });
    }
    return trim(static_cast<Operator&>(values));
  }

  bool trim(Map& map) {
    std::vector<Definition> kept;
    for (size_t i = map.definitions.size(); i-- > 0;) {
      Definition& definition = map.definitions[i];
      if (is_unused(definition.column) && !is_volatile(*definition.value)) continue;
      add_used_columns(*definition.value, needed_);
      kept.push_back(std::move(definition));
    }
    std::ranges::reverse(kept);
    map.definitions = std::move(kept);
    return !map.definitions.empty();
  }

  bool trim(Aggregate& aggregate) {
    std::erase_if(aggregate.aggregates, [&](const AggregateCall& call) {
      return is_unused(call.result) && !(call.argument && is_volatile(*call.argument));
    });
    return trim(static_cast<Operator&>(aggregate));
  }

  bool trim(Window& window) {
    std::erase_if(window.calls, [&](const WindowCall& call) { return is_unused(call.result); });
    return !window.calls.empty() && trim(static_cast<Operator&>(window));
  }

  bool trim(UnionAll& all) {
    for (Columns& sources : all.sources) keep_parallel(sources, all.columns, needed_);
    std::erase_if(all.columns, [&](const Column& column) { return is_unused(column); });
    return trim(static_cast<Operator&>(all));
  }

  /// Whether it passes on each left row once, and adds nothing that is needed. A subquery whose
  /// value is not used does not run, so it cannot fail for having several rows either.
  bool is_idle(const Join& join) const {
    if (join.join_kind == JoinKind::Mark) return is_unused(join.mark);
    if (produced_set(join.input(1)).intersects(needed_)) return false;
    switch (join.join_kind) {
      case JoinKind::Single: return true;
      case JoinKind::Left: return has_unique_partner(context_, join);
      case JoinKind::Inner:
        return join.conditions.empty() && join.keys.empty() && has_exactly_one_row(join.input(1));
      default: return false;
    }
  }

  bool trim(Join& join) {
    return (!is_idle(join) || is_volatile(join.input(1))) && trim(static_cast<Operator&>(join));
  }

  void prune_share(Share& share) {
    prune(share.inputs[1]);
    Columns kept;
    for (SharedScan* reader : readers_[share.id]) {
      for (TableColumn& read : reader->columns) {
        const Column source = share.columns[read.position];
        read.position = static_cast<uint32_t>(std::ranges::find(kept, source) - kept.begin());
        if (read.position == kept.size()) kept.push_back(source);
      }
    }
    share.columns = std::move(kept);
    needed_ |= ColumnSet(share.columns);
    prune(share.inputs[0]);
  }

  const Context& context_;
  ColumnSet needed_;
  std::unordered_map<uint32_t, std::vector<SharedScan*>> readers_;
};

}  // namespace

void prune_columns(Context& context, Query& query) {
  ColumnPruner(context, query.output).prune(query.root);
}

}  // namespace tine::planner
