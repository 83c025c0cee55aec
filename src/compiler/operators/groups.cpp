#include "compiler/operators/groups.hpp"

#include <cstddef>

#include "runtime/group/group_table.hpp"

namespace tine::compiler {
namespace {

using runtime::GroupAccess;
using runtime::GroupDirectory;
using runtime::GroupTable;
using runtime::GroupTableSpec;
using runtime::LocalGroups;

constexpr uint32_t kGroupHashSize = sizeof(uint64_t);
/// From here on, groups outgrow the nearest caches. And a row either has the keys of the one before
/// because the input is clustered, or predictably has not; among few groups that would be chance.
constexpr double kManyGroups = 4000;

/// So few keys are most likely either all small or all not, which the processor predicts.
constexpr double kMostSmallGroups = 256;

}  // namespace

Groups::Groups(Producer& producer) : producer_(producer) { layout_.reserve(kGroupHashSize); }

TupleField Groups::add_key(Type type, bool nullable) {
  return keys_.emplace_back(layout_.add(type, nullable));
}

void Groups::open(Scope& scope, double estimated_groups, bool shared, Combine combine) {
  ir::Builder& b = scope.builder();
  has_many_ = estimated_groups >= kManyGroups;
  has_small_keys_ = shared && estimated_groups <= kMostSmallGroups && keys_.size() == 1 &&
                    runtime::is_word_integer(keys_.front().type.physical());
  if (shared || has_many_) merge_ = emit_merge_function(b.module(), combine);
  std::vector<uint32_t> string_keys;
  for (const TupleField& key : keys_) {
    if (key.type.physical() == Physical::String) string_keys.push_back(key.offset);
  }
  const GroupTableSpec* spec =
      b.pool().add(GroupTableSpec{layout_.size(), estimated_groups, merge_, has_many_ && !collects_,
                                  collects_, has_small_keys_, b.pool().add_array(string_keys)});
  state_ = producer_.open<&runtime::open_state<GroupTable, const GroupTableSpec*, bool>>(
      scope, spec, shared);
  locals_ = b.call<&GroupTable::locals>(state_);
}

const runtime::FunctionSlot* Groups::emit_merge_function(ir::Module& module,
                                                         Combine combine) const {
  ir::Builder b(module, "merge_groups",
                {ir::Kind::Ptr, ir::Kind::Ptr, ir::Kind::Ptr, ir::Kind::Ptr});
  Scope scope(b, b.parameter(0));
  const ir::Label done = b.block("done");
  require_keys(b.parameter(1), load_keys(b.parameter(2)), done, ir::Hint::Unlikely);
  combine(scope, b.parameter(1), b.parameter(2));
  b.store(b.boolean(true), b.parameter(3));
  b.enter(done);
  return b.slot();
}

std::vector<SqlValue> Groups::load_keys(ir::Value group) const {
  std::vector<SqlValue> values;
  for (const TupleField& key : keys_) values.push_back(load_field(key, group));
  return values;
}

void Groups::require_keys(ir::Value group, std::span<const SqlValue> keys, ir::Label otherwise,
                          ir::Hint hint) const {
  for (size_t i = 0; i < keys_.size(); ++i) {
    const ir::Value same = not_distinct(load_field(keys_[i], group), keys[i]);
    group.builder().jump_if(!same, otherwise, hint);
  }
}

ir::Value Groups::hash(ir::Builder& b, std::span<const SqlValue> keys) const {
  // The golden ratio spreads a dense range of integers with hardly any collision.
  constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  if (keys.empty()) return b.i64(0);
  const SqlValue& first = keys.front();
  if (keys.size() > 1 || !runtime::is_word_integer(keys_.front().type.physical())) {
    return hash_values(b, keys);
  }
  return select(first.is_null(), b.i64(INT32_MIN), first.value) * kGoldenRatio;
}

void Groups::start_group(Scope& scope, ir::Value group, std::span<const SqlValue> keys) const {
  scope.builder().zero(group + kGroupHashSize, layout_.size() - kGroupHashSize);
  store_fields(scope, keys_, keys, group);
}

ir::Value Groups::group_for(Scope& scope, std::span<const SqlValue> keys) const {
  if (has_small_keys_) return find_by_small_key(scope, keys.front());
  if (!has_many_) return find_or_insert(scope, keys, [](ir::Value) {});

  ir::Builder& b = scope.builder();
  const ir::Value local = producer_.local(scope, locals_, sizeof(LocalGroups));
  const ir::Label other = b.block("other_keys");
  const ir::Label found = b.block("group");
  ir::Phi group;
  const ir::Value latest = b.load(ir::Kind::Ptr, local, offsetof(GroupAccess, latest));
  b.jump_if(latest == 0, other, ir::Hint::Unlikely);
  require_keys(latest, keys, other, ir::Hint::None);
  group.add(latest);
  b.jump(found);

  b.enter(other);
  // Staging would keep a copy of a long computed string for every run, not for every group.
  ir::Value finds_now = !b.load(ir::Kind::Bool, local, offsetof(GroupAccess, stages));
  for (const SqlValue& key : keys) {
    if (key.transient) finds_now = finds_now | is_long_string(key);
  }
  const ir::Value next = b.choose(
      finds_now, [&] { return find_or_insert(scope, keys, [](ir::Value) {}); },
      [&] { return stage(scope, local, keys); });
  b.store(next, local, offsetof(GroupAccess, latest));
  group.add(next);
  b.enter(found);
  return group.merge();
}

ir::Value Groups::find_by_small_key(Scope& scope, const SqlValue& key) const {
  ir::Builder& b = scope.builder();
  const ir::Value local = producer_.local(scope, locals_, sizeof(LocalGroups));
  const ir::Value is_small =
      key.is_null() | unsigned_less(key.value.to(ir::Kind::I64), GroupAccess::kSmallKeys);
  const ir::Value index =
      select(key.is_null(), b.i64(GroupAccess::kSmallKeys), key.value.to(ir::Kind::I64));
  const ir::Value place =
      b.load(ir::Kind::Ptr, local, offsetof(GroupAccess, by_small_key)) + index * sizeof(char*);
  const ir::Label search = b.block("search");
  const ir::Label found = b.block("group");
  ir::Phi group;
  b.jump_if(!is_small, search);
  const ir::Value known = b.load(ir::Kind::Ptr, place);
  b.jump_if(known == 0, search, ir::Hint::Unlikely);
  group.add(known);
  b.jump(found);

  b.enter(search);
  const ir::Value searched = find_or_insert(scope, {&key, 1}, [](ir::Value) {});
  b.if_then(is_small, [&] { b.store(searched, place); }, ir::Hint::Unlikely);
  group.add(searched);
  b.enter(found);
  return group.merge();
}

ir::Value Groups::stage(Scope& scope, ir::Value local, std::span<const SqlValue> keys) const {
  scope.builder().module().add_helper(scope.builder().slot(), merge_);
  const ir::Value group = take_tuple(local + offsetof(GroupAccess, stage), layout_.size(), [&] {
    scope.builder().call<&LocalGroups::absorb_staged>(local, scope.worker());
  });
  scope.builder().store(hash(scope.builder(), keys), group);
  start_group(scope, group, keys);
  return group;
}

ir::Value Groups::find_or_insert(Scope& scope, std::span<const SqlValue> keys,
                                 FunctionRef<void(ir::Value)> if_new) const {
  ir::Builder& b = scope.builder();
  const ir::Value local = producer_.local(scope, locals_, sizeof(LocalGroups));
  const auto directory = [&](ir::Kind kind, size_t member) {
    return b.load(kind, local, offsetof(GroupAccess, directory) + member);
  };
  const ir::Value hashed = hash(b, keys);
  const ir::Variable slot(
      shift_right_unsigned(hashed, directory(ir::Kind::I64, offsetof(GroupDirectory, shift))));
  const ir::Value words = directory(ir::Kind::Ptr, offsetof(GroupDirectory, words));

  const ir::Label found = b.block("group");
  ir::Phi group;
  b.loop([&](ir::Loop search) {
    const ir::Value word = b.load(ir::Kind::I64, words + slot.get() * sizeof(uint64_t));
    b.jump_if(word == 0, search.done, ir::Hint::Unlikely);
    const ir::Label collision = b.block("collision");
    if (has_many_) {
      const ir::Value difference = word ^ (hashed << GroupDirectory::kTagShift);
      b.jump_if(unsigned_greater(difference, GroupDirectory::kAddressMask), collision,
                ir::Hint::Unlikely);
    }
    const ir::Value candidate = (word & GroupDirectory::kAddressMask).to(ir::Kind::Ptr);
    require_keys(candidate, keys, collision, ir::Hint::Unlikely);
    group.add(candidate);
    b.jump(found);
    b.enter(collision);
    slot.set((slot.get() + 1) & directory(ir::Kind::I64, offsetof(GroupDirectory, mask)));
  });
  const ir::Value added = b.call<&LocalGroups::insert>(local, hashed, slot.get());
  start_group(scope, added, keys);
  if_new(added);
  group.add(added);
  b.enter(found);
  return group.merge();
}

void Groups::for_each(Scope& scope, const algebra::Operator& op, const Demand& demand,
                      FunctionRef<void(Scope&, ir::Value)> body) const {
  scope.builder().call<&GroupTable::seal>(state_);
  producer_.for_each_morsel(scope, op, demand, state_, [&](Scope& inner, ir::Value partition) {
    ir::Builder& b = inner.builder();
    b.module().add_helper(b.slot(), merge_);
    const ir::Value range =
        b.call<&GroupTable::merge>(producer_.import(inner, state_), inner.worker(), partition);
    for_each_in_range(inner, range, sizeof(char*), [&](Scope& row, ir::Value element) {
      body(row, b.load(ir::Kind::Ptr, element));
    });
  });
}

}  // namespace tine::compiler
