#include "compiler/transactional/changes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include "algebra/traversal.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/translators.hpp"
#include "compiler/transactional/staging.hpp"
#include "runtime/change/batched_changes.hpp"

namespace tine::compiler {
namespace {

runtime::ChangeTarget* plain_target(Scope& scope, const catalog::Table& table) {
  return scope.builder().pool().add(runtime::ChangeTarget{&table, table.relation.get()});
}

runtime::ChangeTarget* referenced_target(Producer& producer, Scope& scope,
                                         const catalog::Table& table) {
  runtime::ChangeTarget* target = plain_target(scope, table);
  target->references = scope.builder().pool().add_array(producer.catalog().references_to(table));
  return target;
}

mvcc::WaitPolicy wait_policy(algebra::LockRows::IfLocked if_locked) {
  switch (if_locked) {
    case algebra::LockRows::IfLocked::Fail: return mvcc::WaitPolicy::NoWait;
    case algebra::LockRows::IfLocked::Skip: return mvcc::WaitPolicy::Skip;
    default: return mvcc::WaitPolicy::Wait;
  }
}

using runtime::BatchedChanges;

/// Writes the rows of one Update or Delete: in batches, unless they are known to be few.
class RowWriter {
 public:
  RowWriter(Producer& producer, Scope& scope, const algebra::Operator& change,
            const runtime::ChangeTarget* target)
      : producer_(producer), scope_(scope), b_(scope.builder()), target_(target) {
    if (!may_have_many_rows(change.input())) return;
    batches_ = producer.open<&BatchedChanges::open>(scope, target);
    staging_ = b_.call<&BatchedChanges::staging>(batches_);
  }

  // These two give whether the row was changed.
  ir::Value update(Scope& row, ir::Value row_id, std::span<const SqlValue> values) {
    if (!batches_.exists())
      return b_.call<&runtime::update_row>(row.execution(), target_, row_id,
                                           spill_datums(b_, values));
    return stage_row(staging_, *target_, row_id, values, [&] {
      return b_.call<&BatchedChanges::update>(batches_, row_id, spill_datums(b_, values));
    });
  }
  ir::Value remove(Scope& row, ir::Value row_id) {
    if (!batches_.exists()) return b_.call<&runtime::delete_row>(row.execution(), target_, row_id);
    return stage_row(staging_, *target_, row_id, {},
                     [&] { return b_.call<&BatchedChanges::remove>(batches_, row_id); });
  }
  /// For a table scan's batch.
  void remove_all(ir::Value batch) { b_.call<&BatchedChanges::remove_all>(batches_, batch); }

  void finish() {
    if (!batches_.exists()) return;
    b_.call<&BatchedChanges::finish>(batches_);
    producer_.close(scope_, batches_);
  }

