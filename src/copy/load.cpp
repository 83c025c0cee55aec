#include "copy/load.hpp"

#include <fmt/ranges.h>

#include "binder/change/table_plans.hpp"
#include "catalog/identifier.hpp"
#include "copy/columns.hpp"
#include "copy/copy.hpp"
#include "copy/input.hpp"
#include "execution/row_buffer.hpp"
#include "storage/schema.hpp"

namespace tine::copy {
namespace {

/// A load cannot be started over, so it takes its locks first: also those of the tables that its
/// foreign keys will look at.
const catalog::Table& lock_for_loading(execution::StatementContext& context,
                                       FunctionRef<const catalog::Table&()> find) {
  const auto find_permitted = [&] {
    const catalog::Table& table = find();
    context.catalog().require_privilege(context.session.role, table, catalog::Privilege::Insert);
    return &table;
  };
  const catalog::Table& table =
      *context.find_and_lock(find_permitted, mvcc::TableLockMode::RowExclusive);
  if (!table.temporary) context.require_writable("COPY FROM");
  for (const catalog::ForeignKey& key : table.foreign_keys) {
    context.lock(*context.catalog().find<catalog::Table>(key.referenced_table),
                 mvcc::TableLockMode::RowShare);
  }
  return table;
}

std::vector<NamedType> columns_at(const catalog::Table& table,
                                  std::span<const uint32_t> positions) {
  std::vector<NamedType> columns;
  for (const uint32_t position : positions) {
    columns.push_back({table.columns[position].name, table.columns[position].type});
  }
  return columns;
}

int64_t load(execution::StatementContext& context, catalog::ObjectId table,
             std::span<const uint32_t> positions, const pg::Node* condition,
             runtime::RowFeed& rows) {
  const auto bind = [&](const binder::BindOptions& options) {
    return binder::bind_load(*options.catalog.find<catalog::Table>(table), positions, condition,
                             options);
  };
  // Many small loads would spend most of their time in the compiler.
  const std::string name =
      condition ? "" : fmt::format("load {} {}", table, fmt::join(positions, " "));
  return context.run(bind, context.handler, {.name = name, .feed = &rows});
}

/// Takes rows as they come, and loads them a chunk at a time.
class AppendedRows final : public RowSink, private runtime::RowFeed {
 public:
  AppendedRows(execution::StatementContext& context, const catalog::Table& table)
      : context_(context),
        table_(table.id),
        positions_(table.live_columns()),
        columns_(columns_at(table, positions_)) {
    rows_.reset(columns_);
  }

  void add_row(Row row) override {
    rows_.add_row(row);
    if (rows_.size() == storage::kMaxChunkRows) flush();
  }

  void flush() {
    load(context_, table_, positions_, nullptr, *this);
    rows_.reset(columns_);
    next_ = 0;
  }

 private:
  const Datum* next() override { return next_ < rows_.size() ? rows_[next_++].data() : nullptr; }

  execution::StatementContext& context_;
  const catalog::ObjectId table_;
  const std::vector<uint32_t> positions_;
  const std::vector<NamedType> columns_;
  execution::RowBuffer rows_;
  size_t next_ = 0;
};

}  // namespace

int64_t copy_from(execution::StatementContext& context, const pg::CopyStmt& statement) {
  const catalog::Table& table = lock_for_loading(context, [&]() -> const catalog::Table& {
    return binder::resolve_table(*statement.relation, context.bind_options());
  });
  const std::vector<uint32_t> positions = find_positions(table, PG_LIST(statement, attlist));
  Input input(context, statement, columns_at(table, positions));
  try {
    return load(context, table.id, positions,
                pg::is_set(statement.where_clause) ? statement.where_clause : nullptr, input);
  } catch (Error& error) {
    if (!input.has_started()) throw;
    if (input.line() != 0) error.context = fmt::format("line {}", input.line());
    error.context =
        fmt::format("COPY {}{}{}", table.name, error.context.empty() ? "" : ", ", error.context);
    throw;
  }
}

void append(execution::StatementContext& context, std::string_view table,
            FunctionRef<void(RowSink&)> produce) {
  const catalog::Table& target = lock_for_loading(context, [&]() -> const catalog::Table& {
    return context.catalog().table(catalog::parse_qualified_name(table),
                                   context.session.search_path());
  });
  AppendedRows rows(context, target);
  produce(rows);
  rows.flush();
}

}  // namespace tine::copy
