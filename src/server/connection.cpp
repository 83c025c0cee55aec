#include "server/connection.hpp"

#include "base/bytes.hpp"
#include "base/scope_exit.hpp"
#include "catalog/scram.hpp"
#include "engine/session.hpp"
#include "engine/session_state.hpp"
#include "server/backend.hpp"
#include "server/conversation.hpp"
#include "server/login.hpp"
#include "server/wire.hpp"

namespace tine::server {
namespace {

void serve_session(Shared& shared, Wire& wire, Clients::Handle client, const Login& login) {
  engine::Session session(shared.database, {login.user});
  const uint32_t id = session.state().id;
  const auto secret = ByteReader(catalog::random_bytes(sizeof(uint32_t))).get<uint32_t>();
  shared.clients.attach_session(client, id, secret, session.interrupt());
  const ScopeExit detach([&] { shared.clients.detach_session(client); });

  for (const auto& [name, value] : login.settings) session.set(name, value);
  backend::MessageWriter(wire.out, 'K').u32(id).u32(secret);
  Conversation(wire, session).run();
}

}  // namespace

void serve_connection(Shared& shared, Wire& wire, Clients::Handle client) noexcept {
  try {
    if (const std::optional<Login> login = log_in(shared, wire))
      serve_session(shared, wire, client, *login);
  } catch (...) {
    wire.say_goodbye(
        shared.clients.dropping_all()
            ? Error(sqlstate::kAdminShutdown, "terminating connection due to administrator command")
            : current_error());
  }
}

}  // namespace tine::server
