#pragma once

#include <optional>
#include <string>

#include "server/clients.hpp"
#include "server/options.hpp"
#include "server/tls.hpp"

namespace tine::engine {
class Database;
}

namespace tine::server {

class Wire;

/// What all connections of a server share.
struct Shared {
  engine::Database& database;
  const ServerOptions options;
  const std::optional<TlsContext> tls;
  const std::string secret;  ///< Random, for the decoy salts of unknown roles.
  Clients clients;
};

/// Serves one connection from its first byte to its last, and rolls back what it leaves open.
void serve_connection(Shared& shared, Wire& wire, Clients::Handle client) noexcept;

}  // namespace tine::server
