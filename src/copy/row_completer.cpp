#include "copy/row_completer.hpp"

#include <algorithm>
#include <utility>

#include "algebra/operators.hpp"
#include "algebra/traversal.hpp"
#include "binder/binder.hpp"
#include "execution/executor.hpp"

namespace tine::copy {
namespace {

constexpr size_t kRowsPerCompletion = 2048;

/// Its argument is the address of a RowBuffer.
const TableFunction kBufferScan{
    .name = "copy_input",
    .implementation =
        [](const Call& call, RowSink& sink) {
          const auto& rows = *reinterpret_cast<const execution::RowBuffer*>(call[0].integer);
          for (size_t i = 0; i < rows.size(); ++i) sink.add_row(rows[i]);
        },
    .typical_rows = kRowsPerCompletion,
    .needs_session = true};

/// Binds SQL over the table's columns, so that it refers to `row` for them.
algebra::ExpressionPtr bind_over(std::string_view sql, const catalog::Table& table,
                                 const algebra::Columns& row, const binder::BindOptions& options) {
  return algebra::rewrite(binder::bind_table_expression(sql, table, options).value,
                          [&](const algebra::ExpressionPtr& part) {
                            const bool is_column = part->kind == algebra::ExpressionKind::Column;
                            return is_column ? algebra::reference(row[part->index - 1]) : part;
                          });
}

/// Takes the query's rows: the table's columns, the line, and the outcome of each check.
class CompletedRows final : public execution::ResultHandler {
 public:
  CompletedRows(const catalog::Table& table, RowCompleter::Consumer consume)
      : table_(table), consume_(consume) {}

  void add_row(Row row) override {
    const size_t width = table_.columns.size();
    const Row checks = row.subspan(width + 1);
    const auto failed = std::ranges::find_if(
        checks, [](const Datum& ok) { return !ok.is_null && ok.integer == 0; });
    consume_({row.first(width), static_cast<uint64_t>(row[width].integer),
              failed == checks.end() ? nullptr : &table_.checks[failed - checks.begin()]});
  }

 private:
  const catalog::Table& table_;
  RowCompleter::Consumer consume_;
};

}  // namespace

bool LoadTarget::is_given(uint32_t position) const {
  return std::ranges::count(positions, position) > 0;
}

bool RowCompleter::is_needed(const LoadTarget& target) {
  const catalog::Table& table = target.table;
  for (uint32_t position = 0; position < table.columns.size(); ++position) {
    if (!target.is_given(position) && !table.columns[position].default_sql.empty()) return true;
  }
  return !target.condition.empty() || !table.checks.empty();
}

RowCompleter::RowCompleter(execution::StatementContext& context, const LoadTarget& target)
    : context_(context), target_(target) {
  for (const uint32_t position : target.positions)
    input_columns_.push_back({"", target.table.columns[position].type});
  input_columns_.push_back({"", TypeId::BigInt});
  input_.reset(input_columns_);
  plan_ = execution::make_plan(
      context.session, [this](const binder::BindOptions& options) { return bind(options); }, {});
}

algebra::Statement RowCompleter::bind(const binder::BindOptions& options) {
  const catalog::Table& table = target_.table;
  algebra::Statement statement{.returns_rows = true};
  algebra::Columns& output = statement.query.output;
  const auto add_output = [&](Type type) {
    statement.result.push_back({"", type});
    return output.emplace_back(statement.new_column(type));
  };
  for (const catalog::Column& column : table.columns) add_output(column.type);

  auto scan = algebra::make<algebra::FunctionScan>();
  scan->function = &kBufferScan;
  scan->arguments = {algebra::constant(Value::bigint(reinterpret_cast<intptr_t>(&input_)))};
  for (const uint32_t position : target_.positions) scan->columns.push_back(output[position]);
  scan->columns.push_back(add_output(TypeId::BigInt));

  auto defaults = algebra::make<algebra::Map>(std::move(scan));
  for (uint32_t position = 0; position < table.columns.size(); ++position) {
    if (target_.is_given(position)) continue;
    defaults->definitions.push_back(
        {output[position], binder::bind_default(table.columns[position], options)});
  }
  auto filter = algebra::make<algebra::Filter>(std::move(defaults));
  if (!target_.condition.empty())
    filter->conditions = {bind_over(target_.condition, table, output, options)};

  auto checks = algebra::make<algebra::Map>(std::move(filter));
  for (const catalog::Check& check : table.checks) {
    checks->definitions.push_back(
        {add_output(TypeId::Boolean), bind_over(check.sql, table, output, options)});
  }
  statement.query.root = std::move(checks);
  return statement;
}

void RowCompleter::add(Row row, uint64_t line, Consumer consume) {
  input_row_.assign(row.begin(), row.end());
  input_row_.push_back(Datum::of_int(static_cast<int64_t>(line)));
  input_.add_row(input_row_);
  if (input_.size() == kRowsPerCompletion) flush(consume);
}

void RowCompleter::flush(Consumer consume) {
  CompletedRows rows(target_.table, consume);
  context_.session.executor->execute([this] { return execution::Invocation{plan_.get()}; }, rows,
                                     execution::Ending::LeaveOpen);
  input_.reset(input_columns_);
}

}  // namespace tine::copy
