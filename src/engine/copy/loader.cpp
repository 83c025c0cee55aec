#include "engine/copy/loader.hpp"

#include <algorithm>
#include <utility>

#include "algebra/operators.hpp"
#include "algebra/statement.hpp"
#include "algebra/traversal.hpp"
#include "mvcc/bulk_inserter.hpp"
#include "sql/binder.hpp"

namespace tine::engine::copy {
namespace {

bool is_given(const Load& load, uint32_t position) {
  return std::ranges::count(load.positions, position) > 0;
}

bool needs_plan(const Load& load) {
  const catalog::Table& table = load.table;
  for (uint32_t position = 0; position < table.columns.size(); ++position) {
    if (!is_given(load, position) && !table.columns[position].default_sql.empty()) return true;
  }
  return !load.condition.empty() || !table.checks.empty() || !table.foreign_keys.empty();
}

/// Puts each value in its column's place, and NULL in the others.
class DirectLoad final : public RowSink {
 public:
  DirectLoad(const Load& load, mvcc::Transaction& transaction)
      : positions_(load.positions),
        inserter_(*load.table.relation, transaction),
        row_(load.table.columns.size(), Datum::null()),
        is_in_order_(positions_.size() == row_.size() && std::ranges::is_sorted(positions_)) {}

  void add_row(Row row) override {
    if (!is_in_order_) {
      for (size_t i = 0; i < row.size(); ++i) row_[positions_[i]] = row[i];
      row = row_;
    }
    inserter_.add_row(row);
    ++count_;
  }

  int64_t finish() {
    inserter_.finish();
    return count_;
  }

 private:
  const std::vector<uint32_t>& positions_;
  mvcc::BulkInserter inserter_;
  std::vector<Datum> row_;
  const bool is_in_order_;
  int64_t count_ = 0;
};

/// What a plan reads, through a table function whose argument is the address of this.
struct PlanInput {
  FunctionRef<void(RowSink&)> produce;
  bool consumed = false;
};

void scan_plan_input(const Call& call, RowSink& sink) {
  auto& input = *reinterpret_cast<PlanInput*>(call[0].integer);
  if (std::exchange(input.consumed, true)) {
    throw Error(sqlstate::kSerializationFailure,
                "could not serialize access due to concurrent update");
  }
  input.produce(sink);
}

const TableFunction kPlanInputScan{.name = "copy_input",
                                   .implementation = scan_plan_input,
                                   .typical_rows = 100'000,
                                   .needs_session = true};

/// Binds SQL over the table's columns, so that it refers to `row` for them.
algebra::ExpressionPtr bind_over(std::string_view sql, const catalog::Table& table,
                                 const algebra::Columns& row, const sql::BindOptions& options) {
  return algebra::rewrite(sql::bind_table_expression(sql, table, options).value,
                          [&](const algebra::ExpressionPtr& part) {
                            const bool is_column = part->kind == algebra::ExpressionKind::Column;
                            return is_column ? algebra::reference(row[part->index - 1]) : part;
                          });
}

algebra::Statement plan_load(const Load& load, PlanInput& input, const sql::BindOptions& options) {
  const catalog::Table& table = load.table;
  algebra::Statement statement{.command = algebra::Statement::Command::Insert};
  statement.uses.push_back({table.id, algebra::ObjectUse::Action::Insert});

  auto insert = algebra::make<algebra::Insert>();
  insert->table = &table;
  for (const catalog::Column& column : table.columns) {
    insert->values.push_back(statement.new_column(column.type));
    insert->stored.push_back(statement.new_column(column.type));
  }
  for (const catalog::Check& check : table.checks) {
    insert->checks.push_back({check.name, bind_over(check.sql, table, insert->stored, options)});
  }

  auto scan = algebra::make<algebra::FunctionScan>();
  scan->function = &kPlanInputScan;
  scan->arguments = {algebra::constant(Value::bigint(reinterpret_cast<intptr_t>(&input)))};
  for (const uint32_t position : load.positions) scan->columns.push_back(insert->values[position]);

  auto defaults = algebra::make<algebra::Map>(std::move(scan));
  for (uint32_t position = 0; position < table.columns.size(); ++position) {
    if (is_given(load, position)) continue;
    defaults->definitions.push_back(
        {insert->values[position], sql::bind_default(table.columns[position], options)});
  }

  algebra::OperatorPtr rows = std::move(defaults);
  if (!load.condition.empty()) {
    auto filter = algebra::make<algebra::Filter>(std::move(rows));
    filter->conditions = {bind_over(load.condition, table, insert->values, options)};
    rows = std::move(filter);
  }
  insert->inputs.push_back(std::move(rows));
  statement.query.root = std::move(insert);
  return statement;
}

}  // namespace

int64_t load_rows(StatementContext& context, const Load& load) {
  if (needs_plan(load)) {
    PlanInput input{load.produce};
    ResultHandler no_rows;
    return context.run(
        [&](const sql::BindOptions& options) { return plan_load(load, input, options); }, no_rows,
        StatementContext::Privileges::Skip);
  }
  context.begin_statement();
  DirectLoad direct(load, context.transaction());
  load.produce(direct);
  return direct.finish();
}

}  // namespace tine::engine::copy
