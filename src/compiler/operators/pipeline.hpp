#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/function_ref.hpp"
#include "compiler/expressions/scope.hpp"
#include "compiler/ir/builder.hpp"

namespace tine::compiler {

/// A pipeline outlined for the morsel dispatcher: a function that processes one morsel, and a
/// closure over the values of the function that launches it.
class Pipeline {
 public:
  /// `source` is the address of a runtime::MorselSource.
  Pipeline(Scope& launcher, std::string_view name, ir::Value source);

  Scope& scope() { return *scope_; }
  ir::Value morsel() { return builder_->parameter(2); }
  ir::Value source() { return import(source_); }

  /// A value of the launching function, for use anywhere in this one.
  ir::Value import(ir::Value value);
  /// What `make` emitted, without branches, at the function's start when `key` was first given.
  ir::Value hoist(const void* key, FunctionRef<ir::Value()> make);
  /// Has `action` emit code for the end of each morsel. Only the first one for each key counts.
  void at_exit(const void* key, std::function<void(Scope&)> action);

  /// Emits the counting of one row. `report` emits what is done with the count of each morsel.
  void count(const void* key, std::function<void(Scope&, ir::Value)> report);

  /// Completes the function, and emits the code that runs it for all morsels.
  void launch();

 private:
  Scope& launcher_;
  ir::Value source_;
  std::optional<ir::Builder> builder_;
  std::optional<Scope> scope_;
  std::vector<std::pair<ir::Value, ir::Value>> captures_;  ///< There, and here.
  std::unordered_map<const void*, ir::Value> hoisted_;
  std::vector<std::pair<const void*, std::function<void(Scope&)>>> exit_actions_;
};

}  // namespace tine::compiler