 private:
  Producer& producer_;
  Scope& scope_;
  ir::Builder& b_;
  const runtime::ChangeTarget* target_;
  ir::Value batches_;
  ir::Value staging_;
};

}  // namespace

const runtime::ChangeTarget* insert_target(Scope& scope, const catalog::Table& table) {
  const std::span<mvcc::ColumnId> columns =
      scope.builder().pool().make_array<mvcc::ColumnId>(table.columns.size());
  std::iota(columns.begin(), columns.end(), 0);
  runtime::ChangeTarget* target = plain_target(scope, table);
  target->columns = columns;
  target->concerns_foreign_keys = !table.foreign_keys.empty();
  return target;
}

const runtime::ChangeTarget* update_target(Producer& producer, Scope& scope,
                                           const catalog::Table& table,
                                           std::span<const mvcc::ColumnId> columns) {
  runtime::ChangeTarget* target = referenced_target(producer, scope, table);
  target->columns = scope.builder().pool().add_array(columns);
  const auto note = [&](const std::vector<uint32_t>& key) {
    target->concerns_foreign_keys |= std::ranges::find_first_of(key, columns) != key.end();
  };
  for (const catalog::ForeignKey& key : table.foreign_keys) note(key.columns);
  for (const catalog::Reference& each : target->references) note(each.key->referenced_columns);
  return target;
}

void apply_checks(Scope& row, const runtime::ChangeTarget* target,
                  std::span<const algebra::Check> checks, FunctionRef<ir::Value()> datums) {
  if (checks.empty()) return;
  ir::Builder& b = row.builder();
  const ir::Label failed = b.block();
  ir::Phi name;
  for (const algebra::Check& check : checks) {
    const SqlValue result = evaluate(row, *check.condition);
    const ir::Value fails = !(result.value.to(ir::Kind::Bool) | result.is_null());
    const auto leave = [&] {
      name.add(b.pointer(b.pool().add_string(check.name).data()));
      b.jump(failed);
    };
    b.if_then(fails, leave, ir::Hint::Unlikely);
  }
  if (!b.is_targeted(failed)) return;
  const ir::Label passed = b.block();
  b.jump(passed);
  b.enter(failed);
  const ir::Value failed_name = name.merge();
  b.call<&runtime::fail_check>(target, failed_name, datums());
  b.enter(passed);
}

void produce_changed_rows(Producer& producer, Scope& scope, const algebra::Operator& op,
                          const Demand& demand, Consumer consume) {
  producer.produce(scope, op.input(), {demand.through(op).columns}, consume);
}

bool may_have_many_rows(const algebra::Operator& input) {
  constexpr double kManyRows = 1000;
  return input.estimated_rows >= kManyRows ||
         algebra::any_operator(input, [](const algebra::Operator& op) {
           return op.as<algebra::TableScan>() || op.as<algebra::Recursion>() ||
                  op.as<algebra::FeedScan>();
         });
}

bool changes_rows(const algebra::Operator& plan) {
  return algebra::any_operator(plan, [](const algebra::Operator& op) {
    return op.as<algebra::Insert>() || op.as<algebra::Update>() || op.as<algebra::Delete>();
  });
}

void translate(Producer& producer, Scope& scope, const algebra::Update& update,
               const Demand& demand, Consumer consume) {
  ir::Builder& b = scope.builder();
  std::vector<mvcc::ColumnId> columns;
  for (const algebra::TableColumn& each : update.values) columns.push_back(each.position);
  const runtime::ChangeTarget* target = update_target(producer, scope, *update.table, columns);

  RowWriter writer(producer, scope, update, target);
  produce_changed_rows(producer, scope, update, demand, [&](Scope& row) {
    std::vector<SqlValue> values;
    for (const algebra::TableColumn& each : update.values)
      values.push_back(row.column(each.column.id));
    apply_checks(row, target, update.checks, [&] { return spill_datums(b, values); });
    const ir::Value done = writer.update(row, row.column(update.row_id.id).value, values);
    b.if_then(done, [&] { consume(row); }, ir::Hint::Likely);
  });
  writer.finish();
}

void translate(Producer& producer, Scope& scope, const algebra::Delete& remove,
               const Demand& demand, Consumer consume) {
  ir::Builder& b = scope.builder();
  runtime::ChangeTarget* target = referenced_target(producer, scope, *remove.table);
  target->concerns_foreign_keys = !target->references.empty();

  RowWriter writer(producer, scope, remove, target);
  Demand input{demand.through(remove).columns};
  if (demand.only_counts && !target->concerns_foreign_keys &&
      remove.input().as<algebra::TableScan>())
    input.take_batch = [&](ir::Value batch) { writer.remove_all(batch); };
  producer.produce(scope, remove.input(), input, [&](Scope& row) {
    const ir::Value done = writer.remove(row, row.column(remove.row_id.id).value);
    b.if_then(done, [&] { consume(row); }, ir::Hint::Likely);
  });
  writer.finish();
}

void translate(Producer& producer, Scope& scope, const algebra::LockRows& lock,
               const Demand& demand, Consumer consume) {
  ir::Builder& b = scope.builder();
  produce_changed_rows(producer, scope, lock, demand, [&](Scope& row) {
    const SqlValue row_id = row.column(lock.row_id.id);
    const ir::Value keep = b.choose(
        row_id.is_null(), [&] { return b.boolean(true); },
        [&] {
          return b.call<&runtime::lock_row>(row.execution(), lock.table->relation.get(),
                                            row_id.value, wait_policy(lock.if_locked),
                                            lock.strength);
        });
    b.if_then(keep, [&] { consume(row); });
  });
}

}  // namespace tine::compiler
