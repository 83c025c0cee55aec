#include <vector>

#include "algebra/analysis.hpp"
#include "compiler/expressions/evaluate.hpp"
#include "compiler/operators/pipeline.hpp"
#include "compiler/operators/translators.hpp"
#include "compiler/transactional/changes.hpp"
#include "compiler/transactional/staging.hpp"
#include "runtime/change/bulk_insert.hpp"

namespace tine::compiler {
namespace {

/// One translation of an Insert.
class InsertWriter {
 public:
  InsertWriter(Producer& producer, Scope& scope, const algebra::Insert& insert)
      : producer_(producer),
        b_(scope.builder()),
        insert_(insert),
        target_(insert_target(scope, *insert.table)) {}

  const runtime::ChangeTarget* target() const { return target_; }

  /// Defines the stored row as the proposed one, checks it, and gives its values.
  std::vector<SqlValue> propose(Scope& row) {
    std::vector<SqlValue> values;
    for (size_t i = 0; i < insert_.values.size(); ++i)
      row.define(insert_.stored[i].id, values.emplace_back(row.column(insert_.values[i].id)));
    apply_checks(row, target_, insert_.checks, [&] { return spill_datums(row.builder(), values); });
    return values;
  }

  /// Jumps to `skip` if it leaves the table as it was.
  void insert_on_conflict(Scope& row, ir::Value datums, ir::Label skip) {
    const algebra::OnConflict& conflict = *insert_.on_conflict;
    const mvcc::Index* arbiter = conflict.arbiter ? conflict.arbiter->tree.get() : nullptr;
    if (conflict.assignments.empty()) {
      b_.jump_if(
          !b_.call<&runtime::insert_unless_conflict>(row.execution(), target_, arbiter, datums),
          skip);
      return;
    }
    const ir::Value existing = b_.stack(insert_.stored.size() * sizeof(Datum));
    std::vector<mvcc::ColumnId> columns;
    for (const algebra::Assignment& each : conflict.assignments) columns.push_back(each.position);
    const runtime::ChangeTarget* update = update_target(producer_, row, *insert_.table, columns);
    const ir::Value row_id = b_.call<&runtime::insert_or_fetch>(row.execution(), target_, arbiter,
                                                                datums, update, existing);
    const ir::Value stored = b_.choose(
        row_id == mvcc::kNoRow, [&] { return datums; },
        [&] {
          update_existing(row, update, row_id, existing, skip);
          return existing;
        });
    define_row(row, insert_.stored, stored);
  }

 private:
  /// Leaves the new row in `existing`.
  void update_existing(Scope& proposed, const runtime::ChangeTarget* update, ir::Value row_id,
                       ir::Value existing, ir::Label skip) {
    const algebra::OnConflict& conflict = *insert_.on_conflict;
    Scope row(&proposed);
    define_row(row, conflict.existing, existing);
    if (conflict.condition) require(row, *conflict.condition, skip);

    std::vector<SqlValue> values;
    for (const algebra::Assignment& assignment : conflict.assignments)
      values.push_back(evaluate(row, *assignment.value));
    for (size_t i = 0; i < values.size(); ++i) store_datum(values[i], existing, update->columns[i]);
    define_row(row, insert_.stored, existing);
    apply_checks(row, target_, insert_.checks, [&] { return existing; });
    b_.call<&runtime::update_row>(row.execution(), update, row_id, spill_datums(b_, values));
  }

  static void define_row(Scope& row, const algebra::Columns& columns, ir::Value datums) {
    for (size_t i = 0; i < columns.size(); ++i) {
      row.define_lazily(columns[i].id, [type = columns[i].type, datums, i] {
        SqlValue value = load_datum(type, true, datums, i);
        value.transient = true;
        return value;
      });
    }
  }

  Producer& producer_;
  ir::Builder& b_;
  const algebra::Insert& insert_;
  const runtime::ChangeTarget* target_;
};

/// Within a parallel pipeline, the row takes its place by the number of its morsel.
void add_in_bulk(Producer& producer, Scope& row, const runtime::ChangeTarget& target,
                 ir::Value bulk, std::span<const SqlValue> values) {
  using runtime::BulkInsert;
  ir::Builder& b = row.builder();
  Pipeline* const pipeline = producer.pipeline();
  if (pipeline == nullptr) {
    b.call<&BulkInsert::add>(bulk, spill_datums(b, values));
    return;
  }
  const ir::Value own = pipeline->import(bulk);
  const ir::Value worker = row.worker();
  const ir::Value morsel = pipeline->morsel();
  stage_new_row(
      pipeline->hoist(bulk.handle(), [&] { return b.call<&BulkInsert::staging>(own, worker); }),
      target, values, [&] { b.call<&BulkInsert::complete_row>(own, worker, morsel); },
      [&] { b.call<&BulkInsert::add_to_morsel>(own, worker, morsel, spill_datums(b, values)); });
  pipeline->at_exit(bulk.handle(), [pipeline, bulk](Scope& end) {
    end.builder().call<&BulkInsert::finish_morsel>(pipeline->import(bulk), end.worker(),
                                                   pipeline->morsel(), pipeline->source());
  });
}

}  // namespace

void translate(Producer& producer, Scope& scope, const algebra::Insert& insert,
               const Demand& demand, Consumer consume) {
  ir::Builder& b = scope.builder();
  InsertWriter writer(producer, scope, insert);
  ir::Value bulk;
  if (!insert.on_conflict && may_have_many_rows(insert.input()))
    bulk = producer.open<&runtime::BulkInsert::open>(scope, writer.target());

  const bool concurrent =
      bulk.exists() && demand.concurrent && !algebra::completes_rows_in_session(insert);
  producer.produce(
      scope, insert.input(), {demand.through(insert).columns, concurrent}, [&](Scope& input) {
        Scope row(&input);
        const std::vector<SqlValue> values = writer.propose(row);
        const ir::Label done = row.builder().block();
        if (insert.on_conflict)
          writer.insert_on_conflict(row, spill_datums(b, values), done);
        else if (bulk.exists())
          add_in_bulk(producer, row, *writer.target(), bulk, values);
        else
          b.call<&runtime::insert_row>(row.execution(), writer.target(), spill_datums(b, values));
        consume(row);
        row.builder().enter(done);
      });

  if (!bulk.exists()) return;
  b.call<&runtime::BulkInsert::finish>(bulk);
  producer.close(scope, bulk);
}

}  // namespace tine::compiler
