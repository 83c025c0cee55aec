#include <algorithm>
#include <utility>
#include <vector>

#include "planner/logic/plans.hpp"
#include "planner/passes/passes.hpp"

namespace tine::planner {
namespace {

/// Extends one plan so that it also does the work of another with the same rows.
class PlanMerger {
 public:
  /// If it fails, `into` is of no further use.
  bool merge(Operator& into, const Operator& other) {
    if (into.kind != other.kind || into.inputs.size() != other.inputs.size()) return false;
    for (size_t i = 0; i < into.inputs.size(); ++i) {
      if (!merge(into.input(i), other.input(i))) return false;
    }
    return dispatch(into, [&]<class T>(T& typed) {
      T restated = downcast<T>(other);
      twins.apply_to_operator(restated);
      return absorb(typed, restated);
    });
  }

  Substitution twins;  ///< For the other plan's columns, those of the merged one.

 private:
  static bool same_conditions(const Expressions& a, const Expressions& b) {
    return std::ranges::all_of(a, [&](const auto& c) { return contains(b, *c); }) &&
           std::ranges::all_of(b, [&](const auto& c) { return contains(a, *c); });
  }

  /// Pairs each of `more` with its like in `list`, or adds it there.
  template <class T, class Alike>
  void unite(std::vector<T>& list, const std::vector<T>& more, Column T::* column, Alike alike) {
    for (const T& item : more) {
      const auto twin = std::ranges::find_if(list, [&](const T& own) { return alike(own, item); });
      if (twin == list.end()) {
        list.push_back(item);
      } else {
        twins.add((item.*column).id, (*twin).*column);
      }
    }
  }

  static bool define_alike(const Definition& a, const Definition& b) {
    return a.column.type == b.column.type && equal(*a.value, *b.value);
  }

  static bool absorb(Operator& /*unsupported*/, const Operator& /*other*/) { return false; }

  bool absorb(TableScan& scan, const TableScan& other) {
    unite(scan.columns, other.columns, &TableColumn::column,
          [](const auto& a, const auto& b) { return a.position == b.position; });
    return scan.table == other.table && !scan.row_id && !other.row_id;
  }

  static bool absorb(Filter& filter, const Filter& other) {
    return same_conditions(filter.conditions, other.conditions);
  }

  bool absorb(Map& map, const Map& other) {
    for (const Definition& definition : other.definitions) {
      unite(map.definitions, {{definition.column, twins(definition.value)}}, &Definition::column,
            define_alike);
    }
    return true;
  }

  static bool absorb(Join& join, const Join& other) {
    return join.join_kind == other.join_kind && join.join_kind != JoinKind::Mark &&
           join.order.empty() && other.order.empty() && join.method == other.method &&
           same_conditions(join.conditions, other.conditions);
  }

  bool absorb(Aggregate& aggregate, const Aggregate& other) {
    if (!std::ranges::equal(aggregate.keys, other.keys, define_alike)) return false;
    unite(aggregate.keys, other.keys, &Definition::column, define_alike);
    unite(aggregate.aggregates, other.aggregates, &AggregateCall::result, compute_alike);
    return true;
  }
};

bool scans_a_table_twice(const Operator& plan) {
  std::vector<const catalog::Table*> tables;
  return any_operator(plan, [&](const Operator& op) {
    const auto* scan = op.as<TableScan>();
    if (!scan) return false;
    tables.push_back(scan->table);
    return std::ranges::count(tables, scan->table) > 1;
  });
}

/// The plans that would be worth sharing and may run ahead of the rest, larger ones first.
void find_shareable(OperatorPtr& op, std::vector<OperatorPtr*>& found) {
  if (op->kind == OperatorKind::Join || op->kind == OperatorKind::Aggregate) found.push_back(&op);
  const bool runs_on_demand =
      op->kind == OperatorKind::Recursion || as_join(*op, JoinMethod::NestedLoop);
  for (size_t i = 0; i < (runs_on_demand ? 1 : op->inputs.size()); ++i) {
    find_shareable(op->inputs[i], found);
  }
}

std::vector<OperatorPtr*> shareable_in(OperatorPtr& root) {
  std::vector<OperatorPtr*> found;
  find_shareable(root, found);
  return found;
}

/// A copy of `root` in which its shareable plans `first` and `second` read from `merged`.
OperatorPtr with_share(Context& context, const Operator& root, size_t first, size_t second,
                       const Operator& merged, const Substitution& twins) {
  Substitution renamed;
  auto share = make<Share>(copy_with_new_ids(merged, context.statement, renamed), clone(root));
  share->id = context.statement.next_id++;
  share->columns = produced_columns(share->input(0));
  const std::vector<OperatorPtr*> slots = shareable_in(share->inputs[1]);
  for (OperatorPtr* slot : {slots[first], slots[second]}) {
    auto reader = make<SharedScan>();
    reader->id = share->id;
    for (const Column& column : produced_columns(**slot)) {
      const auto source = std::ranges::find(share->columns, renamed(twins(column)));
      reader->columns.push_back({static_cast<uint32_t>(source - share->columns.begin()), column});
    }
    *slot = std::move(reader);
  }
  return share;
}

/// Shares the first pair of like plans for which that pays.
bool share_one_pair(Context& context, Query& query, int& trials_left) {
  constexpr size_t kMostCandidates = 64;
  const std::vector<OperatorPtr*> slots = shareable_in(query.root);
  if (slots.size() > kMostCandidates) return false;
  for (size_t i = 0; i < slots.size(); ++i) {
    const Operator& first = **slots[i];
    for (size_t j = i + 1; j < slots.size() && trials_left > 0; ++j) {
      const Operator& second = **slots[j];
      if (first.kind != second.kind || operator_count(first) != operator_count(second)) continue;
      PlanMerger merger;
      const OperatorPtr merged = clone(first);
      if (!merger.merge(*merged, second) || is_volatile(*merged)) continue;
      --trials_left;
      Query shared{with_share(context, *query.root, i, j, *merged, merger.twins), query.output};
      prune_columns(context, shared);
      if (try_out(context, *shared.root, query.output).cost <
          try_out(context, *query.root, query.output).cost * kClearGain) {
        query = std::move(shared);
        return true;
      }
    }
  }
  return false;
}

}  // namespace

void share_common_plans(Context& context, Query& query) {
  int trials_left = 4;
  while (scans_a_table_twice(*query.root) && share_one_pair(context, query, trials_left)) {
    context.reshaped = true;
  }
}

}  // namespace tine::planner
