#include <llvm-c/Core.h>

#include <string>
#include <utility>

#include "base/error.hpp"
#include "compiler/ir/builder.hpp"

namespace tine::compiler::ir {
namespace {

void set_branch_weights(LLVMContextRef context, LLVMValueRef branch, Hint hint) {
  constexpr std::string_view kKind = "prof";
  constexpr std::string_view kWeights = "branch_weights";
  const auto weight = [&](Hint heavy) {
    return LLVMConstInt(LLVMInt32TypeInContext(context), hint == heavy ? 2000 : 1, 0);
  };
  LLVMValueRef parts[] = {LLVMMDStringInContext(context, kWeights.data(), kWeights.size()),
                          weight(Hint::Likely), weight(Hint::Unlikely)};
  LLVMSetMetadata(branch, LLVMGetMDKindIDInContext(context, kKind.data(), kKind.size()),
                  LLVMMDNodeInContext(context, parts, 3));
}

/// `text` is the SQLSTATE, then the message.
void raise_fixed_error(const char* text) {
  constexpr size_t kCodeSize = 5;
  throw Error(SqlState({text, kCodeSize}), "{}", text + kCodeSize);
}

}  // namespace

LLVMOpaqueBuilder* Builder::cursor() {
  if (state(current_).ended) enter(block("unreachable"));
  return cursor_;
}

Label Builder::block(const char* name) {
  blocks_.push_back({LLVMCreateBasicBlockInContext(module_.context(), name)});
  return {static_cast<uint32_t>(blocks_.size() - 1)};
}

void Builder::enter(Label block) {
  if (state(block).entered) throw internal_error("a generated block is entered twice");
  if (!state(current_).ended) jump(block);
  state(block).entered = true;
  current_ = block;
  LLVMAppendExistingBasicBlock(function_, state(block).handle);
  LLVMPositionBuilderAtEnd(cursor_, state(block).handle);
}

/// A block's nearest dominator is the nearest common one of its predecessors. Back edges, the only
/// ones into a block that was entered, do not change it.
void Builder::add_edge(Label target) {
  BlockState& to = state(target);
  to.targeted = true;
  if (to.entered || !state(current_).reachable) return;
  Label common = current_;
  for (Label other = to.reachable ? to.dominator : common; other != common;) {
    Label& deeper = state(other).depth > state(common).depth ? other : common;
    deeper = state(deeper).dominator;
  }
  to.reachable = true;
  to.dominator = common;
  to.depth = state(common).depth + 1;
}

bool Builder::has_passed(Label block) const {
  if (!blocks_[current_.index].reachable) return block == current_;
  Label at = current_;
  while (blocks_[at.index].depth > blocks_[block.index].depth) at = blocks_[at.index].dominator;
  return at == block;
}

void Builder::jump(Label target) {
  LLVMBuilderRef at = cursor();
  LLVMBuildBr(at, state(target).handle);
  add_edge(target);
  state(current_).ended = true;
}

void Builder::branch(Value condition, Label if_true, Label if_false, Hint hint) {
  LLVMValueRef test = Operand(condition).as(*this, Kind::Bool).handle();
  LLVMBuilderRef at = cursor();
  LLVMValueRef branch = LLVMBuildCondBr(at, test, state(if_true).handle, state(if_false).handle);
  if (hint != Hint::None) set_branch_weights(module_.context(), branch, hint);
  add_edge(if_true);
  add_edge(if_false);
  state(current_).ended = true;
}

void Builder::jump_if(Value condition, Label target, Hint hint) {
  const Label rest = block();
  branch(condition, target, rest, hint);
  enter(rest);
}

Label Builder::placeholder() {
  cursor();
  const Label place = current_;
  enter(block());
  return place;
}

Value Builder::phi(Kind kind) { return {this, LLVMBuildPhi(cursor(), type_of(kind), ""), kind}; }

void Builder::add_incoming(Value phi, Value value, Label from) {
  LLVMValueRef handle = Operand(value).like(phi).handle();
  LLVMAddIncoming(phi.handle(), &handle, &state(from).handle, 1);
}

void Builder::if_then(Value condition, Body body, Hint hint) {
  if (condition.is_constant(0)) return;
  const Label taken = block("then");
  const Label done = block();
  branch(condition, taken, done, hint);
  enter(taken);
  body();
  enter(done);
}

void Builder::if_else(Value condition, Body if_true, Body if_false, Hint hint) {
  if (condition.is_constant(1)) return if_true();
  if (condition.is_constant(0)) return if_false();
  const Label first = block("then");
  const Label second = block("else");
  const Label done = block();
  branch(condition, first, second, hint);
  enter(first);
  if_true();
  if (!state(current_).ended) jump(done);
  enter(second);
  if_false();
  enter(done);
}

Value Builder::choose(Value condition, FunctionRef<Value()> if_true, FunctionRef<Value()> if_false,
                      Hint hint) {
  Phi result;
  if_else(condition, [&] { result.add(if_true()); }, [&] { result.add(if_false()); }, hint);
  return result.merge();
}

void Builder::loop(FunctionRef<void(Loop)> body) {
  const Loop loop{block("loop"), block("done")};
  enter(loop.next);
  ++open_loops_;
  body(loop);
  --open_loops_;
  if (!state(current_).ended) jump(loop.next);
  enter(loop.done);
}

void Builder::for_range(Operand begin, Value end, FunctionRef<void(Value, Loop)> body) {
  const Value first = begin.like(end);
  const Label head = block("for");
  const Loop loop{block("next"), block("done")};
  cursor();
  const Label before = current_;
  enter(head);
  const Value index = phi(end.kind());
  add_incoming(index, first, before);
  jump_if(index >= end, loop.done);
  ++open_loops_;
  body(index, loop);
  --open_loops_;
  enter(loop.next);
  add_incoming(index, index + 1, loop.next);
  jump(head);
  enter(loop.done);
}

void Builder::aside(Label block, Body body) {
  const Label resume = std::exchange(current_, block);
  LLVMAppendExistingBasicBlock(function_, state(block).handle);
  state(block).entered = true;
  cold_.push_back(block);
  LLVMPositionBuilderAtEnd(cursor_, state(block).handle);
  body();
  current_ = resume;
  LLVMPositionBuilderAtEnd(cursor_, state(resume).handle);
}

void Builder::leave(runtime::Status status) {
  LLVMBuildRet(cursor(), i64(static_cast<int64_t>(status)).handle());
  state(current_).ended = true;
}

Label Builder::failure_target() {
  if (handler_.exists()) return handler_;
  if (!failure_.exists()) {
    failure_ = block("failed");
    aside(failure_, [&] { leave(runtime::Status::Failed); });
  }
  return failure_;
}

void Builder::check(Value status) { jump_if(status != 0, failure_target(), Hint::Unlikely); }

Label Builder::error_block(SqlState state, std::string_view message) {
  const std::string text = std::string(state.code()).append(message);
  for (const FixedError& known : errors_) {
    if (known.handler == handler_ && known.text == text) return known.block;
  }
  const FixedError added{handler_, pool().add_string(text), block("error")};
  errors_.push_back(added);
  const Label target = failure_target();
  NativeFunction raise = native::AdapterOf<&raise_fixed_error>::describe();
  raise.may_fail = false;  // It always does.
  aside(added.block, [&] {
    call_native(raise, std::array{pointer(added.text.data())});
    jump(target);
  });
  // Whoever fails here later may come from anywhere.
  if (BlockState& to = this->state(target); !to.entered) {
    to.reachable = true;
    to.dominator = prologue();
    to.depth = 1;
  }
  return added.block;
}

void Builder::fail(SqlState state, std::string_view message) { jump(error_block(state, message)); }

void Builder::fail_if(Value condition, SqlState state, std::string_view message) {
  if (!condition.is_constant(0)) jump_if(condition, error_block(state, message), Hint::Unlikely);
}

Label Builder::on_failure(Label handler) { return std::exchange(handler_, handler); }

void Phi::add(Value value) {
  value.builder().cursor();
  incoming_.emplace_back(value, value.builder().current());
}

Value Phi::merge() const {
  const Value first = incoming_.front().first;
  if (incoming_.size() == 1) return first;
  const Value merged = first.builder().phi(first.kind());
  for (const auto& [value, from] : incoming_) first.builder().add_incoming(merged, value, from);
  return merged;
}

}  // namespace tine::compiler::ir
