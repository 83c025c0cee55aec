#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

#include "algebra/analysis.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/accumulator.hpp"
#include "compiler/operators/groups.hpp"
#include "compiler/operators/join_filters.hpp"
#include "compiler/operators/materialized.hpp"
#include "compiler/operators/pipeline.hpp"
#include "compiler/operators/translators.hpp"
#include "runtime/tuple_store.hpp"
#include "types/compare.hpp"

namespace tine::compiler {
namespace {

bool same_or_both_absent(const algebra::ExpressionPtr& left, const algebra::ExpressionPtr& right) {
  if (!left || !right) return left == right;
  return algebra::equal(*left, *right) && algebra::volatility(*left) != Volatility::Volatile;
}

/// With keys, the groups lie in a hash table. Without, the one group lies on the stack, where the
/// optimiser turns it into registers; each morsel of a parallel pipeline then has its own, and
/// leaves it in a store of partial results.
///
/// The inputs of a DISTINCT call are first grouped in a table of their own, whose groups are then
/// added like rows.
class AggregateTranslator {
 public:
  AggregateTranslator(Producer& producer, Scope& scope, const algebra::Aggregate& aggregate,
                      const Demand& demand)
      : producer_(producer),
        scope_(scope),
        aggregate_(aggregate),
        demand_(demand),
        shared_(producer.can_fork()),
        groups_(producer) {
    add_group_keys(groups_);
    for (const algebra::AggregateCall& call : aggregate.aggregates) {
      if (demand.columns.contains(call.result.id))
        results_.emplace_back(call.result, accumulator_for(call));
    }
  }

  void produce(Consumer consume) {
    open();
    Demand below = input_demand();
    if (asks_only_for_summaries())
      below.count_batch = [this](Scope& batch, ir::Value rows) { add_count(batch, rows); };
    producer_.produce(scope_, aggregate_.input(), below, [&](Scope& row) { add_row(row); });
    add_distinct_inputs();
    if (!has_keys()) return produce_only_group(consume);
    groups_.for_each(scope_, aggregate_, demand_, [&](Scope& row, ir::Value group) {
      define_results(row, group);
      consume(row);
    });
    groups_.close(scope_);
  }

 private:
  struct DistinctInputs {
    const Accumulator* accumulator;
    Groups seen;
  };

  bool has_keys() const { return !aggregate_.keys.empty(); }

  bool may_be_null(const algebra::Expression& value) const {
    return producer_.nullability.may_be_null(aggregate_.input(), value);
  }

  void add_group_keys(Groups& groups) const {
    for (const auto& [column, value] : aggregate_.keys)
      groups.add_key(column.type, may_be_null(*value));
  }

  /// Calls that compute the same share one, as the counts of several averages do.
  size_t accumulator_for(const algebra::AggregateCall& call) {
    const auto counts_rows = [&](const algebra::AggregateCall& any) {
      return any.function == algebra::AggregateFunction::CountRows ||
             (any.function == algebra::AggregateFunction::Count && !any.distinct &&
              plain_column(*any.argument) && !may_be_null(*any.argument));
    };
    for (size_t i = 0; i < accumulators_.size(); ++i) {
      const algebra::AggregateCall& other = accumulators_[i].call();
      if (!same_or_both_absent(call.filter, other.filter)) continue;
      if (counts_rows(call) && counts_rows(other)) return i;
      if (call.function == other.function && call.distinct == other.distinct &&
          call.result.type == other.result.type && call.order.empty() && other.order.empty() &&
          same_or_both_absent(call.argument, other.argument)) {
        return i;
      }
    }
    if (accumulators_.emplace_back(producer_.nullability, aggregate_, call, groups_.layout())
            .collects())
      groups_.collect_rows();
    return accumulators_.size() - 1;
  }

  Demand input_demand() const {
    Demand demand{.concurrent = true,
                  .join_filters = filters_below(demand_.join_filters, aggregate_.keys, false)};
    std::erase_if(demand.join_filters,
                  [](const PushedFilter& filter) { return !filter.drops_rows; });
    for (const algebra::Definition& key : aggregate_.keys)
      algebra::add_used_columns(*key.value, demand.columns);
    for (const Accumulator& accumulator : accumulators_) {
      const algebra::AggregateCall& call = accumulator.call();
      for (const auto& input : accumulator.inputs())
        algebra::add_used_columns(*input, demand.columns);
      if (call.filter) algebra::add_used_columns(*call.filter, demand.columns);
      // Without an order of its own, an array has that of the rows.
      if (call.function == algebra::AggregateFunction::Collect && call.order.empty() &&
          !call.distinct) {
        demand.concurrent = false;
      }
    }
    return demand;
  }

  /// Whether it needs no more of a scan's rows than their number and the extremes of some columns.
  bool asks_only_for_summaries() const {
    using enum algebra::AggregateFunction;
    const auto is_summary = [](const Accumulator& accumulator) {
      const algebra::AggregateCall& call = accumulator.call();
      const bool is_extreme = (call.function == Min || call.function == Max) &&
                              plain_column(*call.argument) &&
                              !compares_by_elements(call.argument->type);
      return !call.filter && (call.function == CountRows || is_extreme);
    };
    return !has_keys() && aggregate_.input().as<algebra::TableScan>() &&
           !producer_.options().count_rows && std::ranges::all_of(accumulators_, is_summary);
  }

  void add_count(Scope& batch, ir::Value rows) {
    counts_batches_ = true;
    for (const Accumulator& accumulator : accumulators_) {
      if (accumulator.inputs().empty()) accumulator.add_count(batch, find_group(batch, {}), rows);
    }
  }

