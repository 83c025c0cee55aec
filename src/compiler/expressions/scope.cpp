#include "compiler/expressions/scope.hpp"

#include <fmt/core.h>

#include <cstddef>
#include <utility>

#include "base/error.hpp"
#include "runtime/execution.hpp"
#include "runtime/pipeline.hpp"

namespace tine::compiler {
namespace {

void mark_scratch(const Scratch& scratch, Scratch::Mark& mark) noexcept { mark = scratch.mark(); }

void rewind_scratch(Scratch& scratch, const Scratch::Mark& mark) noexcept {
  if (scratch.mark().next != mark.next) scratch.rewind(mark);
}

}  // namespace

Scope::Scope(ir::Builder& builder, ir::Value worker) : builder_(builder), worker_(worker) {}

Scope::Scope(Scope* outer)
    : lookahead(outer->lookahead),
      memo_count(outer->memo_count),
      outer_(outer),
      root_(outer->root_),
      builder_(outer->builder_),
      worker_(outer->worker_) {}

ir::Value Scope::execution() const {
  return builder_.load_fixed(ir::Kind::Ptr, worker_, offsetof(runtime::Worker, execution));
}

ir::Value Scope::context() const { return execution() + runtime::Execution::context_offset(); }

ir::Value Scope::context(size_t offset) const {
  return builder_.load(ir::Kind::Ptr, context(), offset);
}

ir::Value Scope::retained() const { return worker_ + offsetof(runtime::Worker, retained); }

ir::Value Scope::scratch() {
  ++root_->scratch_uses_;
  return worker_ + offsetof(runtime::Worker, scratch);
}

void Scope::define(algebra::ColumnId column, const SqlValue& value) { columns_[column] = {value}; }

void Scope::define_lazily(algebra::ColumnId column, Loader load) {
  columns_[column] = {.load = std::move(load)};
}

bool Scope::defines(algebra::ColumnId column) const {
  return columns_.contains(column) || (outer_ != nullptr && outer_->defines(column));
}

SqlValue Scope::column(algebra::ColumnId column) {
  const auto found = columns_.find(column);
  if (found == columns_.end()) {
    if (outer_ != nullptr) return outer_->column(column);
    throw internal_error(fmt::format("column {} is used where it is not defined", column));
  }
  Binding& binding = found->second;
  if (binding.load && !(binding.loaded_in.exists() && builder_.has_passed(binding.loaded_in))) {
    binding.value = binding.load();
    binding.loaded_in = builder_.current();
  }
  return binding.value;
}

void Scope::define_variable(uint32_t index, Loader load) { variables_[index] = std::move(load); }

SqlValue Scope::variable(uint32_t index) const {
  if (const auto found = variables_.find(index); found != variables_.end()) return found->second();
  if (outer_ != nullptr) return outer_->variable(index);
  throw internal_error(fmt::format("variable {} is used where it is not defined", index));
}

SqlValue Scope::parameter(uint32_t index, Type type) const {
  // Loaded once, before anything else, and so never inside a loop.
  SqlValue& value = root_->parameters_[index];
  if (!value.value.exists() || value.type != type) {
    builder_.fill(builder_.prologue(), [&] {
      value = load_datum(type, true, context(offsetof(runtime::Context, parameters)), index);
    });
  }
  return value;
}

ScratchLoop::ScratchLoop(Scope& scope)
    : root_(*scope.root_),
      uses_before_(root_.scratch_uses_),
      before_(scope.builder().placeholder()) {}

ScratchLoop::~ScratchLoop() {
  if (root_.scratch_uses_ == uses_before_ || !iteration_.exists()) return;
  ir::Builder& b = root_.builder();
  const ir::Value mark = b.stack(sizeof(Scratch::Mark));
  b.fill(before_, [&] { b.call<&mark_scratch>(root_.scratch(), mark); });
  b.fill(iteration_, [&] { b.call<&rewind_scratch>(root_.scratch(), mark); });
}

void ScratchLoop::begin_iteration() { iteration_ = root_.builder().placeholder(); }

void poll_interrupt(Scope& scope) {
  ir::Builder& b = scope.builder();
  const ir::Value interrupt = scope.context(offsetof(runtime::Context, interrupt));
  b.if_then(
      b.load_atomic(ir::Kind::I32, interrupt) != 0,
      [&] { b.call<&runtime::check_interrupt>(scope.worker()); }, ir::Hint::Unlikely);
}

}  // namespace tine::compiler
