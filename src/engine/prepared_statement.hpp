#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/session.hpp"
#include "execution/executor.hpp"
#include "execution/plan_source.hpp"
#include "parser/parser.hpp"

namespace tine::engine {

/// A statement of one session, with a signature that stays as it is while plans come and go.
class PreparedStatement {
 public:
  PreparedStatement(SessionState& session, std::string_view text, std::span<const Type> declared);

  const std::string& text() const { return text_; }
  const execution::StatementSignature& signature() const { return signature_; }
  /// Null for a statement that is planned.
  const parser::ParsedStatement* utility() const { return utility_ ? &*utility_ : nullptr; }
  /// False only for a query that changes and locks nothing.
  bool may_write() const { return may_write_; }

  /// As part of a statement that the session has begun.
  execution::Completion run(SessionState& session, Row parameters,
                            execution::ResultHandler& handler, execution::Ending ending);

  /// For the session's current catalog and settings.
  const execution::Plan& plan(SessionState& session) {
    const execution::Plan* held = plan_.get(session);
    return held ? *held : plan_again(session);
  }

 private:
  const execution::Plan& plan_again(SessionState& session);

  std::string text_;
  execution::StatementSignature signature_;
  bool may_write_ = true;
  execution::HeldPlan plan_;
  std::optional<parser::ParsedStatement> utility_;
};

// Drivers that cache statements know these two by their routines, and prepare the text again.
Error missing_statement(std::string_view name);
Error changed_result_type();

}  // namespace tine::engine
