#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "execution/plan.hpp"
#include "execution/statement_context.hpp"
#include "formats/columnar/columnar_writer.hpp"
#include "mvcc/read_view.hpp"

namespace tine::copy {

/// A query that only picks columns of a table. It needs no generated code and forms no rows: the
/// scan's vectors become Arrow buffers, on a snapshot wherever the query would have run on one.
class VectorExport {
 public:
  /// If `bind` gives such a query, locks its table.
  static std::optional<VectorExport> plan(execution::StatementContext& context,
                                          execution::StatementContext::Bind bind);

  const std::vector<NamedType>& columns() const { return plan_->signature.columns; }
  /// Returns the number of rows.
  int64_t run(formats::ColumnarWriter& writer) const;

 private:
  VectorExport(execution::SessionContext& session, execution::PlanPtr plan)
      : session_(session), plan_(std::move(plan)) {}

  bool find_vectors();

  execution::SessionContext& session_;
  execution::PlanPtr plan_;
  const catalog::Table* table_ = nullptr;
  std::vector<mvcc::ColumnId> positions_;
};

}  // namespace tine::copy
