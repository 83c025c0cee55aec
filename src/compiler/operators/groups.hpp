#pragma once

#include <span>
#include <vector>

#include "compiler/operators/producer.hpp"
#include "compiler/operators/tuple_layout.hpp"

namespace tine::compiler {

/// The generated side of a runtime::GroupTable: one tuple for each distinct key.
class Groups {
 public:
  /// Emits what adds the rest of the second group to the first.
  using Combine = FunctionRef<void(Scope&, ir::Value into, ir::Value from)>;

  explicit Groups(Producer& producer);

  /// Add the keys first, and then what else a group holds.
  Field add_key(Type type, bool nullable);
  TupleLayout& layout() { return layout_; }
  std::span<const Field> keys() const { return keys_; }

  /// A table that is `shared` takes rows from all workers, and merges their groups in the end.
  void open(Scope& scope, double estimated_groups, bool shared, Combine combine);
  /// The group with these keys. A new one is all zeros but for them, and is shown to `if_new`.
  ir::Value find_or_insert(
      Scope& scope, std::span<const SqlValue> keys,
      FunctionRef<void(ir::Value group)> if_new = [](ir::Value) {}) const;
  /// Ends the input, and visits the groups as the source of a pipeline for `op`.
  void for_each(Scope& scope, const algebra::Operator& op, const Demand& demand,
                FunctionRef<void(Scope& row, ir::Value group)> body) const;
  void close(Scope& scope) const { producer_.close(scope, state_); }

  std::vector<SqlValue> load_keys(ir::Value group) const;

 private:
  const runtime::FunctionSlot* emit_merge_function(ir::Module& module, Combine combine) const;
  void require_keys(ir::Value group, std::span<const SqlValue> keys, ir::Block otherwise,
                    ir::Hint hint) const;

  Producer& producer_;
  TupleLayout layout_;
  std::vector<Field> keys_;
  ir::Value state_;
  ir::Value locals_;
  bool looks_for_runs_ = false;
};

}  // namespace tine::compiler
