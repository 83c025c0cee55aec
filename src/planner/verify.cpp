#include "planner/verify.hpp"

#include <unordered_map>

#include "base/error.hpp"
#include "planner/logic/plans.hpp"

namespace tine::planner {
namespace {

class Verifier {
 public:
  explicit Verifier(std::string_view pass) : pass_(pass) {}

  void check(const Query& query) {
    check(*query.root, {});
    const ColumnSet produced = produced_set(*query.root);
    for (const Column& column : query.output) check_use(column, produced);
  }

 private:
  void require(bool holds, std::string_view what, uint32_t id = 0) const {
    if (holds) return;
    const std::string name = id == 0 ? "" : fmt::format(" #{}", id);
    throw internal_error(fmt::format("after {}: {}{}", pass_, what, name));
  }

  void check_use(Column column, const ColumnSet& visible) const {
    require(visible.contains(column.id), "use of invisible column", column.id);
    require(types_.at(column.id).physical() == column.type.physical(), "wrong type for column",
            column.id);
  }

  void check(const Expression& expression, const ColumnSet& visible) const {
    require(expression.kind != ExpressionKind::Subquery, "a subquery is left");
    if (expression.kind == ExpressionKind::Column) {
      check_use({expression.index, expression.type}, visible);
    } else if (expression.kind == ExpressionKind::Compare) {
      require(expression.arguments[0]->type.physical() == expression.arguments[1]->type.physical(),
              "a comparison of different representations");
    }
    for (const ExpressionPtr& argument : expression.arguments) check(*argument, visible);
  }

  void check(const Operator& op, const ColumnSet& outer) {
    const auto* share = op.as<Share>();
    const auto* recursion = op.as<Recursion>();
    ColumnSet visible = outer;
    for (size_t i = 0; i < op.inputs.size(); ++i) {
      require(op.inputs[i] != nullptr, "an input is missing");
      if (i == 1 && share) shares_[share->id] = share->columns.size();
      if (i == 1 && recursion) shares_[recursion->id] = recursion->columns.size();
      check(op.input(i), as_join(op, JoinMethod::NestedLoop) ? visible : outer);
      visible |= produced_set(op.input(i));
    }
    if (share || recursion) shares_.erase(share ? share->id : recursion->id);
    if (const auto* scan = op.as<SharedScan>()) {
      require(shares_.contains(scan->id), "no Share for scan", scan->id);
      for (const TableColumn& read : scan->columns) {
        require(read.position < shares_.at(scan->id), "no source for column", read.column.id);
      }
    }
    const bool sees_own = op.kind == OperatorKind::Map || op.kind == OperatorKind::TableScan ||
                          op.kind == OperatorKind::Insert;
    for_each_defined_column(op, [&](const Column& column) {
      require(types_.emplace(column.id, column.type).second, "second definition of", column.id);
      if (sees_own) visible.insert(column.id);
    });
    for_each_expression(op, [&](const ExpressionPtr& value) { check(*value, visible); });
    for_each_named_column(op, [&](const Column& column) { check_use(column, visible); });
  }

  std::string_view pass_;
  std::unordered_map<ColumnId, Type> types_;
  std::unordered_map<uint32_t, size_t> shares_;  ///< Those in scope, with their widths.
};

}  // namespace

void verify(const Query& query, std::string_view pass) { Verifier(pass).check(query); }

}  // namespace tine::planner
