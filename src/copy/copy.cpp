#include "copy/copy.hpp"

#include <algorithm>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>

#include "binder/binder.hpp"
#include "catalog/identifier.hpp"
#include "copy/loader.hpp"
#include "copy/options.hpp"
#include "copy/vector_export.hpp"
#include "formats/file.hpp"
#include "formats/reader.hpp"
#include "formats/writer.hpp"

namespace tine::copy {
namespace {

bool uses_file(const pg::CopyStmt& statement) { return statement.filename[0] != '\0'; }

const catalog::Table& lock_for_loading(execution::StatementContext& context,
                                       FunctionRef<const catalog::Table&()> find) {
  const auto find_permitted = [&] {
    const catalog::Table& table = find();
    context.catalog().require_privilege(context.session.role, table, catalog::Privilege::Insert);
    return &table;
  };
  const catalog::Table& table = *context.find_and_lock(find_permitted, execution::LockMode::Shared);
  if (!table.temporary) context.require_writable("COPY FROM");
  return table;
}

/// The positions of the named columns, or of all if none is named.
std::vector<uint32_t> find_positions(const catalog::Table& table, pg::List names) {
  std::vector<uint32_t> positions(names.empty() ? table.columns.size() : 0);
  std::iota(positions.begin(), positions.end(), 0);
  for (const std::string& name : pg::strings(names)) {
    const std::optional<uint32_t> position = table.find_column(name);
    if (!position) {
      throw Error(sqlstate::kUndefinedColumn, "column \"{}\" of relation \"{}\" does not exist",
                  name, table.name);
    }
    if (std::ranges::count(positions, *position) > 0) {
      throw Error(sqlstate::kDuplicateColumn, "column \"{}\" specified more than once", name);
    }
    positions.push_back(*position);
  }
  return positions;
}

std::vector<NamedType> columns_at(const catalog::Table& table,
                                  std::span<const uint32_t> positions) {
  std::vector<NamedType> columns;
  for (const uint32_t position : positions) {
    columns.push_back({table.columns[position].name, table.columns[position].type});
  }
  return columns;
}

/// The bytes of COPY FROM: a file's, or the client's.
class CopyInput {
 public:
  CopyInput(execution::StatementContext& context, const pg::CopyStmt& statement, bool binary,
            size_t columns)
      : context_(context) {
    if (uses_file(statement)) {
      file_.emplace(statement.filename);
    } else {
      context.handler.begin_copy_in(binary, columns);
    }
  }

  std::string_view read() {
    context_.session.interrupt.check();
    const std::string_view piece = file_ ? file_->read() : read_from_client();
    at_end_ = piece.empty();
    return piece;
  }

  /// The client may still cancel the copy after an end-of-data marker.
  void finish() {
    while (!file_ && !at_end_) read();
  }

 private:
  /// Loading needs no particular snapshot, so a slow client need not fail for keeping one.
  std::string_view read_from_client() const {
    mvcc::Transaction& rows = context_.transaction();
    std::string_view piece;
    rows.set_view_expendable(true);
    rows.wait_parked([&] { piece = context_.handler.read_copy_data(); });
    rows.set_view_expendable(false);
    return piece;
  }

  execution::StatementContext& context_;
  std::optional<formats::InputFile> file_;
  bool at_end_ = false;
};

int64_t copy_from(execution::StatementContext& context, const pg::CopyStmt& statement) {
  const catalog::Table& table = lock_for_loading(context, [&]() -> const catalog::Table& {
    return binder::resolve_table(*statement.relation, context.bind_options());
  });
  const bool filters = pg::is_set(statement.where_clause);
  const LoadTarget target{table, find_positions(table, PG_LIST(statement, attlist)),
                          filters ? parser::deparse_expression(*statement.where_clause) : ""};
  const std::vector<NamedType> columns = columns_at(table, target.positions);
  const formats::Options options = read_options(statement, columns);
  Loader loader(context, target);
  CopyInput input(context, statement, !is_delimited(options.format), columns.size());
  try {
    const auto reader = formats::make_reader(options, columns, context.session.environment,
                                             [&input] { return input.read(); });
    while (const formats::RowBatch* batch = reader->next()) {
      context.session.interrupt.check();
      for (size_t i = 0; i < batch->size(); ++i) loader.add(batch->row(i), batch->lines[i]);
    }
    input.finish();
    return loader.finish();
  } catch (Error& error) {
    error.context =
        fmt::format("COPY {}{}{}", table.name, error.context.empty() ? "" : ", ", error.context);
    throw;
  }
}

/// Numbers rows as if they were lines.
class AppendedRows final : public RowSink {
 public:
  explicit AppendedRows(Loader& loader) : loader_(loader) {}
  void add_row(Row row) override { loader_.add(row, ++count_); }

