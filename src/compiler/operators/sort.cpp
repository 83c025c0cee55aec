#include <cstddef>
#include <optional>
#include <vector>

#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/materialized.hpp"
#include "compiler/operators/translators.hpp"
#include "runtime/sort/sorter.hpp"

namespace tine::compiler {
namespace {

using runtime::Sorter;
using runtime::SortField;
using runtime::SortSpec;

constexpr double kRowsWorthPrefetching = 4000;
/// A smaller result is one morsel, which is not worth a function of its own.
constexpr double kRowsWorthSharing = 1000;

/// Leaves for `skip` if the first key alone puts the row after all that a top-k has kept.
void skip_beyond_cutoff(const SortField& key, const SqlValue& value, ir::Value cutoff,
                        ir::Label skip) {
  ir::Builder& b = value.builder();
  const ir::Value last = b.load(ir::Kind::Ptr, cutoff, offsetof(Sorter::Cutoff, last_kept));
  const ir::Label keep = b.block("keep");
  b.jump_if(last == 0, keep, ir::Hint::Unlikely);
  const SqlValue bound = load_field(key.field, last);
  if (value.nullable() || bound.nullable()) b.jump_if(value.is_null() | bound.is_null(), keep);
  const auto later = key.descending ? algebra::Comparison::Less : algebra::Comparison::Greater;
  b.jump_if(compare_values(later, value, bound), skip, ir::Hint::Likely);
  b.enter(keep);
}

void prune_if_full(Scope& row, ir::Value sorter, ir::Value cutoff) {
  ir::Builder& b = row.builder();
  const ir::Value room = b.load(ir::Kind::I64, cutoff, offsetof(Sorter::Cutoff, room)) - 1;
  b.store(room, cutoff, offsetof(Sorter::Cutoff, room));
  b.if_then(room == 0, [&] { b.call<&Sorter::prune>(sorter, row.worker()); }, ir::Hint::Unlikely);
}

/// Sorted tuples lie anywhere, and so do the strings that they refer to.
void prefetch_ahead(const TupleLayout& layout, ir::Value entry, ir::Value range) {
  ir::Builder& b = entry.builder();
  const ir::Value end = b.load(ir::Kind::Ptr, range, offsetof(runtime::TupleRange, end));
  const auto tuple_ahead = [&](int64_t rows) {
    const int64_t bytes = rows * static_cast<int64_t>(sizeof(runtime::SortEntry));
    return b.load(ir::Kind::Ptr, select(end - entry > bytes, entry + bytes, entry));
  };
  const ir::Value tuple = tuple_ahead(16);
  b.prefetch(tuple);
  b.prefetch(tuple + (layout.size() - 1));
  layout.prefetch_strings(tuple_ahead(8));
}

ir::Value evaluate_sort_limit(Scope& scope, const algebra::Sort& sort) {
  const ir::Value none = scope.builder().i64(Sorter::kNoLimit);
  if (!sort.limit) return none;
  const SqlValue limit = evaluate(scope, *sort.limit);
  return select(limit.is_null(), none, limit.value);
}

}  // namespace

void translate(Producer& producer, Scope& scope, const algebra::Sort& sort, const Demand& demand,
               Consumer consume) {
  ir::Builder& b = scope.builder();
  TupleLayout layout;
  layout.add_columns(producer.nullability, sort.input(), demand.columns);
  std::vector<SortField> keys;
  for (const algebra::SortKey& key : sort.keys) {
    keys.push_back({layout.add_value(producer.nullability, sort.input(), *key.value),
                    key.descending, key.nulls_first});
  }
  const SortSpec* spec = b.pool().add(SortSpec{layout.size(), b.pool().add_array(keys)});
  const ir::Value sorter =
      producer.open<&runtime::open_state<Sorter, const SortSpec*, int64_t, bool>>(
          scope, spec, evaluate_sort_limit(scope, sort), producer.can_fork());
  const StoredTuples tuples(producer, scope, sorter, layout.size());
  const bool is_top_k = sort.limit && !keys.empty();
  const ir::Value cutoffs = is_top_k ? b.call<&Sorter::cutoffs>(sorter) : ir::Value();

  producer.produce(scope, sort.input(), {demand.through(sort).columns, true}, [&](Scope& row) {
    std::vector<SqlValue> values;
    for (const algebra::SortKey& key : sort.keys) values.push_back(evaluate(row, *key.value));
    const ir::Label next = row.builder().block("next");
    const ir::Value cutoff =
        is_top_k ? producer.local(row, cutoffs, sizeof(Sorter::Cutoff)) : ir::Value();
    if (is_top_k) skip_beyond_cutoff(keys.front(), values.front(), cutoff, next);
    const ir::Value tuple = tuples.append(row);
    layout.store_columns(row, tuple);
    for (size_t i = 0; i < keys.size(); ++i)
      layout.store_value(row, keys[i].field, values[i], tuple);
    if (is_top_k) prune_if_full(row, producer.import(row, sorter), cutoff);
    row.builder().enter(next);
  });

  const auto consume_range = [&](Scope& outer, ir::Value range) {
    for_each_in_range(outer, range, sizeof(runtime::SortEntry), [&](Scope& row, ir::Value entry) {
      poll_interrupt(row);
      if (sort.estimated_rows >= kRowsWorthPrefetching) prefetch_ahead(layout, entry, range);
      layout.define_columns(row, row.builder().load(ir::Kind::Ptr, entry));
      consume(row);
    });
  };
  if (producer.restores_order_of(sort) && sort.estimated_rows >= kRowsWorthSharing) {
    b.call<&Sorter::sort_into_morsels>(sorter);
    producer.for_each_morsel(scope, sort, demand, sorter, [&](Scope& inner, ir::Value morsel) {
      consume_range(inner, inner.builder().call<&runtime::TupleStore::range>(
                               producer.import(inner, sorter), morsel));
    });
  } else {
    consume_range(scope, b.call<&Sorter::sort>(sorter));
  }
  producer.close(scope, sorter);
}

}  // namespace tine::compiler
