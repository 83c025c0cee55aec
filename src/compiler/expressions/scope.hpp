#pragma once

#include <cstdint>
#include <functional>
#include <unordered_map>

#include "algebra/expression.hpp"
#include "compiler/expressions/sql_value.hpp"
#include "compiler/ir/builder.hpp"

namespace tine::compiler {

class LookaheadPlanner;

/// What expressions can refer to at some place of a generated function.
class Scope {
 public:
  using Loader = std::function<SqlValue()>;

  /// The outermost scope of a function. `worker` is the address of its runtime::Worker.
  Scope(ir::Builder& builder, ir::Value worker);
  /// Sees all that `outer` has, and hides what it defines again.
  explicit Scope(Scope* outer);
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;

  ir::Builder& builder() const { return builder_; }
  ir::Value worker() const { return worker_; }
  ir::Value execution() const;
  /// The address of the runtime::Context.
  ir::Value context() const;
  /// The pointer at `offset` in runtime::Context.
  ir::Value context(size_t offset) const;
  /// Worker::retained, for persist().
  ir::Value retained() const;
  /// Worker::scratch. Asking for it tells the enclosing ScratchLoops that they have something to
  /// take back.
  ir::Value scratch();

  /// A later definition replaces an earlier one.
  void define(algebra::ColumnId column, const SqlValue& value);
  /// `load` runs where the column is first used, and again on paths that have not passed there.
  void define_lazily(algebra::ColumnId column, Loader load);
  bool defines(algebra::ColumnId column) const;
  SqlValue column(algebra::ColumnId column);

  /// Of a procedure. `load` runs at each use.
  void define_variable(uint32_t index, Loader load);
  SqlValue variable(uint32_t index) const;
  SqlValue parameter(uint32_t index, Type type) const;

  /// That of the innermost loop that can prefetch for index look-ups, if any.
  LookaheadPlanner* lookahead = nullptr;
  /// Counts the program's runtime::Memos. Null where none may be used: they pay only over many
  /// rows, and rely on a string that is not transient keeping its address until the statement ends.
  uint32_t* memo_count = nullptr;

 private:
  friend class ScratchLoop;

  struct Binding {
    SqlValue value;
    Loader load;
    ir::Label loaded_in;
  };

  Scope* outer_ = nullptr;
  Scope* root_ = this;
  ir::Builder& builder_;
  ir::Value worker_;
  uint32_t scratch_uses_ = 0;                          ///< Counted in the root.
  std::unordered_map<uint32_t, SqlValue> parameters_;  ///< In the root.
  std::unordered_map<algebra::ColumnId, Binding> columns_;
  std::unordered_map<uint32_t, Loader> variables_;
};

/// Keeps computed strings from piling up: each iteration of a loop takes back those of the one
/// before. It emits nothing if the loop computes none.
///
///     ScratchLoop strings(scope);   // before the loop; lives until its body is generated
///     b.loop([&](ir::Loop loop) { strings.begin_iteration(); ... });
class ScratchLoop {
 public:
  explicit ScratchLoop(Scope& scope);
  ScratchLoop(const ScratchLoop&) = delete;
  ScratchLoop& operator=(const ScratchLoop&) = delete;
  ~ScratchLoop();

  void begin_iteration();

 private:
  Scope& root_;
  uint32_t uses_before_;
  ir::Label before_;
  ir::Label iteration_;
};

/// Fails the statement if it was cancelled or has timed out. For loops that may run long.
void poll_interrupt(Scope& scope);

}  // namespace tine::compiler
