#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "execution/plan_source.hpp"
#include "runtime/execution.hpp"

namespace tine::execution {

/// Gives a running statement what it finds it needs only as it goes: the procedures that it calls,
/// the tables that its foreign keys lead to, and the plans of their actions.
class StatementHost final : public runtime::Host {
 public:
  StatementHost(SessionContext& session, PlanSource& plans) : session_(session), plans_(plans) {}

  void begin_statement();

  const catalog::Catalog& catalog() override;
  runtime::Program& procedure(uint32_t object) override;
  void lock_table(uint32_t object) override;
  void take_key_action(runtime::Execution& outer, const catalog::Reference& key,
                       const Datum* new_key, runtime::RowFeed& rows) override;

 private:
  struct Callee {
    HeldPlan plan;
    runtime::Program* program = nullptr;
    uint64_t statement = 0;  ///< The last that called it, and so has its tables locked.
  };

  runtime::Program& prepare(Callee& callee, FunctionRef<PlanPtr()> find_plan);
  void lock(TableLock needed);
  void require_unchanged(TableLock lock) const;

  SessionContext& session_;
  PlanSource& plans_;
  uint64_t statement_ = 0;
  uint64_t catalog_version_ = 0;
  /// By the id of a procedure or a foreign key, with a high bit for a key's action on update.
  std::unordered_map<uint64_t, Callee> callees_;
};

}  // namespace tine::execution
