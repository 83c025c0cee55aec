#include "compiler/transactional/lookahead.hpp"

#include <algorithm>

#include "catalog/table.hpp"
#include "compiler/expressions/evaluate.hpp"

namespace tine::compiler {

void LookaheadPlanner::variable_from(uint32_t variable, algebra::ColumnId column) {
  changing_.insert(variable);
  if (const auto found = columns_.find(column); found != columns_.end())
    variable_at(variable, found->second);
}

void LookaheadPlanner::variables_change(const std::set<uint32_t>& variables) {
  for (const uint32_t variable : variables) {
    changing_.insert(variable);
    variables_.erase(variable);
  }
}

void LookaheadPlanner::offer(const algebra::IndexScan& scan, mvcc::Columns fetched) {
  if (scan.prefix.size() > runtime::Lookahead::kMostKeyParts) return;
  if (plan_ != nullptr && plan_->probe_count == runtime::Lookahead::kMostProbes) return;
  const auto varies = [&](const auto& key) { return position_of(*key).has_value(); };
  const auto known = [&](const auto& key) { return varies(key) || is_fixed(*key); };
  if (std::ranges::none_of(scan.prefix, varies) || !std::ranges::all_of(scan.prefix, known)) return;

  std::vector<KeyPart> parts;
  for (const algebra::ExpressionPtr& key : scan.prefix) {
    const std::optional<uint32_t> position = position_of(*key);
    parts.push_back({position.has_value(), position.value_or(fixed_.size())});
    if (!position) fixed_.push_back(key);
  }
  if (plan_ == nullptr) plan_ = builder_.pool().add(runtime::Lookahead{});
  plan_->probes[plan_->probe_count++] = {scan.index->tree.get(), fetched,
                                         builder_.pool().add_array(parts)};
}

ir::Value LookaheadPlanner::evaluate_fixed(Scope& scope) const {
  return spill_datums(builder_, evaluate_all(scope, fixed_));
}

std::optional<uint32_t> LookaheadPlanner::position_of(const algebra::Expression& key) const {
  using Kind = algebra::ExpressionKind;
  if (key.kind == Kind::Relabel) return position_of(*key.arguments[0]);
  if (key.kind != Kind::Column && key.kind != Kind::Variable) return std::nullopt;
  const auto& positions = key.kind == Kind::Column ? columns_ : variables_;
  const auto found = positions.find(key.index);
  return found != positions.end() ? std::optional(found->second) : std::nullopt;
}

bool LookaheadPlanner::is_fixed(const algebra::Expression& key) const {
  using Kind = algebra::ExpressionKind;
  if (key.kind == Kind::Relabel) return is_fixed(*key.arguments[0]);
  if (key.kind == Kind::Variable) return !changing_.contains(key.index);
  return key.kind == Kind::Constant || key.kind == Kind::Parameter;
}

}  // namespace tine::compiler
