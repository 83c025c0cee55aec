#pragma once

#include <memory>
#include <string_view>

#include "engine/session.hpp"
#include "server/portal.hpp"
#include "server/wire.hpp"

namespace tine::server {

/// Answers an authenticated client's messages.
class Conversation {
 public:
  Conversation(Wire& wire, engine::Session& session) : wire_(wire), session_(session) {}

  /// Returns when the client says goodbye; throws whatever else ends the connection.
  void run();

 private:
  frontend::Message next_message();
  void handle_failure(const Error& error);
  void ready_for_query();

  void handle(const frontend::Query& query);
  void handle(const frontend::Parse& parse);
  void handle(const frontend::Bind& bind);
  void handle(const frontend::Describe& describe);
  void handle(const frontend::Execute& execute);
  void handle(const frontend::Close& close);
  void handle(const frontend::Sync& sync);
  void handle(const frontend::Flush& flush);
  void handle(const frontend::FunctionCall& call);
  void handle(const frontend::Refused& refused);
  /// The rest of a COPY that has failed.
  void handle(const auto& /*ignored*/) {}

  const engine::PreparedPtr& find_statement(std::string_view name) const;
  /// Shared, because running a portal may close it.
  std::shared_ptr<engine::Cursor> find_portal(std::string_view name) const;
  void describe_rows(const execution::StatementSignature& signature,
                     const frontend::Formats& formats);

  Wire& wire_;
  engine::Session& session_;
  ChargedString text_;  ///< What an error's position refers to.
  engine::PreparedPtr unnamed_statement_;
  const std::shared_ptr<Portal> unnamed_portal_ = std::make_shared<Portal>();
  bool skipping_to_sync_ = false;
};

}  // namespace tine::server
