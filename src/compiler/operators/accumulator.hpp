#pragma once

#include <optional>
#include <span>
#include <vector>

#include "algebra/aggregation.hpp"
#include "compiler/operators/tuple_layout.hpp"
#include "runtime/group/accumulation.hpp"

namespace tine::compiler {

/// One aggregate call's part of a group. It starts as all zeros.
class Accumulator {
 public:
  Accumulator(Nullability& nullability, const algebra::Aggregate& aggregate,
              const algebra::AggregateCall& call, TupleLayout& layout);

  const algebra::AggregateCall& call() const { return *call_; }
  bool collects() const { return collects_; }
  /// Whether each combination of inputs must be added only once.
  bool needs_distinct_inputs() const;
  /// What add() takes: the argument if it needs one, and then the keys of its order.
  const algebra::Expressions& inputs() const { return inputs_; }

  void add(Scope& scope, ir::Value group, std::span<const SqlValue> inputs) const;
  /// For a count of all rows.
  void add_count(Scope& scope, ir::Value group, ir::Value rows) const {
    fold(scope, group, {TypeId::BigInt, rows});
  }
  void combine(Scope& scope, ir::Value into, ir::Value from) const;
  SqlValue result(Scope& scope, ir::Value group) const;

 private:
  void lay_out_collected_rows(TupleLayout& group);
  void collect(Scope& scope, ir::Value group, std::span<const SqlValue> inputs) const;
  /// Adds a value that counts: an argument, or another group's state.
  void fold(Scope& scope, ir::Value group, const SqlValue& value) const;
  SqlValue plus(const SqlValue& total, const SqlValue& term) const;
  SqlValue finish_sum(const SqlValue& total) const;
  SqlValue finish_collect(Scope& scope, ir::Value group) const;
  SqlValue fold_bits(ir::Value group, const SqlValue& value) const;
  ir::Value has_value(ir::Value group) const;

  const algebra::AggregateCall* call_;
  algebra::Expressions inputs_;
  TupleField state_;
  std::optional<uint32_t> has_value_offset_;  ///< Absent if every group has one.
  bool may_be_empty_ = true;
  bool collects_ = false;  ///< The state is a runtime::CollectedRows.
  runtime::SumSpec sum_;
  std::vector<TupleField> collected_fields_;
  uint32_t collected_size_ = 0;
};

}  // namespace tine::compiler
