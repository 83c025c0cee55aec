#include "planner/physical/access_path.hpp"

#include <algorithm>
#include <utility>

#include "algebra/nulls.hpp"
#include "catalog/table.hpp"
#include "planner/cost/cost_model.hpp"
#include "planner/cost/estimator.hpp"
#include "planner/logic/narrowing.hpp"
#include "planner/logic/plans.hpp"
#include "planner/physical/key_conditions.hpp"
#include "types/compare.hpp"

namespace tine::planner {
namespace {

bool may_use(const Context& context, const catalog::Index& index) {
  return context.options.use_indexes && context.trusts(index) && context.is_enabled("use_indexes");
}

/// How far the conditions reach into one index.
struct IndexMatch {
  bool is_point() const { return index->unique && prefix.size() == index->keys.size(); }
  bool restricts() const { return !prefix.empty() || lower || upper; }

  const catalog::Index* index = nullptr;
  std::vector<const KeyCondition*> prefix;  ///< Null where `list` gives the values.
  const KeyList* list = nullptr;
  const KeyCondition* lower = nullptr;
  const KeyCondition* upper = nullptr;
  bool ordered = false;
  bool backward = false;

  double fetched = 0;
  double rows = 0;
  double cost = 0;
};

/// What a plan costs the operator above, which must sort unless the rows come in order.
double cost_for(const Wish& wish, double cost, double rows, bool ordered) {
  return cost + (ordered || wish.order.empty() ? 0 : cost::sort(rows, wish.rows));
}

class IndexChooser {
 public:
  IndexChooser(Context& context, const TableScan& scan, const Expressions& conditions,
               const Wish& wish)
      : context_(context),
        scan_(scan),
        conditions_(conditions),
        wish_(wish),
        keys_(scan, conditions),
        local_(produced_set(scan)),
        table_rows_(Estimator::assumed_rows(*scan.table)) {}

  std::optional<Planned> choose() {
    std::vector<IndexMatch> matches;
    for (const catalog::Index& index : scan_.table->indexes) {
      if (!may_use(context_, index)) continue;
      matches.push_back(match(index, nullptr));
      // Nothing beats it, and it needs no statistics.
      if (matches.back().is_point()) return build(estimated(matches.back()));
      for (const KeyList& list : keys_.lists) {
        if (IndexMatch listed = match(index, &list); listed.list) matches.push_back(listed);
      }
    }
    std::erase_if(matches, [](const IndexMatch& m) { return !m.restricts() && !m.ordered; });
    if (matches.empty()) return std::nullopt;
    for (IndexMatch& candidate : matches) candidate = estimated(candidate);
    return build(std::ranges::min(matches, {}, [&](const IndexMatch& m) {
      return cost_for(wish_, m.cost, m.rows, m.ordered);
    }));
  }

 private:
  IndexMatch match(const catalog::Index& index, const KeyList* list) const {
    IndexMatch result{&index};
    for (const catalog::IndexKey& key : index.keys) {
      if (const KeyCondition* equality = keys_.equality(key.position)) {
        result.prefix.push_back(equality);
      } else if (list && std::ranges::count(list->positions, key.position) > 0) {
        result.prefix.push_back(nullptr);
        result.list = list;
      } else {
        result.lower = keys_.lower_bound(key.position);
        result.upper = keys_.upper_bound(key.position);
        break;
      }
    }
    result.ordered = !wish_.order.empty() && !result.list && gives_order(result);
    return result;
  }

  const TableColumn* column_of(const ExpressionPtr& value) const {
    const auto column = as_widened_column(value);
    if (!column || compares_by_elements(column->type)) return nullptr;
    const auto found = std::ranges::find(scan_.columns, *column, &TableColumn::column);
    return found == scan_.columns.end() ? nullptr : &*found;
  }

  bool can_be_null(const TableColumn& column) const {
    const auto rejects = [&](const auto& c) {
      return rejects_nulls(*c, ColumnSet({column.column}));
    };
    return !scan_.is_never_null(column.position) && std::ranges::none_of(conditions_, rejects);
  }

