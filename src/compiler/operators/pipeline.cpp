#include "compiler/operators/pipeline.hpp"

#include <algorithm>
#include <utility>

#include "runtime/pipeline.hpp"

namespace tine::compiler {
namespace {

constexpr size_t kCaptureSize = 8;

}  // namespace

Pipeline::Pipeline(Scope& launcher, std::string_view name, ir::Value source)
    : launcher_(launcher), source_(source) {
  const auto parameters = {ir::Kind::Ptr, ir::Kind::Ptr, ir::Kind::I64};
  builder_.emplace(launcher.builder().module(), name, parameters);
  scope_.emplace(*builder_, builder_->parameter(0));
  scope_->memo_count = launcher.memo_count;
}

ir::Value Pipeline::import(ir::Value value) {
  for (const auto& [there, here] : captures_) {
    if (there.handle() == value.handle()) return here;
  }
  ir::Builder& b = *builder_;
  b.fill(b.prologue(), [&] {
    const ir::Value here = b.load(value.kind(), b.parameter(1), captures_.size() * kCaptureSize);
    captures_.emplace_back(value, here);
  });
  return captures_.back().second;
}

ir::Value Pipeline::hoist(const void* key, FunctionRef<ir::Value()> make) {
  ir::Value& value = hoisted_[key];
  if (!value.exists()) builder_->fill(builder_->prologue(), [&] { value = make(); });
  return value;
}

void Pipeline::at_exit(const void* key, std::function<void(Scope&)> action) {
  const auto has_key = [&](const auto& known) { return known.first == key; };
  if (std::ranges::none_of(exit_actions_, has_key))
    exit_actions_.emplace_back(key, std::move(action));
}

void Pipeline::count(const void* key, std::function<void(Scope&, ir::Value)> report) {
  ir::Builder& b = *builder_;
  const ir::Value counter = hoist(key, [&] {
    const ir::Value address = b.stack(sizeof(int64_t));
    b.store(b.i64(0), address);
    return address;
  });
  b.store(b.load(ir::Kind::I64, counter) + 1, counter);
  at_exit(key, [&b, counter, report = std::move(report)](Scope& end) {
    report(end, b.load(ir::Kind::I64, counter));
  });
}

void Pipeline::launch() {
  for (const auto& [key, action] : exit_actions_) action(*scope_);
  const runtime::FunctionSlot* function = builder_->slot();
  scope_.reset();
  builder_.reset();

  ir::Builder& b = launcher_.builder();
  const ir::Value closure = b.stack((captures_.size() + 1) * kCaptureSize);
  for (size_t i = 0; i < captures_.size(); ++i)
    b.store(captures_[i].first, closure, i * kCaptureSize);
  b.call<&runtime::run_pipeline>(launcher_.worker(), function, source_, closure);
}

}  // namespace tine::compiler
