#include "compiler/operators/groups.hpp"

#include <cstddef>

#include "runtime/group_table.hpp"

namespace tine::compiler {
namespace {

using runtime::GroupDirectory;
using runtime::GroupTable;
using runtime::GroupTableSpec;
using runtime::LocalGroups;

constexpr uint32_t kGroupHashSize = sizeof(uint64_t);
/// Among many groups, a row either belongs to that of the row before because the input is
/// clustered, or predictably does not. Among few it would be a matter of chance.
constexpr double kFewestGroupsWithRuns = 1000;

}  // namespace

Groups::Groups(Producer& producer) : producer_(producer) { layout_.reserve(kGroupHashSize); }

Field Groups::add_key(Type type, bool nullable) {
  return keys_.emplace_back(layout_.add(type, nullable));
}

void Groups::open(Scope& scope, double estimated_groups, bool shared, Combine combine) {
  ir::Builder& b = scope.builder();
  const GroupTableSpec* spec =
      b.pool().add(GroupTableSpec{layout_.size(), estimated_groups,
                                  shared ? emit_merge_function(b.module(), combine) : nullptr});
  state_ = producer_.open<&runtime::open_state<GroupTable, const GroupTableSpec*, bool>>(
      scope, spec, shared);
  locals_ = b.call<&GroupTable::locals>(state_);
  looks_for_runs_ = estimated_groups >= kFewestGroupsWithRuns;
}

const runtime::FunctionSlot* Groups::emit_merge_function(ir::Module& module,
                                                         Combine combine) const {
  ir::Builder b(module, "merge_groups",
                {ir::Kind::Ptr, ir::Kind::Ptr, ir::Kind::Ptr, ir::Kind::Ptr});
  Scope scope(b, b.parameter(0));
  const ir::Block done = b.block("done");
  require_keys(b.parameter(1), load_keys(b.parameter(2)), done, ir::Hint::Unlikely);
  combine(scope, b.parameter(1), b.parameter(2));
  b.store(b.boolean(true), b.parameter(3));
  b.enter(done);
  return b.slot();
}

std::vector<SqlValue> Groups::load_keys(ir::Value group) const {
  std::vector<SqlValue> values;
  for (const Field& key : keys_) values.push_back(load_field(key, group));
  return values;
}

void Groups::require_keys(ir::Value group, std::span<const SqlValue> keys, ir::Block otherwise,
                          ir::Hint hint) const {
  for (size_t i = 0; i < keys_.size(); ++i) {
    const ir::Value same = not_distinct(load_field(keys_[i], group), keys[i]);
    group.builder().jump_if(!same, otherwise, hint);
  }
}

ir::Value Groups::find_or_insert(Scope& scope, std::span<const SqlValue> keys,
                                 FunctionRef<void(ir::Value)> if_new) const {
  ir::Builder& b = scope.builder();
  const ir::Value local = producer_.local(scope, locals_, sizeof(LocalGroups));
  const ir::Block found = b.block("group");
  ir::Phi group;
  const auto settle_on = [&](ir::Value address) {
    if (looks_for_runs_) b.store(address, local, offsetof(GroupDirectory, latest));
    group.add(address);
    b.jump(found);
  };
  if (looks_for_runs_) {
    const ir::Block search = b.block("search");
    const ir::Value latest = b.load(ir::Kind::Ptr, local, offsetof(GroupDirectory, latest));
    b.jump_if(latest == 0, search, ir::Hint::Unlikely);
    require_keys(latest, keys, search, ir::Hint::None);
    group.add(latest);
    b.jump(found);
    b.enter(search);
  }

  const ir::Value hash = hash_values(b, keys);
  const ir::Value words = b.load(ir::Kind::Ptr, local, offsetof(GroupDirectory, words));
  const ir::Value mask = b.load(ir::Kind::I64, local, offsetof(GroupDirectory, mask));

  const ir::Variable next(hash);
  b.loop([&](ir::Loop search) {
    const ir::Value slot = next.get() & mask;
    next.set(slot + 1);
    const ir::Value word = b.load(ir::Kind::I64, words + slot * sizeof(uint64_t));
    b.if_then(
        word == 0,
        [&] {
          const ir::Value added = b.call<&LocalGroups::insert>(local, hash, slot);
          b.zero(added + kGroupHashSize, layout_.size() - kGroupHashSize);
          store_fields(scope, keys_, keys, added);
          if_new(added);
          settle_on(added);
        },
        ir::Hint::Unlikely);
    // If the tags agree, this leaves just the address.
    const ir::Value address = word ^ (hash & ~GroupDirectory::kAddressMask);
    b.jump_if(unsigned_greater(address, GroupDirectory::kAddressMask), search.next,
              ir::Hint::Unlikely);
    const ir::Value candidate = address.to(ir::Kind::Ptr);
    require_keys(candidate, keys, search.next, ir::Hint::Unlikely);
    settle_on(candidate);
  });
  b.fail(sqlstate::kInternalError, "the search for a group has ended without one");
  b.enter(found);
  return group.merge();
}

void Groups::for_each(Scope& scope, const algebra::Operator& op, const Demand& demand,
                      FunctionRef<void(Scope&, ir::Value)> body) const {
  scope.builder().call<&GroupTable::seal>(state_);
  producer_.for_each_morsel(scope, op, demand, state_, [&](Scope& inner, ir::Value partition) {
    ir::Builder& b = inner.builder();
    const ir::Value range =
        b.call<&GroupTable::merge>(producer_.import(inner, state_), inner.worker(), partition);
    for_each_in_range(inner, range, sizeof(char*), [&](Scope& row, ir::Value element) {
      body(row, b.load(ir::Kind::Ptr, element));
    });
  });
}

}  // namespace tine::compiler
