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
    summary_.uses_index |= op.kind == OperatorKind::IndexScan;
    if (const auto* scan = op.as<FunctionScan>()) needs_session_ |= scan->function->needs_session;
    for_each_expression(op, [&](const ExpressionPtr& value) {
      needs_session_ |= any_part(*value, [](const Expression& part) {
        return (part.function && part.function->needs_session) || needs_catalog(part.type);
      });
    });
    if (table_access(op)) add_table(op);
  }

  /// Text forms of these are looked up by name.
  static bool needs_catalog(Type type) {
    return type.id >= TypeId::RegClass && type.id <= TypeId::RegNamespace;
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
  bool has_join_ = false;  ///< Among the operators so far; parents come first.
};

}  // namespace

Summary summarize(Statement& statement) { return Summarizer(statement).run(); }

}  // namespace tine::planner
