#include "compiler/operators/probe.hpp"

#include <array>
#include "compiler/expressions/evaluate.hpp"

namespace tine::compiler {

using runtime::BoundIndex;

Probe::Probe(const BuiltSide& side, Scope& row)
    : side_(side), search_(side.search_), row_(row), b_(row.builder()), end_(b_, ir::Kind::Ptr) {
  for (const HashKey& key : search_.keys) keys_.push_back(evaluate(row, *key.probed));
  if (search_.other_bound) other_word_ = BuiltSide::bound_word(row, *search_.other_bound, false);
  if (search_.branches.empty()) return;
  hashes_ = side.hash_branches(row, false);
  next_branch_ = ir::Variable(b_.i64(0));
  hash_ = ir::Variable(b_.i64(0));
}

ir::Value Probe::first(ir::Label none) const {
  if (hashes_.exists()) {
    end_.set(b_.pointer(nullptr));
    return find_in_branches(b_.pointer(nullptr), none);
  }
  side_.skip_null_keys(keys_, none);
  std::vector<SqlValue> present = keys_;
  for (size_t i = 0; i < present.size(); ++i) {
    if (!search_.keys[i].nulls_equal) present[i] = present[i].not_null();
  }
  const BuiltSide::Candidates slot = side_.look_up(row_, side_.digits_of(b_, present), none);
  end_.set(slot.end);
  if (!search_.sorted_bound && !search_.other_bound) return slot.first;
  const ir::Value is_long =
      slot.end - slot.first > BoundIndex::kLongestUnsearchedSlot * side_.layout().size();
  const auto search = [&] {
    return b_.call<&BoundIndex::find_sorted>(
        side_.producer_.import(row_, side_.index_.bounds), slot.first, slot.end,
        BuiltSide::bound_word(row_, *search_.sorted_bound, false));
  };
  return skip_from(
      search_.sorted_bound ? b_.choose(is_long, search, [&] { return slot.first; }) : slot.first,
      none);
}

ir::Value Probe::after(ir::Value tuple, ir::Label none) const {
  const ir::Value next = tuple + side_.layout().size();
  return hashes_.exists() ? find_in_branches(next, none) : skip_from(next, none);
}

ir::Value Probe::skip_from(ir::Value cursor, ir::Label none) const {
  b_.jump_if(cursor == end_.get(), none);
  if (!other_word_.exists()) return cursor;
  const auto skip = [&] {
    const ir::Value found = b_.call<&BoundIndex::find_other>(
        side_.producer_.import(row_, side_.index_.bounds), cursor, end_.get(), other_word_);
    b_.jump_if(found == end_.get(), none);
    return found;
  };
  return b_.choose(
      b_.load(ir::Kind::I64, cursor, *side_.bounds_.other_offset) >= other_word_,
      [&] { return cursor; }, skip);
}

ir::Value Probe::find_in_branches(ir::Value from, ir::Label none) const {
  const ir::Variable cursor(from);
  b_.loop([&](ir::Loop loop) {
    b_.if_then(cursor.get() == end_.get(), [&] {
      const ir::Value number = next_branch_.get();
      b_.jump_if(number == search_.branches.size(), none);
      next_branch_.set(number + 1);
      hash_.set(b_.load(ir::Kind::I64, hashes_ + number * sizeof(int64_t)));
      b_.jump_if(hash_.get() == 0, loop.next);
      const BuiltSide::Candidates slot = side_.look_up(row_, std::array{hash_.get()}, loop.next);
      cursor.set(slot.first);
      end_.set(slot.end);
    });
    b_.jump_if(
        b_.load(ir::Kind::I64, cursor.get(), side_.digit_fields_.front().offset) == hash_.get(),
        loop.done);
    cursor.set(cursor.get() + side_.layout().size());
  });
  return cursor.get();
}

ir::Value Probe::branch_of(ir::Value tuple) const {
  return b_.load(ir::Kind::I8, tuple, side_.digit_fields_.front().offset).zero_extend() - 1;
}

void Probe::require_keys(Scope& partner, ir::Value tuple, ir::Label otherwise) const {
  for (size_t i = 0; i < keys_.size(); ++i) {
    const SqlValue built = load_field(side_.key_fields_[i], tuple);
    if (search_.keys[i].nulls_equal) {
      b_.jump_if(!not_distinct(built, keys_[i]), otherwise, ir::Hint::Unlikely);
      continue;
    }
    if (built.nullable() && side_.match_offset_)
      b_.jump_if(built.null, otherwise, ir::Hint::Unlikely);
    b_.jump_if(!equal_values(built, keys_[i]), otherwise, ir::Hint::Unlikely);
  }
  side_.layout().define_columns(partner, tuple);
}

void Probe::require_first_branch(Scope& partner, ir::Value tuple, ir::Label otherwise) const {
  if (search_.branches.empty()) return;
  const ir::Label done = b_.block("first_branch");
  for (size_t number = 0; number < search_.branches.size(); ++number) {
    const HashBranch& branch = search_.branches[number];
    const ir::Label next = b_.block("next_branch");
    require_all(partner, branch.built_conditions, next);
    require_all(partner, branch.probed_conditions, next);
    for (const HashKey& key : branch.keys) {
      const auto comparison =
          key.nulls_equal ? algebra::Comparison::NotDistinct : algebra::Comparison::Equal;
      const SqlValue built = evaluate(partner, *key.built);
      b_.jump_if(!compare_nullable(comparison, built, evaluate(partner, *key.probed)).is_true(),
                 next);
    }
    b_.branch(branch_of(tuple) == number, done, otherwise);
    b_.enter(next);
  }
  b_.jump(otherwise);
  b_.enter(done);
}

}  // namespace tine::compiler