  /// An index ascends, with NULLs last. Sets the direction.
  bool gives_order(IndexMatch& match) const {
    const std::vector<catalog::IndexKey>& keys = match.index->keys;
    size_t next = match.prefix.size();
    bool rows_differ = match.index->unique;
    for (const SortKey& wanted : wish_.order) {
      const TableColumn* column = column_of(wanted.value);
      if (column && keys_.equality(column->position)) continue;
      if (next == keys.size()) return rows_differ;
      if (!column || column->position != keys[next].position) return false;
      if (next++ == match.prefix.size()) match.backward = wanted.descending;
      if (wanted.descending != match.backward) return false;
      if (can_be_null(*column)) {
        if (wanted.nulls_first != match.backward) return false;
        rows_differ = false;
      }
    }
    return true;
  }

  /// The conditions that the index takes care of: wholly, or at least in part.
  std::vector<bool> served(const IndexMatch& match, bool wholly) const {
    std::vector<bool> result(conditions_.size());
    const auto note = [&](const auto* key) {
      if (key && (key->exact || !wholly)) result[key->source] = true;
    };
    std::ranges::for_each(match.prefix, note);
    note(match.list);
    note(match.lower);
    note(match.upper);
    return result;
  }

  Expressions conditions_where(const std::vector<bool>& flags, bool wanted) const {
    Expressions result;
    for (size_t i = 0; i < flags.size(); ++i) {
      if (flags[i] == wanted) result.push_back(conditions_[i]);
    }
    return result;
  }

  IndexMatch estimated(IndexMatch match) const {
    const double lookups = match.list ? static_cast<double>(match.list->rows.size()) : 1;
    const Expressions used = conditions_where(served(match, false), true);
    if (match.is_point()) {
      match.rows = match.fetched = lookups;
    } else {
      Estimator& estimator = context_.estimator;
      match.fetched = std::max(table_rows_ * estimator.selectivity(used, local_), 1.0);
      match.rows =
          std::clamp(table_rows_ * estimator.selectivity(conditions_, local_), 1.0, match.fetched);
    }
    // The wanted rows may well not be spread evenly.
    const bool stops_early = match.ordered || wish_.order.empty();
    const double share = stops_early ? std::min(2 * wish_.rows / match.rows, 1.0) : 1;
    const auto columns = static_cast<double>(scan_.columns.size());
    const auto unserved = static_cast<double>(conditions_.size() - used.size());
    match.cost = lookups * cost::index_descent(table_rows_) +
                 share * match.fetched *
                     (cost::index_row(table_rows_, columns) + unserved * cost::kExpression);
    return match;
  }

  /// The distinct rows of the list, in the columns that the index uses; fills those into `prefix`.
  OperatorPtr distinct_keys(const IndexMatch& match, Expressions& prefix) const {
    auto values = make<Values>();
    auto distinct = make<Aggregate>();
    values->rows.resize(match.list->rows.size());
    for (size_t i = 0; i < prefix.size(); ++i) {
      if (prefix[i]) continue;
      const uint32_t position = match.index->keys[i].position;
      const Type type = scan_.table->columns[position].type;
      const auto place = std::ranges::find(match.list->positions, position);
      for (size_t row = 0; row < values->rows.size(); ++row) {
        const ExpressionPtr& value = match.list->rows[row][place - match.list->positions.begin()];
        values->rows[row].push_back(is_constant(value) ? constant({type, value->value.datum()})
                                                       : relabeled(value, type));
      }
      values->columns.push_back(context_.new_column(type));
      distinct->keys.push_back({context_.new_column(type), reference(values->columns.back())});
      prefix[i] = reference(distinct->keys.back().column);
    }
    distinct->estimated_rows = values->estimated_rows = static_cast<double>(values->rows.size());
    distinct->inputs.push_back(std::move(values));
    return distinct;
  }

  Planned build(const IndexMatch& match) const {
    auto scan = make<IndexScan>();
    static_cast<TableAccess&>(*scan) = scan_;
    scan->index = match.index;
    scan->backward = match.ordered && match.backward;
    for (const KeyCondition* key : match.prefix) scan->prefix.push_back(key ? key->value : nullptr);
    if (match.lower) {
      scan->lower = {match.lower->value, match.lower->comparison == Comparison::GreaterEqual};
    }
    if (match.upper) {
      scan->upper = {match.upper->value, match.upper->comparison == Comparison::LessEqual};
    }
    OperatorPtr keys = match.list ? distinct_keys(match, scan->prefix) : nullptr;
    scan->estimated_rows = match.fetched / (keys ? keys->estimated_rows : 1);
    OperatorPtr plan = std::move(scan);
    if (keys) {
      plan = lazily_joined(std::move(keys), std::move(plan));
      plan->estimated_rows = match.fetched;
    }
    plan = filtered(std::move(plan), conditions_where(served(match, true), false));
    plan->estimated_rows = std::min(match.rows, match.fetched);
    return {std::move(plan), match.cost, match.ordered};
  }

