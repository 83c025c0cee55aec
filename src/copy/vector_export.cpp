#include "copy/vector_export.hpp"

#include <algorithm>
#include <string>

#include "algebra/operators.hpp"
#include "base/bytes.hpp"
#include "binder/binder.hpp"
#include "execution/executor.hpp"
#include "mvcc/relation.hpp"
#include "mvcc/scanner.hpp"
#include "snapshot/snapshot.hpp"

namespace tine::copy {
namespace {

/// What both processes need to scan; followed by a type and a position for each column.
struct ExportRequest {
  const mvcc::Relation* relation;
  mvcc::ReadView view;
  formats::ExportMapping mapping;
  Environment environment;
};

void scan_into_batches(ByteReader arguments, const Interrupt& interrupt,
                       FunctionRef<void(const arrow_plugin::ArrayBatch&)> emit) {
  const auto request = arguments.get<ExportRequest>();
  std::vector<Type> types;
  std::vector<mvcc::ColumnId> positions;
  while (!arguments.at_end()) {
    types.push_back(arguments.get<Type>());
    positions.push_back(arguments.get<mvcc::ColumnId>());
  }
  const storage::ScanSpec spec{.columns = positions.data(),
                               .column_count = static_cast<uint32_t>(positions.size())};
  mvcc::Scanner scanner;
  scanner.open(*request.relation, request.view, nullptr, spec);

  formats::BatchBuilder builder(types, request.mapping, request.environment);
  while (const storage::Batch* vectors = scanner.next()) {
    for (uint32_t done = 0; done < vectors->count;) {
      done = builder.add_vectors(*vectors, done);
      if (!builder.is_full()) continue;
      interrupt.check();
      emit(builder.batch());
      builder.clear();
    }
  }
  if (builder.rows() > 0) emit(builder.batch());
}

void export_task(snapshot::TaskContext& context) {
  ChargedString packed;
  scan_into_batches(context.arguments, context.interrupt,
                    [&](const arrow_plugin::ArrayBatch& batch) {
                      packed.clear();
                      formats::pack_batch(batch, packed);
                      context.send(packed, snapshot::Delivery::IfItFits);
                    });
}

}  // namespace

std::optional<VectorExport> VectorExport::plan(execution::StatementContext& context,
                                               execution::StatementContext::Bind bind) {
  while (true) {
    VectorExport planned(
        context.session,
        execution::make_plan(context.session, bind, {.parameter_types = context.parameter_types}));
    if (!planned.find_vectors()) return {};
    if (context.lock(*planned.table_, mvcc::TableLockMode::AccessShare) == planned.table_)
      return planned;
  }
}

bool VectorExport::find_vectors() {
  const algebra::Query& query = plan_->local->statement.query;
  const auto* scan = query.root ? query.root->as<algebra::TableScan>() : nullptr;
  if (!scan || !scan->filters.empty()) return false;
  table_ = scan->table;
  for (const algebra::Column& column : query.output) {
    const auto found = std::ranges::find(scan->columns, column, &algebra::TableColumn::column);
    if (found == scan->columns.end()) return false;
    positions_.push_back(static_cast<mvcc::ColumnId>(found->position));
  }
  return true;
}

int64_t VectorExport::run(formats::ColumnarWriter& writer) const {
  const auto arguments_for = [&](const mvcc::ReadView& view) {
    ExportRequest request{table_->relation.get(), view, writer.mapping(), session_.environment};
    request.environment.session = nullptr;
    std::string arguments;
    ByteWriter out(arguments);
    out.put(request);
    for (size_t i = 0; i < positions_.size(); ++i) {
      out.put(columns()[i].type);
      out.put(positions_[i]);
    }
    return arguments;
  };
  int64_t rows = 0;
  const auto write = [&](const arrow_plugin::ArrayBatch& batch) {
    rows += batch.rows;
    writer.add_batch(batch);
  };

  const mvcc::ReadView view = session_.transaction.rows.begin_statement();
  session_.executor->await_commits_seen();
  session_.transaction.rows.record_read(*table_->relation, positions_);
  try {
    if (const execution::Router::Destination destination = session_.executor->router.choose(*plan_);
        destination.snapshot) {
      const auto receive = [&](std::string_view packed) { write(formats::unpack_batch(packed)); };
      destination.snapshot->run(export_task, arguments_for(destination.view), session_.interrupt,
                                {receive, [] {}});
      return rows;
    }
  } catch (const snapshot::Unavailable&) {
    if (rows > 0) throw;
  }
  scan_into_batches(ByteReader(arguments_for(view)), session_.interrupt, write);
  return rows;
}

}  // namespace tine::copy
