#include "compiler/operators/built_side.hpp"

#include <cstddef>
#include <utility>

#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/join_filters.hpp"
#include "runtime/join/join_table.hpp"

namespace tine::compiler {
namespace {

using runtime::JoinIndex;
using runtime::JoinTable;
using runtime::JoinTableSpec;

/// A row with more candidates than this checks whether the statement has been cancelled.
constexpr int64_t kCandidatesWorthPolling = 16;

}  // namespace

BuiltSide::BuiltSide(Producer& producer, Scope& scope, const algebra::Operator& input,
                     PartnerSearch search, const algebra::ColumnSet& columns, bool tracks_matches)
    : producer_(producer), search_(std::move(search)) {
  layout_.add_columns(producer.nullability, input, columns);
  for (HashKey& key : keys_) {
    key_fields_.push_back(layout_.add_value(producer.nullability, input, *key.built));
    key.nulls_equal &= key_fields_.back().nullable();
  }
  assign_digits();
  if (tracks_matches) match_offset_ = layout_.reserve(1);

  runtime::ConstantPool& pool = scope.builder().pool();
  bounds_ = lay_out_bounds(pool, input);
  const JoinTableSpec* spec =
      pool.add(JoinTableSpec{layout_.size(), pool.add_array(digit_fields_), bounds_});
  const ir::Value state =
      producer.open<&runtime::open_state<JoinTable, const JoinTableSpec*, bool>>(
          scope, spec, producer.can_fork());
  tuples_ = StoredTuples(producer, scope, state, layout_.size());
}

void BuiltSide::assign_digits() {
  for (size_t i = 0; i < keys_.size(); ++i) {
    const bool is_integer = runtime::is_word_integer(key_fields_[i].type.physical());
    (is_integer ? digit_keys_ : hashed_keys_).push_back(i);
  }
  while (digit_keys_.size() + (hashed_keys_.empty() ? 0 : 1) > runtime::kMaxKeyDigits) {
    hashed_keys_.push_back(digit_keys_.back());
    digit_keys_.pop_back();
  }
  for (const size_t key : digit_keys_) digit_fields_.push_back(key_fields_[key]);
  if (!hashed_keys_.empty() || !search_.branches.empty())
    digit_fields_.push_back(layout_.add(TypeId::BigInt, false));
}

runtime::BoundSpec BuiltSide::lay_out_bounds(runtime::ConstantPool& pool,
                                             const algebra::Operator& input) {
  runtime::BoundSpec spec{.sorts_all = !search_.order.empty()};
  std::vector<runtime::SortField> order;
  for (const algebra::SortKey& key : search_.order) {
    order_fields_.push_back(layout_.add_value(producer_.nullability, input, *key.value));
    order.push_back({order_fields_.back(), key.descending, key.nulls_first});
  }
  if (search_.sorted_bound) {
    const TupleField word = layout_.add(TypeId::BigInt, false);
    spec.sorted_offset = word.offset;
    order.insert(order.begin(), {word});
  }
  if (search_.other_bound) spec.other_offset = layout_.reserve(sizeof(int64_t));
  spec.order = pool.add_array(order);
  return spec;
}

ir::Value BuiltSide::bound_word(Scope& row, const HashBound& bound, bool of_built) {
  ir::Builder& b = row.builder();
  const SqlValue value = evaluate(row, of_built ? *bound.built : *bound.probed);
  return b.choose(
      value.is_null(), [&] { return b.i64(of_built ? INT64_MIN : INT64_MAX); },
      [&] { return bound.built_is_less ? ~rough_order(value) : rough_order(value); });
}

void BuiltSide::store_bounds(Scope& row, ir::Value tuple) const {
  ir::Builder& b = row.builder();
  for (size_t i = 0; i < order_fields_.size(); ++i)
    layout_.store_value(row, order_fields_[i], evaluate(row, *search_.order[i].value), tuple);
  if (search_.sorted_bound)
    b.store(bound_word(row, *search_.sorted_bound, true), tuple, *bounds_.sorted_offset);
  if (search_.other_bound)
    b.store(bound_word(row, *search_.other_bound, true), tuple, *bounds_.other_offset);
}

ir::Value BuiltSide::hash_branches(Scope& row, bool of_built) const {
  ir::Builder& b = row.builder();
  const ir::Value hashes = b.stack(search_.branches.size() * sizeof(int64_t));
  for (size_t number = 0; number < search_.branches.size(); ++number) {
    const HashBranch& branch = search_.branches[number];
    const ir::Label next = b.block("next_branch");
    b.store(b.i64(0), hashes, number * sizeof(int64_t));
    require_all(row, of_built ? branch.built_conditions : branch.probed_conditions, next);
    std::vector<SqlValue> keys;
    for (const HashKey& key : branch.keys) {
      const SqlValue value = evaluate(row, of_built ? *key.built : *key.probed);
      if (value.nullable() && !key.nulls_equal) b.jump_if(value.null, next);
      keys.push_back(key.nulls_equal ? value : value.not_null());
    }
    b.store((hash_values(b, keys) & ~0xFF) | (number + 1), hashes, number * sizeof(int64_t));
    b.enter(next);
  }
  return hashes;
}

void BuiltSide::insert_for_branches(Scope& row) const {
  ir::Builder& b = row.builder();
  const ir::Value hashes = hash_branches(row, true);
  b.for_range(0, b.i64(search_.branches.size()), [&](ir::Value number, ir::Loop loop) {
    const ir::Value hash = b.load(ir::Kind::I64, hashes + number * sizeof(int64_t));
    b.jump_if(hash == 0, loop.next);
    const ir::Value tuple = tuples_.append(row);
    layout_.store_columns(row, tuple);
    b.store(hash, tuple, digit_fields_.front().offset);
  });
}

std::vector<ir::Value> BuiltSide::digits_of(ir::Builder& b, std::span<const SqlValue> keys) const {
  std::vector<ir::Value> digits;
  for (const size_t index : digit_keys_) {
    const SqlValue& key = keys[index];
    digits.push_back(key.nullable() ? select(key.null, b.i64(0), key.value) : key.value);
  }
  if (hashed_keys_.empty()) return digits;
  std::vector<SqlValue> hashed;
  for (const size_t index : hashed_keys_) hashed.push_back(keys[index]);
  digits.push_back(hash_values(b, hashed));
  return digits;
}

void BuiltSide::skip_null_keys(std::span<const SqlValue> keys, ir::Label skip) const {
  for (size_t i = 0; i < keys.size(); ++i) {
    if (keys[i].nullable() && !keys_[i].nulls_equal) keys[i].builder().jump_if(keys[i].null, skip);
  }
}

void BuiltSide::insert(Scope& row) const {
  if (!search_.branches.empty()) return insert_for_branches(row);
  ir::Builder& b = row.builder();
  std::vector<SqlValue> keys;
  for (const HashKey& key : keys_) keys.push_back(evaluate(row, *key.built));
  const ir::Label done = b.block("inserted");
  if (!match_offset_) skip_null_keys(keys, done);

  const ir::Value tuple = tuples_.append(row);
  layout_.store_columns(row, tuple);
  for (const size_t key : hashed_keys_)
    layout_.store_value(row, key_fields_[key], keys[key], tuple);
  const std::vector<ir::Value> digits = digits_of(b, keys);
  for (size_t i = 0; i < digits.size(); ++i) {
    const ir::Value null = i < digit_keys_.size() ? keys[digit_keys_[i]].null : ir::Value();
    store_field(row, digit_fields_[i], {digit_fields_[i].type, digits[i], {}, null}, tuple);
  }
  store_bounds(row, tuple);
  if (match_offset_) b.store(b.boolean(false), match_flag(tuple));
  b.enter(done);
}

void BuiltSide::build(Scope& scope) {
  ir::Builder& b = scope.builder();
  const ir::Value index = b.call<&JoinTable::build>(tuples_.state());
  for (size_t digit = 0; digit < digit_fields_.size(); ++digit) {
    const size_t offset = offsetof(JoinIndex, multipliers) + digit * sizeof(uint64_t);
    index_.multipliers.push_back(b.load(ir::Kind::I64, index, offset));
  }
  index_.base = b.load(ir::Kind::I64, index, offsetof(JoinIndex, base));
  index_.shift = b.load(ir::Kind::I64, index, offsetof(JoinIndex, shift));
  index_.bits = b.load(ir::Kind::I64, index, offsetof(JoinIndex, bits));
  index_.words = b.load(ir::Kind::Ptr, index, offsetof(JoinIndex, words));
  index_.starts = b.load(ir::Kind::Ptr, index, offsetof(JoinIndex, starts));
  index_.tuples = b.load(ir::Kind::Ptr, index, offsetof(JoinIndex, tuples));
  index_.count = b.load(ir::Kind::I64, index, offsetof(JoinIndex, count));
  if (!bounds_.is_empty()) index_.bounds = b.call<&JoinTable::bound_index>(tuples_.state());
}

std::optional<PushedFilter> BuiltSide::filter(bool drops_rows) const {
  PushedFilter filter{tuples_.state(), std::vector<algebra::ColumnId>(digit_fields_.size()),
                      drops_rows};
  bool has_column = false;
  for (size_t digit = 0; digit < digit_keys_.size(); ++digit) {
    const HashKey& key = keys_[digit_keys_[digit]];
    if (!key.nulls_equal) filter.columns[digit] = plain_column(*key.probed).value_or(0);
    has_column |= filter.columns[digit] != 0;
  }
  return has_column ? std::optional(filter) : std::nullopt;
}

ir::Value BuiltSide::find_slot(Scope& row, std::span<const ir::Value> digits,
                               ir::Label none) const {
  ir::Builder& b = row.builder();
  const auto here = [&](ir::Value member) { return producer_.import(row, member); };
  ir::Value code = digits[0] * here(index_.multipliers[0]) - here(index_.base);
  for (size_t i = 1; i < digits.size(); ++i) code = code + digits[i] * here(index_.multipliers[i]);

  const ir::Value bit = shift_right_unsigned(code, here(index_.shift));
  b.jump_if(!unsigned_less(bit, here(index_.bits)), none);
  const ir::Value word = here(index_.words) + shift_right_unsigned(bit, 5) * sizeof(uint64_t);
  // The key's own bit becomes the sign, and the bits after it fall away.
  const ir::Value up_to_own = b.load(ir::Kind::I32, word) << (~bit & 31).to(ir::Kind::I32);
  b.jump_if(up_to_own >= 0, none);
  return (b.load(ir::Kind::I32, word, sizeof(uint32_t)) + count_ones(up_to_own) - 1).zero_extend();
}

BuiltSide::Candidates BuiltSide::look_up(Scope& row, std::span<const ir::Value> digits,
                                         ir::Label none) const {
  ir::Builder& b = row.builder();
  const ir::Value tuples = producer_.import(row, index_.tuples);
  if (digits.empty()) {
    const ir::Value count = producer_.import(row, index_.count);
    b.jump_if(count == 0, none);
    poll_interrupt(row);
    return {tuples, tuples + count * layout_.size()};
  }
  const ir::Value slot = find_slot(row, digits, none);
  const ir::Value starts = producer_.import(row, index_.starts);
  const ir::Variable first(slot);
  const ir::Variable end(slot + 1);
  b.if_then(starts != 0, [&] {
    const ir::Value start = starts + slot * sizeof(uint32_t);
    first.set(b.load(ir::Kind::I32, start).zero_extend());
    end.set(b.load(ir::Kind::I32, start, sizeof(uint32_t)).zero_extend());
    b.if_then(
        end.get() - first.get() > kCandidatesWorthPolling, [&] { poll_interrupt(row); },
        ir::Hint::Unlikely);
  });
  return {tuples + first.get() * layout_.size(), tuples + end.get() * layout_.size()};
}

ir::Value BuiltSide::padding(ir::Builder& b) const {
  return b.pointer(b.pool().make_array<char>(layout_.size()).data());
}

}  // namespace tine::compiler
