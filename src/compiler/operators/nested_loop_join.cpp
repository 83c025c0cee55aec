#include <vector>

#include "algebra/analysis.hpp"
#include "algebra/operators.hpp"
#include "catalog/table.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/joins.hpp"
#include "compiler/operators/materialized.hpp"

namespace tine::compiler {
namespace {

bool has_at_most_one_row(const algebra::Operator& op) {
  if (op.as<algebra::Filter>() || op.as<algebra::Map>()) return has_at_most_one_row(op.input());
  if (const auto* aggregate = op.as<algebra::Aggregate>()) return aggregate->keys.empty();
  const auto* scan = op.as<algebra::IndexScan>();
  return scan && scan->index->unique && scan->prefix.size() == scan->index->keys.size();
}

/// Joins one left row. The right input is translated inside the left's consumer, and so runs on
/// whichever worker has that row.
class NestedLoop {
 public:
  NestedLoop(Producer& producer, Scope& left, const algebra::Join& join, const Demand& demand)
      : producer_(producer),
        left_(left),
        b_(left.builder()),
        join_(join),
        demand_(demand),
        right_columns_(demand.through(join).columns) {}

  void produce(Consumer consume) {
    using algebra::JoinKind;
    if (join_.join_kind == JoinKind::Inner) return for_each_partner(consume);
    if (!algebra::yields_right_columns(join_.join_kind)) return produce_marked(consume);
    if (join_.join_kind == JoinKind::Single || has_at_most_one_row(join_.input(1))) {
      return produce_with_only_partner(consume);
    }
    produce_outer(consume);
  }

 private:
  void for_each_partner(Consumer consume) {
    producer_.produce(left_, join_.input(1), {right_columns_},
                      [&](Scope& row) { when(row, join_.conditions, [&] { consume(row); }); });
  }

  void produce_marked(Consumer consume) {
    const Mark mark(b_, join_);
    producer_.produce_until(left_, join_.input(1), right_columns_, [&](Scope& row, ir::Label stop) {
      when(row, join_.conditions, [&] { mark.add_partner(row, stop); });
    });
    consume_marked(left_, join_, mark.get(), consume);
  }

  void produce_with_only_partner(Consumer consume) {
    const algebra::Columns columns = columns_of(join_.input(1), demand_.columns);
    std::vector<SqlVariable> values;
    for (const algebra::Column& column : columns) {
      values.emplace_back(b_, column.type, true).set(SqlValue::null_of(b_, column.type));
    }
    const ir::Variable has_partner(b_.boolean(false));
    for_each_partner([&](Scope& partner) {
      if (!has_at_most_one_row(join_.input(1))) fail_on_second_partner(has_partner.get());
      has_partner.set(true);
      for (size_t i = 0; i < columns.size(); ++i) {
        values[i].set(persist(partner.column(columns[i].id), partner.retained()));
      }
    });
    Scope row(&left_);
    for (size_t i = 0; i < columns.size(); ++i) row.define(columns[i].id, values[i].get());
    consume(row);
  }

  void produce_outer(Consumer consume) {
    const ir::Variable has_partner(b_.boolean(false));
    const auto produce_source = [&](size_t index, Consumer consume_source) {
      if (index == 0) {
        return for_each_partner([&](Scope& row) {
          has_partner.set(true);
          consume_source(row);
        });
      }
      b_.if_then(!has_partner.get(), [&] {
        consume_padded(left_, columns_of(join_.input(1), demand_.columns), consume_source);
      });
    };
    merge_sources(producer_, left_, join_, demand_, 2, produce_source, consume);
  }

  Producer& producer_;
  Scope& left_;
  ir::Builder& b_;
  const algebra::Join& join_;
  const Demand& demand_;
  algebra::ColumnSet right_columns_;
};

}  // namespace

void produce_nested_loop_join(Producer& producer, Scope& scope, const algebra::Join& join,
                              const Demand& demand, Consumer consume) {
  Demand left = demand.through(join);
  left.columns |= algebra::free_columns(join.input(1));
  producer.produce(scope, join.input(0), left, [&](Scope& row) {
    poll_interrupt(row);
    NestedLoop(producer, row, join, demand).produce(consume);
  });
}

}  // namespace tine::compiler
