#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "execution/plan.hpp"
#include "memory/scratch.hpp"
#include "parser/parser.hpp"
#include "parser/shape.hpp"

namespace tine::catalog {
struct Procedure;
}

namespace tine::execution {

/// A plan that one session uses again and again, without asking the shared cache each time.
class HeldPlan {
 public:
  /// Null if the plan must be looked up anew.
  const Plan* get(const SessionContext& session);
  const Plan& hold(PlanPtr plan, const SessionContext& session);

 private:
  PlanPtr plan_;
  uint64_t context_version_ = 0;
  int64_t sizes_checked_at_ = 0;
};

/// Gets one session's plans from the shared cache, or makes them.
class PlanSource {
 public:
  explicit PlanSource(SessionContext& session) : session_(session) {}

  /// For a statement that is run at once; null if it is not one that is planned. Its literals may
  /// have been lifted: `literals()` are then its parameters, and point into `text`.
  PlanPtr for_text(std::string_view text);
  Row literals() const { return literal_values_; }

  /// Likewise null for a utility statement.
  PlanPtr for_prepared(std::string_view text, std::span<const Type> declared);

  PlanPtr for_procedure(const catalog::Procedure& procedure);
  /// For a plan that has no text. The `name` must say all that `bind` depends on, apart from the
  /// catalog and the session's settings.
  PlanPtr for_name(std::string_view name,
                   FunctionRef<algebra::Statement(const binder::BindOptions&)> bind);

  /// Remembers short ones, since BEGIN and COMMIT take longer to parse than to run.
  parser::ParsedStatement parse_utility(std::string_view text);

 private:
  PlanPtr find_or_make(std::string_view text, PlanRequest request);

  SessionContext& session_;
  parser::Shape shape_;
  std::string key_;
  Scratch scratch_;
  std::vector<Datum> literal_values_;
  std::vector<parser::ParsedStatement> utilities_;
};

}  // namespace tine::execution