 private:
  Loader& loader_;
  uint64_t count_ = 0;
};

/// Takes a query's rows, and writes them to a file or to the client.
class CopyOutput final : public execution::ResultHandler {
 public:
  CopyOutput(execution::StatementContext& context, const pg::CopyStmt& statement)
      : context_(context), statement_(statement) {}

  void begin_rows(std::span<const NamedType> columns) override {
    const formats::Options options = read_options(statement_, columns);
    if (uses_file(statement_)) {
      file_.emplace(statement_.filename);
    } else {
      context_.handler.begin_copy_out(!is_delimited(options.format), columns.size());
    }
    writer_ = formats::make_writer(
        options, columns, context_.session.environment, [this](std::string_view bytes) {
          file_ ? file_->write(bytes) : context_.handler.write_copy_data(bytes);
        });
  }
  void add_row(Row row) override { writer_->add_row(row); }
  void notice(execution::Severity severity, const Error& notice) override {
    context_.handler.notice(severity, notice);
  }

  formats::Writer& writer() const { return *writer_; }
  void finish() {
    writer_->finish();
    file_ ? file_->close() : context_.handler.end_copy_out();
  }

 private:
  execution::StatementContext& context_;
  const pg::CopyStmt& statement_;
  std::optional<formats::OutputFile> file_;
  std::unique_ptr<formats::Writer> writer_;
};

/// The query that COPY table TO stands for.
std::string table_query(const pg::CopyStmt& statement, const binder::BindOptions& options) {
  const catalog::Table& table = binder::resolve_table(*statement.relation, options);
  std::string list;
  for (const uint32_t position : find_positions(table, PG_LIST(statement, attlist))) {
    list += (list.empty() ? "" : ", ") + catalog::quote_identifier(table.columns[position].name);
  }
  const pg::QualifiedName name = pg::qualified_name(*statement.relation);
  const std::string schema =
      name.schema.empty() ? "" : catalog::quote_identifier(name.schema) + ".";
  return fmt::format("SELECT {} FROM {}{}", list, schema, catalog::quote_identifier(name.name));
}

int64_t copy_to(execution::StatementContext& context, const parser::ParsedStatement& parsed,
                const pg::CopyStmt& statement) {
  const auto bind = [&](const binder::BindOptions& options) {
    if (statement.relation)
      return binder::bind(parser::parse(table_query(statement, options)), options);
    const pg::SelectStmt* select = PG_AS(*statement.query, SELECT_STMT, select_stmt);
    if (select && select->into_clause) throw not_supported("COPY (SELECT INTO)");
    algebra::Statement query = binder::bind(parsed, *statement.query, options);
    if (!query.returns_rows) {
      throw Error(sqlstate::kFeatureNotSupported, "COPY query must have a RETURNING clause");
    }
    return query;
  };
  CopyOutput output(context, statement);
  const formats::Format format = read_format(statement);
  int64_t rows = 0;
  if (const auto vectors = is_columnar(format) ? VectorExport::plan(context, bind) : std::nullopt) {
    output.begin_rows(vectors->columns());
    rows = vectors->run(format, static_cast<formats::ColumnarWriter&>(output.writer()));
  } else {
    rows = context.run(bind, output);
  }
  output.finish();
  return rows;
}

}  // namespace

execution::Completion execute(execution::StatementContext& context,
                              const parser::ParsedStatement& parsed) {
  const pg::CopyStmt& statement = *parsed.node->copy_stmt;
  if (statement.is_program) throw not_supported("COPY with PROGRAM");
  if (uses_file(statement) && !context.catalog().is_superuser(context.session.role)) {
    throw Error(sqlstate::kInsufficientPrivilege, "must be superuser to COPY to or from a file")
        .with_hint("Anyone can COPY to stdout or from stdin, as psql's \\copy command does.");
  }
  return {"COPY",
          statement.is_from ? copy_from(context, statement) : copy_to(context, parsed, statement)};
}

void append(execution::StatementContext& context, std::string_view table,
            FunctionRef<void(RowSink&)> produce) {
  const catalog::Table& target = lock_for_loading(context, [&]() -> const catalog::Table& {
    return context.catalog().table(catalog::parse_qualified_name(table),
                                   context.session.search_path());
  });
  const LoadTarget all_columns{target, find_positions(target, {})};
  Loader loader(context, all_columns);
  AppendedRows rows(loader);
  produce(rows);
  loader.finish();
}

}  // namespace tine::copy
