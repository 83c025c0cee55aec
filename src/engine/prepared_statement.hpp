#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/execution/plan_source.hpp"
#include "engine/session.hpp"
#include "sql/parser.hpp"

namespace tine::engine {

/// A statement of one session, with a signature that stays as it is while plans come and go.
class PreparedStatement {
 public:
  PreparedStatement(SessionState& session, std::string_view text, std::span<const Type> declared);

  const std::string& text() const { return text_; }
  const Signature& signature() const { return signature_; }
  /// Null for a statement that is planned.
  const sql::ParsedStatement* utility() const { return utility_ ? &*utility_ : nullptr; }

  /// For the session's current catalog and settings.
  const Plan& plan(SessionState& session) {
    const Plan* held = plan_.get(session);
    return held ? *held : plan_again(session);
  }

 private:
  const Plan& plan_again(SessionState& session);

  std::string text_;
  Signature signature_;
  HeldPlan plan_;
  std::optional<sql::ParsedStatement> utility_;
};

}  // namespace tine::engine