  void combine(Scope& scope, ir::Value into, ir::Value from) const {
    for (const Accumulator& accumulator : accumulators_) accumulator.combine(scope, into, from);
  }

  ir::Value empty_group_on_stack(ir::Builder& b) {
    const ir::Value group = b.stack(groups_.layout().size());
    b.zero(group, groups_.layout().size());
    return group;
  }

  void open() {
    if (has_keys()) {
      groups_.open(
          scope_, aggregate_.estimated_rows, shared_,
          [&](Scope& scope, ir::Value into, ir::Value from) { combine(scope, into, from); });
    } else {
      only_group_ = empty_group_on_stack(scope_.builder());
      if (shared_) partials_ = open_tuple_store(producer_, scope_, groups_.layout().size(), true);
    }
    for (const Accumulator& accumulator : accumulators_) {
      if (!accumulator.needs_distinct_inputs()) continue;
      Groups& seen = distinct_.emplace_back(DistinctInputs{&accumulator, Groups(producer_)}).seen;
      add_group_keys(seen);
      for (const auto& input : accumulator.inputs()) seen.add_key(input->type, may_be_null(*input));
      seen.open(scope_, aggregate_.input().estimated_rows / 2, shared_,
                [](Scope&, ir::Value, ir::Value) {});
    }
  }

  ir::Value find_group(Scope& row, std::span<const SqlValue> keys) {
    if (has_keys()) return groups_.group_for(row, keys);
    if (&row.builder() == &scope_.builder()) return only_group_;
    Pipeline& pipeline = *producer_.pipeline();
    const ir::Value group =
        pipeline.hoist(this, [&] { return empty_group_on_stack(row.builder()); });
    pipeline.at_exit(this, [this, group](Scope& end) {
      const ir::Value partial = partials_.append(end);
      end.builder().zero(partial, groups_.layout().size());
      combine(end, partial, group);
    });
    return group;
  }

  static void add_if_filter_passes(Scope& row, const Accumulator& accumulator,
                                   FunctionRef<void(const std::vector<SqlValue>&)> add) {
    const auto add_inputs = [&] { add(evaluate_all(row, accumulator.inputs())); };
    if (!accumulator.call().filter) return add_inputs();
    when(row, {accumulator.call().filter}, add_inputs);
  }

  void add_row(Scope& row) {
    std::vector<SqlValue> keys;
    for (const algebra::Definition& key : aggregate_.keys)
      keys.push_back(evaluate(row, *key.value));
    for (const DistinctInputs& distinct : distinct_) {
      add_if_filter_passes(row, *distinct.accumulator, [&](const std::vector<SqlValue>& inputs) {
        std::vector<SqlValue> values = keys;
        values.insert(values.end(), inputs.begin(), inputs.end());
        distinct.seen.group_for(row, values);
      });
    }
    const bool all_groups_come_later = !distinct_.empty() &&
                                       distinct_.size() == accumulators_.size() &&
                                       !accumulators_.front().call().filter;
    if (all_groups_come_later) return;
    const ir::Value group = find_group(row, keys);
    for (const Accumulator& accumulator : accumulators_) {
      if (accumulator.needs_distinct_inputs() || (counts_batches_ && accumulator.inputs().empty()))
        continue;
      add_if_filter_passes(row, accumulator, [&](const std::vector<SqlValue>& inputs) {
        accumulator.add(row, group, inputs);
      });
    }
  }

  void add_distinct_inputs() {
    const size_t key_count = aggregate_.keys.size();
    for (auto it = distinct_.rbegin(); it != distinct_.rend(); ++it) {
      it->seen.for_each(scope_, aggregate_, {.concurrent = true}, [&](Scope& row, ir::Value entry) {
        const std::vector<SqlValue> values = it->seen.load_keys(entry);
        const ir::Value group = find_group(row, std::span(values).first(key_count));
        it->accumulator->add(row, group, std::span(values).subspan(key_count));
      });
      it->seen.close(scope_);
    }
  }

  void produce_only_group(Consumer consume) {
    if (shared_) {
      scope_.builder().call<&runtime::TupleStore::seal>(partials_.state());
      partials_.for_each(scope_, aggregate_, {}, [&](Scope& row, ir::Value partial) {
        combine(row, only_group_, partial);
      });
      producer_.close(scope_, partials_.state());
    }
    Scope row(&scope_);
    define_results(row, only_group_);
    consume(row);
  }

  void define_results(Scope& row, ir::Value group) const {
    for (size_t i = 0; i < aggregate_.keys.size(); ++i) {
      row.define_lazily(aggregate_.keys[i].column.id,
                        [field = groups_.keys()[i], group] { return load_field(field, group); });
    }
    for (const auto& [column, index] : results_)
      row.define(column.id, accumulators_[index].result(row, group));
  }

  Producer& producer_;
  Scope& scope_;
  const algebra::Aggregate& aggregate_;
  const Demand& demand_;
  bool shared_;
  bool counts_batches_ = false;
  Groups groups_;  ///< Without keys, only its layout is used.
  std::vector<Accumulator> accumulators_;
  std::vector<std::pair<algebra::Column, size_t>> results_;  ///< With their accumulators.
  std::vector<DistinctInputs> distinct_;
  ir::Value only_group_;
  StoredTuples partials_;
};

}  // namespace

void translate(Producer& producer, Scope& scope, const algebra::Aggregate& aggregate,
               const Demand& demand, Consumer consume) {
  AggregateTranslator(producer, scope, aggregate, demand).produce(consume);
}

}  // namespace tine::compiler
