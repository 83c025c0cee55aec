#include "server/conversation.hpp"

#include "engine/commands/cursor.hpp"
#include "engine/prepared_statement.hpp"
#include "engine/session_state.hpp"
#include "server/backend.hpp"
#include "server/portal_writer.hpp"
#include "types/type_info.hpp"

namespace tine::server {
namespace {

using backend::Signal;
using engine::TransactionStatus;

Type declared_type(uint32_t oid) {
  if (oid == 0) return TypeId::Unknown;
  const std::optional<Type> type = type_from_oid(oid);
  if (!type) throw not_supported(fmt::format("the parameter type with OID {}", oid));
  return *type;
}

/// A client may open any number of named portals. Its first few work even when memory is full.
MemoryCharge charge_for_portal(const frontend::Bind& bind, size_t already_open) {
  constexpr size_t kUnchargedPortals = 16;
  constexpr size_t kBytesPerPortal = size_t{20} << 10;
  return MemoryCharge(kBytesPerPortal + bind.portal.size() + bind.parameters.size() * sizeof(Datum),
                      already_open < kUnchargedPortals ? kUnchargedBytes : 0);
}

/// After an error in these the client waits for ReadyForQuery; in the others, it sends a Sync.
bool is_answered_with_ready(const frontend::Message& message) {
  if (const auto* refused = std::get_if<frontend::Refused>(&message))
    return refused->type == 'Q' || refused->type == 'F';
  return std::holds_alternative<frontend::Query>(message) ||
         std::holds_alternative<frontend::Sync>(message) ||
         std::holds_alternative<frontend::FunctionCall>(message);
}

}  // namespace

void Conversation::run() {
  ready_for_query();
  while (true) {
    const frontend::Message message = next_message();
    if (std::holds_alternative<frontend::Terminate>(message)) return;
    if (skipping_to_sync_ && !std::holds_alternative<frontend::Sync>(message)) continue;
    const bool ends_exchange = is_answered_with_ready(message);
    skipping_to_sync_ = false;
    try {
      std::visit([this](const auto& known) { handle(known); }, message);
    } catch (...) {
      handle_failure(current_error());
      skipping_to_sync_ = !ends_exchange;
    }
    clear_and_trim(text_);
    if (ends_exchange) ready_for_query();
  }
}

frontend::Message Conversation::next_message() {
  wire_.trim();
  const auto limit = session_.state().settings->idle_in_transaction_timeout;
  const bool limited =
      limit.count() > 0 && session_.transaction_status() != TransactionStatus::Idle;
  std::optional<frontend::Message> message =
      wire_.read(limited ? Clock::now() + limit : kNoDeadline);
  if (!message) {
    throw Error(sqlstate::kIdleInTransactionTimeout,
                "terminating connection due to idle-in-transaction timeout");
  }
  return *std::move(message);
}

void Conversation::handle_failure(const Error& error) {
  session_.fail_transaction();
  if (wire_.failed() || error.state == sqlstate::kAdminShutdown) throw Error(error);
  backend::report(wire_.out, "ERROR", error, text_);
}

void Conversation::ready_for_query() {
  session_.report_settings([&](std::string_view name, std::string_view value) {
    backend::MessageWriter(wire_.out, 'S').string(name).string(value);
  });
  const TransactionStatus status = session_.transaction_status();
  if (status == TransactionStatus::Idle) unnamed_portal_->close();
  constexpr char kLetters[] = {'I', 'T', 'E'};
  backend::MessageWriter(wire_.out, 'Z').byte(kLetters[static_cast<size_t>(status)]);
  wire_.flush();
}

void Conversation::handle(const frontend::Query& query) {
  // COPY reads further messages, which overwrite this one.
  text_ = query.text;
  unnamed_statement_.reset();
  unnamed_portal_->close();
  ResultWriter writer(wire_, session_);
  session_.execute(text_, writer);
  session_.sync();
}

void Conversation::handle(const frontend::Parse& parse) {
  text_ = parse.text;
  auto& named = session_.state().prepared;
  if (parse.name.empty()) {
    unnamed_statement_.reset();
  } else if (named.contains(parse.name)) {
    throw Error(sqlstate::kDuplicatePreparedStatement, "prepared statement \"{}\" already exists",
                parse.name);
  }
  std::vector<Type> declared;
  declared.reserve(parse.parameter_oids.size());
  for (const uint32_t oid : parse.parameter_oids) declared.push_back(declared_type(oid));
  engine::PreparedPtr statement = session_.prepare(text_, declared);
  (parse.name.empty() ? unnamed_statement_ : named[std::string(parse.name)]) = std::move(statement);
  backend::signal(wire_.out, Signal::ParseComplete);
}

void Conversation::handle(const frontend::Bind& bind) {
  const engine::PreparedPtr& statement = find_statement(bind.statement);
  session_.refuse_in_failed_transaction(statement.get());
  if (bind.portal.empty()) {
    unnamed_portal_->bind(statement, bind, session_.environment());
  } else {
    engine::SessionState& state = session_.state();
    engine::commands::require_free_cursor_name(state, bind.portal);
    const auto portal = std::make_shared<Portal>(charge_for_portal(bind, state.cursors.size()));
    portal->name = bind.portal;
    portal->bind(statement, bind, session_.environment());
    engine::commands::add_cursor(state, portal);
  }
  backend::signal(wire_.out, Signal::BindComplete);
}

void Conversation::handle(const frontend::Describe& describe) {
  if (describe.target == frontend::Target::Portal) {
    const std::shared_ptr<engine::Cursor> portal = find_portal(describe.name);
    if (portal->signature().returns_rows) session_.refuse_in_failed_transaction(nullptr);
    return describe_rows(portal->signature(), Portal::formats_of(*portal));
  }
  const execution::StatementSignature& signature = find_statement(describe.name)->signature();
  if (signature.returns_rows) session_.refuse_in_failed_transaction(nullptr);
  backend::parameter_description(wire_.out, signature.parameters);
  describe_rows(signature, {});
}

void Conversation::describe_rows(const execution::StatementSignature& signature,
                                 const frontend::Formats& formats) {
  if (signature.returns_rows) {
    backend::row_description(wire_.out, signature.columns, formats);
  } else {
    backend::signal(wire_.out, Signal::NoData);
  }
}

void Conversation::handle(const frontend::Execute& execute) {
  // With a Sync right behind it, the statement is its whole transaction and can be retried.
  const auto autocommit =
      wire_.peek_type() == 'S' ? engine::Autocommit::AtOnce : engine::Autocommit::AtSync;
  const bool was_in_block = session_.transaction_status() != TransactionStatus::Idle;
  const std::shared_ptr<engine::Cursor> portal = find_portal(execute.portal);
  PortalWriter(wire_, session_, *portal, execute.row_limit).execute(autocommit);
  if (was_in_block && session_.transaction_status() == TransactionStatus::Idle)
    unnamed_portal_->close();
}

void Conversation::handle(const frontend::Close& close) {
  const bool is_portal = close.target == frontend::Target::Portal;
  if (close.name.empty()) {
    is_portal ? unnamed_portal_->close() : unnamed_statement_.reset();
  } else if (is_portal) {
    session_.state().cursors.erase(std::string(close.name));
  } else {
    session_.state().prepared.erase(std::string(close.name));
  }
  backend::signal(wire_.out, Signal::CloseComplete);
}

void Conversation::handle(const frontend::Sync& /*sync*/) { session_.sync(); }

void Conversation::handle(const frontend::Flush& /*flush*/) { wire_.flush(); }

void Conversation::handle(const frontend::FunctionCall& /*call*/) {
  throw not_supported("the protocol's fast-path function call");
}

void Conversation::handle(const frontend::Refused& refused) {
  const bool is_rest_of_failed_copy = refused.type == 'd';
  if (!is_rest_of_failed_copy) throw Error(refused.error);
}

const engine::PreparedPtr& Conversation::find_statement(std::string_view name) const {
  if (name.empty() && unnamed_statement_) return unnamed_statement_;
  const auto& named = session_.state().prepared;
  const auto found = named.find(name);
  if (found == named.end()) throw engine::missing_statement(name);
  return found->second;
}

std::shared_ptr<engine::Cursor> Conversation::find_portal(std::string_view name) const {
  if (name.empty() && unnamed_portal_->is_open()) return unnamed_portal_;
  const auto& named = session_.state().cursors;
  const auto found = named.find(name);
  if (found == named.end())
    throw Error(sqlstate::kInvalidCursorName, "portal \"{}\" does not exist", name);
  return found->second;
}

}  // namespace tine::server
