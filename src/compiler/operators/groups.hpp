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
  TupleField add_key(Type type, bool nullable);
  TupleLayout& layout() { return layout_; }
  std::span<const TupleField> keys() const { return keys_; }

  /// Before open(), if groups list their rows. Each then gets all of a worker's rows in one list.
  void collect_rows() { collects_ = true; }

  /// A table that is `shared` takes rows from all workers, and merges their groups in the end.
  void open(Scope& scope, double estimated_groups, bool shared, Combine combine);
  /// A group with these keys to add a row to. A new one is all zeros but for them, and there may
  /// be others with the same keys, with which it is combined later.
  ir::Value group_for(Scope& scope, std::span<const SqlValue> keys) const;
  /// For a table that is not shared and gets no group_for(): the one group with these keys. If it
  /// is new, `if_new` sees it first.
  ir::Value find_or_insert(Scope& scope, std::span<const SqlValue> keys,
                           FunctionRef<void(ir::Value group)> if_new) const;
  /// Ends the input, and visits the groups as the source of a pipeline for `op`.
  void for_each(Scope& scope, const algebra::Operator& op, const Demand& demand,
                FunctionRef<void(Scope& row, ir::Value group)> body) const;
  void close(Scope& scope) const { producer_.close(scope, state_); }

  std::vector<SqlValue> load_keys(ir::Value group) const;

 private:
  const runtime::FunctionSlot* emit_merge_function(ir::Module& module, Combine combine) const;
  ir::Value hash(ir::Builder& b, std::span<const SqlValue> keys) const;
  void start_group(Scope& scope, ir::Value group, std::span<const SqlValue> keys) const;
  ir::Value find_by_small_key(Scope& scope, const SqlValue& key) const;

  ir::Value stage(Scope& scope, ir::Value local, std::span<const SqlValue> keys) const;
  void require_keys(ir::Value group, std::span<const SqlValue> keys, ir::Label otherwise,
                    ir::Hint hint) const;

  Producer& producer_;
  TupleLayout layout_;
  std::vector<TupleField> keys_;
  ir::Value state_;
  ir::Value locals_;
  bool has_many_ = false;
  bool has_small_keys_ = false;
  bool collects_ = false;
  const runtime::FunctionSlot* merge_ = nullptr;
};

}  // namespace tine::compiler
