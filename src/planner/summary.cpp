#include "planner/summary.hpp"

#include <algorithm>

#include "catalog/statistics.hpp"
#include "catalog/table.hpp"
#include "planner/logic/expressions.hpp"

namespace tine::planner {
namespace {

/// Below this, every plan is fast.
constexpr double kRowsOfTinyTable = 10'000;

class Summarizer {
 public:
  explicit Summarizer(Statement& statement) : statement_(statement) {}

  Summary run() {
    edit_queries(statement_, [&](Query& query) {
      edit_operators(*query.root, [&](Operator& op) { add_operator(op); });
    });
    summary_.writes |= statement_.procedure.has_value();
    summary_.read_only_without_session = !summary_.writes && !needs_session_;
    summary_.runs_on_snapshot = summary_.read_only_without_session && !summary_.uses_index;
    summary_.has_parallel_source = statement_.command == Statement::Command::Insert &&
                                   modifications_ == 1 && !source_needs_session_;
    summary_.inserts_in_parallel = summary_.has_parallel_source && !inserts_in_order_;
    summary_.reads_by_index_alone = !statement_.procedure && !needs_session_ && !scans_or_inserts_;
    return std::move(summary_);
  }

 private:
  bool has_lifted_literal(const ExpressionPtr& value) const {
    return value && any_part(*value, [&](const Expression& part) {
             return part.kind == ExpressionKind::Parameter &&
                    part.index >= statement_.parameters.size();
           });
  }

  void add_operator(Operator& op) {
    op.number = summary_.operator_count++;
    summary_.writes |= is_modification(op);
    has_join_ |= op.kind == OperatorKind::Join;
    scans_or_inserts_ |= op.kind == OperatorKind::TableScan || op.kind == OperatorKind::Insert;
    summary_.uses_index |= op.kind == OperatorKind::IndexScan;
    if (const auto* insert = op.as<Insert>()) {
      completion_ = row_completion(op);
      inserts_in_order_ = insert->on_conflict || completes_rows_in_session(op);
    }
    modifications_ += is_modification(op) ? 1 : 0;
    if (needs_session(op) || op.kind == OperatorKind::FeedScan) {
      needs_session_ = true;
      source_needs_session_ |= std::ranges::count(completion_, &op) == 0;
    }
    if (table_access(op)) add_table(op);
  }

  static bool uses_leading_key(const Expression& condition, const TableAccess& access) {
    const ColumnSet used = used_columns(condition);
    return std::ranges::any_of(access.columns, [&](const TableColumn& read) {
      const auto leads = [&](const auto& index) { return index.keys[0].position == read.position; };
      return used.contains(read.column.id) && std::ranges::any_of(access.table->indexes, leads);
    });
  }

  void add_table(const Operator& scan) {
    const TableAccess& access = *table_access(scan);
    auto read = std::ranges::find(summary_.tables, access.table, &TableRead::table);
    if (read == summary_.tables.end()) {
      read = summary_.tables.insert(read,
                                    {access.table, {}, catalog::approximate_rows(*access.table)});
    }
    for (const TableColumn& column : access.columns) {
      const auto place = std::ranges::lower_bound(read->columns, column.position);
      if (place == read->columns.end() || *place != column.position) {
        read->columns.insert(place, column.position);
      }
    }
    const auto* by_index = scan.as<IndexScan>();
    read->scanned |= by_index == nullptr;
    if (read->rows < kRowsOfTinyTable) return;
    Expressions deciding;
    if (!by_index) {
      deciding = scan.as<TableScan>()->filters;
      if (!has_join_)
        std::erase_if(deciding, [&](auto& c) { return !uses_leading_key(*c, access); });
    } else if (by_index->prefix.empty()) {
      deciding = {by_index->lower.value, by_index->upper.value};
    }
    summary_.depends_on_literals |=
        std::ranges::any_of(deciding, [&](const auto& value) { return has_lifted_literal(value); });
  }

  Statement& statement_;
  Summary summary_;
  bool needs_session_ = false;
  bool scans_or_inserts_ = false;
  bool source_needs_session_ = false;  ///< Other than in `completion_`.
  std::vector<const Operator*> completion_;
  bool inserts_in_order_ = false;
  uint32_t modifications_ = 0;
  bool has_join_ = false;  ///< Among the operators so far; parents come first.
};

}  // namespace

Summary summarize(Statement& statement) { return Summarizer(statement).run(); }

}  // namespace tine::planner
