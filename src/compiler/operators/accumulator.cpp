#include "compiler/operators/accumulator.hpp"

#include <array>
#include <cfloat>
#include <cstddef>

#include "compiler/expressions/numerics.hpp"
#include "runtime/group/comoment.hpp"
#include "types/decimal.hpp"

namespace tine::compiler {
namespace {

using algebra::AggregateFunction;

/// A small group lists its values and sorts them in the end, which saves a second hash table.
bool counts_few_distinct_values(const algebra::Aggregate& aggregate,
                                const algebra::AggregateCall& call) {
  constexpr double kRowsOfSmallGroup = 32;
  return call.function == AggregateFunction::Count && call.distinct && !aggregate.keys.empty() &&
         aggregate.input().estimated_rows <= aggregate.estimated_rows * kRowsOfSmallGroup;
}

void fail_if_out_of_range(ir::Value overflow, Type type) {
  const Error error = out_of_range(type);
  overflow.builder().fail_if(overflow, error.state, error.message);
}

/// What runtime::Comoment::add() does, for a set that has a point and stays finite.
void add_point(ir::Value state, ir::Value x, ir::Value y) {
  using runtime::Comoment;
  ir::Builder& b = state.builder();
  const auto field = [&](size_t offset) { return b.load(ir::Kind::F64, state, offset); };
  const ir::Value count = field(offsetof(Comoment, count));
  const auto gap = [&](ir::Value value, size_t origin, size_t sum) {
    const ir::Value distance = value - field(origin);
    return std::pair(distance * count - field(sum), field(sum) + distance);
  };
  const auto [gap_x, sum_x] = gap(x, offsetof(Comoment, origin_x), offsetof(Comoment, sum_x));
  const auto [gap_y, sum_y] = x.handle() == y.handle()
                                  ? std::pair(gap_x, sum_x)
                                  : gap(y, offsetof(Comoment, origin_y), offsetof(Comoment, sum_y));
  // For the first point this divides by zero.
  const ir::Value products =
      field(offsetof(Comoment, sum_of_products)) + gap_x * gap_y / (count * (count + 1));
  b.if_else(
      ir::absolute(products) <= b.floating(ir::Kind::F64, DBL_MAX),
      [&] {
        b.store(count + 1, state, offsetof(Comoment, count));
        b.store(sum_x, state, offsetof(Comoment, sum_x));
        b.store(sum_y, state, offsetof(Comoment, sum_y));
        b.store(products, state, offsetof(Comoment, sum_of_products));
      },
      [&] { b.call<&Comoment::add>(state, x, y); }, ir::Hint::Likely);
}

/// What runtime::CollectedRows::append() does while its last chunk has room.
ir::Value append_row(Scope& scope, ir::Value rows, uint32_t size) {
  using lowering::CollectedChunk;
  ir::Builder& b = scope.builder();
  const ir::Label full = b.block("full");
  const ir::Label done = b.block();
  ir::Phi row;
  const ir::Value last = b.load(ir::Kind::Ptr, rows, offsetof(runtime::CollectedRows, last));
  b.jump_if(last == 0, full, ir::Hint::Unlikely);
  const ir::Value count =
      b.load(ir::Kind::I32, last, offsetof(CollectedChunk, count)).zero_extend();
  b.jump_if((count >>
             b.load(ir::Kind::I8, last, offsetof(CollectedChunk, size_class)).zero_extend()) != 0,
            full, ir::Hint::Unlikely);
  b.store((count + 1).to(ir::Kind::I32), last, offsetof(CollectedChunk, count));
  row.add(last + (count * size + sizeof(CollectedChunk)));
  b.jump(done);
  b.enter(full);
  row.add(b.call<&runtime::CollectedRows::append>(rows, scope.retained(), size));
  b.enter(done);
  return row.merge();
}

ir::Value add_floats(ir::Value total, ir::Value term) {
  ir::Builder& b = total.builder();
  const ir::Value largest =
      b.floating(total.kind(), total.kind() == ir::Kind::F32 ? FLT_MAX : DBL_MAX);
  const auto is_finite = [&](ir::Value value) { return ir::absolute(value) <= largest; };
  const ir::Value sum = total + term;
  const Error error = runtime::float_overflow();
  b.if_then(
      !is_finite(sum),
      [&] { b.fail_if(is_finite(total) & is_finite(term), error.state, error.message); },
      ir::Hint::Unlikely);
  return sum;
}

}  // namespace

Accumulator::Accumulator(Nullability& nullability, const algebra::Aggregate& aggregate,
                         const algebra::AggregateCall& call, TupleLayout& layout)
    : call_(&call) {
  const bool nullable = call.argument && nullability.may_be_null(aggregate.input(), *call.argument);
  may_be_empty_ = aggregate.keys.empty() || call.filter || nullable;
  if (call.argument) inputs_.push_back(call.argument);

  collects_ = call.function == AggregateFunction::Collect ||
              call.function == AggregateFunction::Gather ||
              counts_few_distinct_values(aggregate, call);
  if (collects_) {
    lay_out_collected_rows(layout);
    return;
  }
  switch (call.function) {
    case AggregateFunction::CountRows:
    case AggregateFunction::Count: state_ = layout.add(TypeId::BigInt, false); break;
    case AggregateFunction::Sum:
      sum_ = {call.argument->type, call.result.type};
      state_ = layout.add(sum_.total(), false);
      if (may_be_empty_) has_value_offset_ = layout.reserve(1);
      break;
    case AggregateFunction::Comoment:
      state_.offset = layout.reserve(sizeof(runtime::Comoment));
      break;
    default:
      state_ = layout.add(call.result.type, nullable && call.function == AggregateFunction::Any);
      has_value_offset_ = layout.reserve(1);
  }
}

void Accumulator::lay_out_collected_rows(TupleLayout& group) {
  state_.offset = group.reserve(sizeof(runtime::CollectedRows));
  for (const algebra::SortKey& key : call_->order) inputs_.push_back(key.value);
  // Unaligned, and the value first, as lowering::Collected reads it.
  for (const auto& input : inputs_) {
    const uint32_t flag = collected_size_ + width_of(input->type.physical());
    collected_fields_.push_back({input->type, std::exchange(collected_size_, flag + 1), flag});
  }
  if (collected_size_ > UINT16_MAX)
    throw Error(sqlstate::kProgramLimitExceeded, "too many keys in the order of an aggregate");
}

bool Accumulator::needs_distinct_inputs() const {
  const AggregateFunction function = call_->function;
  return call_->distinct &&
         ((function == AggregateFunction::Count && !collects_) ||
          function == AggregateFunction::Sum || function == AggregateFunction::BitXor ||
          function == AggregateFunction::Collect || function == AggregateFunction::Comoment);
}

ir::Value Accumulator::has_value(ir::Value group) const {
  ir::Builder& b = group.builder();
  return has_value_offset_ ? b.load(ir::Kind::Bool, group, *has_value_offset_) : b.boolean(true);
}

void Accumulator::add(Scope& scope, ir::Value group, std::span<const SqlValue> inputs) const {
  ir::Builder& b = scope.builder();
  if (collects_) return collect(scope, group, inputs);
  switch (call_->function) {
    case AggregateFunction::CountRows: return fold(scope, group, {TypeId::BigInt, b.i64(1)});
    case AggregateFunction::Count:
      return fold(scope, group, {TypeId::BigInt, (!inputs[0].is_null()).zero_extend()});
    case AggregateFunction::Any: return fold(scope, group, inputs[0]);
    default:
      if (!inputs[0].nullable()) return fold(scope, group, inputs[0]);
      b.if_then(
          !inputs[0].null, [&] { fold(scope, group, inputs[0].not_null()); }, ir::Hint::Likely);
  }
}

void Accumulator::collect(Scope& scope, ir::Value group, std::span<const SqlValue> inputs) const {
  ir::Builder& b = scope.builder();
  const bool keeps_nulls = call_->function == AggregateFunction::Collect;
  b.if_then(keeps_nulls ? b.boolean(true) : !inputs[0].is_null(), [&] {
    const ir::Value row = append_row(scope, group + state_.offset, collected_size_);
    store_fields(scope, collected_fields_, inputs, row);
  });
}

void Accumulator::combine(Scope& scope, ir::Value into, ir::Value from) const {
  ir::Builder& b = scope.builder();
  if (collects_) {
    b.call<&runtime::CollectedRows::splice>(into + state_.offset, from + state_.offset);
  } else if (call_->function == AggregateFunction::Comoment) {
    b.call<&runtime::Comoment::merge>(into + state_.offset, from + state_.offset);
  } else if (has_value_offset_) {
    b.if_then(has_value(from), [&] { fold(scope, into, load_field(state_, from)); });
  } else {
    fold(scope, into, load_field(state_, from));
  }
}

void Accumulator::fold(Scope& scope, ir::Value group, const SqlValue& value) const {
  ir::Builder& b = scope.builder();
  const auto replace_with = [&](const SqlValue& state) {
    store_field(scope, state_, state, group);
    if (has_value_offset_) b.store(b.boolean(true), group, *has_value_offset_);
  };
  if (call_->function <= AggregateFunction::Count) {
    return replace_with({TypeId::BigInt, load_field(state_, group).value + value.value});
  }
  if (call_->function == AggregateFunction::Sum) {
    return replace_with(plus(load_field(state_, group), value));
  }
  if (call_->function == AggregateFunction::Comoment) {
    const bool is_pair = value.high.exists();
    const ir::Value x = is_pair ? value.value.bits_as(ir::Kind::F64) : value.value;
    return add_point(group + state_.offset, x, is_pair ? value.high.bits_as(ir::Kind::F64) : x);
  }
  if (call_->function >= AggregateFunction::BitAnd) return replace_with(fold_bits(group, value));
  ir::Value replaces = !has_value(group);
  if (call_->function != AggregateFunction::Any) {
    // The zeros of an empty state are a valid value of every type.
    const auto comparison = call_->function == AggregateFunction::Min
                                ? algebra::Comparison::Less
                                : algebra::Comparison::Greater;
    replaces = replaces | compare_values(comparison, value, load_field(state_, group));
  }
  b.if_then(replaces, [&] { replace_with(value); });
}

SqlValue Accumulator::fold_bits(ir::Value group, const SqlValue& value) const {
  const ir::Value bits = load_field(state_, group).value;
  if (call_->function == AggregateFunction::BitOr) return {state_.type, bits | value.value};
  if (call_->function == AggregateFunction::BitXor) return {state_.type, bits ^ value.value};
  return {state_.type, select(has_value(group), bits, -1) & value.value};
}

SqlValue Accumulator::plus(const SqlValue& total, const SqlValue& term) const {
  ir::Builder& b = total.builder();
  switch (total.type.physical()) {
    case Physical::Float:
    case Physical::Double:
      return {total.type, add_floats(total.value, term.value.to(total.value.kind()))};
    case Physical::Int64: {
      const auto [sum, overflow] = add_checked(total.value, term.value);
      fail_if_out_of_range(overflow, sum_.result);
      return {total.type, sum};
    }
    case Physical::Int128: {
      // No number of rows takes 64-bit terms beyond 38 digits.
      if (!term.high.exists()) {
        const ir::Wide sum = total.wide() + term.wide();
        return {total.type, sum.low, sum.high};
      }
      const auto [sum, overflow] = add_checked(total.wide(), term.wide());
      fail_if_out_of_range(overflow, sum_.result);
      return {total.type, sum.low, sum.high};
    }
    case Physical::Numeric: return numeric_sum(total, term);
    default: {
      const ir::Value datums = spill_datums(b, std::array{total, term});
      b.call<&runtime::add_to_sum>(b.pool().add(sum_), datums, datums + sizeof(Datum));
      return load_datum(total.type, false, datums);
    }
  }
}

SqlValue Accumulator::result(Scope& scope, ir::Value group) const {
  if (collects_) return finish_collect(scope, group);
  ir::Builder& b = scope.builder();
  if (call_->function == AggregateFunction::Comoment) {
    const ir::Value state = group + state_.offset;
    return SqlValue{call_->result.type, b.call<&runtime::Comoment::result>(state)}.null_if(
        b.call<&runtime::Comoment::empty>(state));
  }
  SqlValue value = load_field(state_, group);
  if (call_->function == AggregateFunction::Sum) value = finish_sum(value);
  value.type = call_->result.type;
  return has_value_offset_ && may_be_empty_ ? value.null_if(!has_value(group)) : value;
}

SqlValue Accumulator::finish_sum(const SqlValue& total) const {
  const bool is_exact = sum_.argument.physical() <= Physical::Int128;
  const bool surely_fits =
      total.type == sum_.result && sum_.argument.physical() != Physical::Int128;
  if (!is_exact || surely_fits) return total;
  ir::Builder& b = total.builder();
  const ir::Value datum = spill_datums(b, std::array{total});
  b.call<&runtime::finish_sum>(b.pool().add(sum_), datum);
  return load_datum(sum_.result, false, datum);
}

SqlValue Accumulator::finish_collect(Scope& scope, ir::Value group) const {
  ir::Builder& b = scope.builder();
  std::vector<runtime::SortField> order;
  for (const algebra::SortKey& key : call_->order) {
    order.push_back({collected_fields_[order.size() + 1], key.descending, key.nulls_first});
  }
  // PostgreSQL finds distinct values by sorting, and people rely on that order.
  if (call_->distinct) order.push_back({collected_fields_.front()});
  const auto* spec =
      b.pool().add(runtime::CollectSpec{inputs_.front()->type, b.pool().add_array(order)});
  const ir::Value rows = group + state_.offset;
  if (call_->function == AggregateFunction::Count)
    return {call_->result.type, b.call<&runtime::count_distinct>(spec, rows)};
  if (!order.empty()) b.call<&runtime::sort_collected>(scope.worker(), spec, rows);
  return {call_->result.type, b.load(ir::Kind::I64, rows, offsetof(runtime::CollectedRows, first))};
}

}  // namespace tine::compiler
