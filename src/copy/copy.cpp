#include "copy/copy.hpp"

#include <memory>
#include <optional>
#include <utility>

#include "binder/binder.hpp"
#include "binder/change/table_plans.hpp"
#include "copy/columns.hpp"
#include "copy/load.hpp"
#include "copy/options.hpp"
#include "copy/vector_export.hpp"
#include "formats/file.hpp"
#include "formats/writer.hpp"

namespace tine::copy {
namespace {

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

int64_t copy_to(execution::StatementContext& context, const parser::ParsedStatement& parsed,
                const pg::CopyStmt& statement) {
  const auto bind = [&](const binder::BindOptions& options) {
    if (statement.relation) {
      const catalog::Table& table = binder::resolve_table(*statement.relation, options);
      return binder::bind_unload(table, find_positions(table, PG_LIST(statement, attlist)),
                                 options);
    }
    const pg::SelectStmt* select = PG_AS(*statement.query, SELECT_STMT, select_stmt);
    if (select && select->into_clause) throw not_supported("COPY (SELECT INTO)");
    algebra::Statement query = binder::bind(parsed, *statement.query, options);
    // A procedure without a result gives no columns: a client need not know which kind it calls.
    query.returns_rows |= query.procedure.has_value();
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
    rows = vectors->run(static_cast<formats::ColumnarWriter&>(output.writer()));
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

}  // namespace tine::copy