  Context& context_;
  const TableScan& scan_;
  const Expressions& conditions_;
  const Wish& wish_;
  KeyConditions keys_;
  ColumnSet local_;
  double table_rows_;
};

/// The conditions as scan kernels like them: the column on the left, and bare where possible.
Expressions as_scan_filters(const TableScan& scan, const Expressions& conditions) {
  const ColumnSet local = produced_set(scan);

  Expressions filters;
  for (const KeyCondition& key : KeyConditions(scan, conditions).comparisons) {
    if (key.exact || conditions[key.source]->kind != ExpressionKind::Compare) continue;
    const auto read = std::ranges::find(scan.columns, key.position, &TableColumn::position);
    filters.push_back(compare(key.comparison, reference(read->column), key.value));
  }
  for (const ExpressionPtr& condition : conditions) {
    const Expressions& operands = condition->arguments;

    const bool reversed =
        condition->kind == ExpressionKind::Compare && !uses_any(*operands[0], local);
    filters.push_back(reversed ? compare(mirrored(condition->comparison), operands[1], operands[0])
                               : condition);
  }
  return filters;
}

Planned plan_full_scan(Context& context, const TableScan& scan, const Expressions& conditions,
                       const Wish& wish) {
  const double table_rows = Estimator::assumed_rows(*scan.table);
  auto result = std::make_unique<TableScan>(scan);
  result->filters = as_scan_filters(scan, conditions);
  const double rows = result->estimated_rows =
      std::max(table_rows * context.estimator.selectivity(conditions, produced_set(scan)), 1.0);
  const double share = wish.order.empty() ? std::min(2 * wish.rows / rows, 1.0) : 1;
  // A procedure runs often, beside writers, and a scan conflicts with more of them.
  const double reluctance = context.statement.procedure ? 4 : 1;
  return {std::move(result), reluctance * cost::scan(share * table_rows, share * rows,
                                                     static_cast<double>(conditions.size()),
                                                     static_cast<double>(scan.columns.size()))};
}

}  // namespace

bool has_usable_index(const Context& context, const TableScan& scan) {
  return std::ranges::any_of(scan.table->indexes,
                             [&](const catalog::Index& index) { return may_use(context, index); });
}

std::optional<Planned> plan_index_access(Context& context, const TableScan& scan,
                                         const Expressions& conditions, const Wish& wish) {
  if (!has_usable_index(context, scan)) return std::nullopt;
  return IndexChooser(context, scan, conditions, wish).choose();
}

Planned plan_table_access(Context& context, const TableScan& scan, Expressions conditions,
                          const Wish& wish) {
  extract_if(conditions, [&](const Expression& condition) {
    return condition.kind == ExpressionKind::Not &&
           condition.arguments[0]->kind == ExpressionKind::IsNull &&
           is_never_null(*condition.arguments[0]->arguments[0], non_null_columns(scan));
  });
  context.estimator.add_scan(scan, conditions);
  const auto total = [&](const Planned& p) { return cost_for(wish, p.cost, p.rows(), p.ordered); };
  std::optional<Planned> by_index = plan_index_access(context, scan, conditions, wish);
  if (by_index && total(*by_index) < cost::kScanStart) return std::move(*by_index);
  Planned by_scan = plan_full_scan(context, scan, conditions, wish);
  return by_index && total(*by_index) < total(by_scan) ? std::move(*by_index) : std::move(by_scan);
}

Planned apply_filter(Context& context, Planned input, Expressions conditions) {
  if (conditions.empty()) return input;
  const double rows = input.rows();
  const double kept = context.estimator.selectivity(conditions, produced_set(*input.plan));
  input.cost += rows * cost::kExpression;
  input.plan = filtered(std::move(input.plan), std::move(conditions));
  input.plan->estimated_rows = std::max(rows * kept, 1.0);
  return input;
}

}  // namespace tine::planner
