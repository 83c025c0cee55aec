#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <unordered_map>
#include <vector>

#include "algebra/sources.hpp"
#include "compiler/expressions/scope.hpp"
#include "runtime/scan/lookahead.hpp"

namespace tine::compiler {

/// Plans the runtime::Lookahead of a loop over rows of Datums. While the loop's body is translated
/// it is in the Scope, and the index look-ups there offer themselves to it.
class LookaheadPlanner {
 public:
  explicit LookaheadPlanner(ir::Builder& builder) : builder_(builder) {}

  void column_at(algebra::ColumnId column, uint32_t position) { columns_[column] = position; }
  void variable_at(uint32_t variable, uint32_t position) { variables_[variable] = position; }
  /// The loop sets `variable` to `column`, which need not be one of the rows'.
  void variable_from(uint32_t variable, algebra::ColumnId column);
  /// The body of the loop assigns these.
  void variables_change(const std::set<uint32_t>& variables);

  /// Takes a look-up of a whole unique key, if the rows give that key.
  void offer(const algebra::IndexScan& scan, mvcc::Columns fetched);

  /// Null if it took none.
  const runtime::Lookahead* plan() const { return plan_; }
  /// Emits code without branches that gives the array of the fixed values.
  ir::Value evaluate_fixed(Scope& scope) const;

 private:
  using KeyPart = runtime::Lookahead::KeyPart;

  std::optional<uint32_t> position_of(const algebra::Expression& key) const;
  bool is_fixed(const algebra::Expression& key) const;

  ir::Builder& builder_;
  runtime::Lookahead* plan_ = nullptr;
  std::unordered_map<algebra::ColumnId, uint32_t> columns_;
  std::unordered_map<uint32_t, uint32_t> variables_;
  std::set<uint32_t> changing_;
  algebra::Expressions fixed_;
};

}  // namespace tine::compiler
