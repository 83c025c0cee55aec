#pragma once

#include <span>

#include "server/connection.hpp"
#include "server/listener.hpp"
#include "server/options.hpp"
#include "server/thread_pool.hpp"

namespace tine::server {

/// Serves a database over PostgreSQL's wire protocol, with a thread for each connection.
class Server {
 public:
  /// Listens from here on.
  Server(engine::Database& database, const ServerOptions& options);

  const Listeners& listeners() const { return listeners_; }

  /// Serves until one of `stops` is readable or closed, then ends every connection and waits for
  /// them.
  void run(std::span<const int> stops);

 private:
  void accept_from(int listener);
  void end_connections();

  Shared shared_;
  Listeners listeners_;
  ThreadPool threads_;
};

}  // namespace tine::server
