#include "server/clients.hpp"

#include <poll.h>
#include <sys/socket.h>

#include <utility>

#include "base/error.hpp"

namespace tine::server {
namespace {

Error too_many_clients(size_t limit) {
  return Error(sqlstate::kTooManyConnections, "sorry, too many clients already")
      .with_detail(fmt::format("The server takes {}; see its option --max-connections.", limit));
}

}  // namespace

Clients::Handle Clients::add(int socket) {
  const std::lock_guard lock(mutex_);
  if (clients_.size() >= max_sessions_ + kMaxArriving) throw too_many_clients(max_sessions_);
  return clients_.insert(clients_.end(), {socket});
}

void Clients::attach_session(Handle client, uint32_t session, uint32_t secret,
                             Interrupt& interrupt) {
  const std::lock_guard lock(mutex_);
  if (sessions_ >= max_sessions_) throw too_many_clients(max_sessions_);
  ++sessions_;
  *client = {client->socket, &interrupt, session, secret};
}

void Clients::detach_session(Handle client) {
  const std::lock_guard lock(mutex_);
  --sessions_;
  client->interrupt = nullptr;
}

void Clients::remove(Handle client) {
  const std::lock_guard lock(mutex_);
  clients_.erase(client);
}

void Clients::cancel(uint32_t session, uint32_t secret) {
  const std::lock_guard lock(mutex_);
  for (const Client& client : clients_) {
    if (client.interrupt && client.session == session && client.secret == secret &&
        !client.interrupt->raised())
      client.interrupt->raise(Interrupt::Reason::Canceled);
  }
}

void Clients::drop_vanished() {
  const std::lock_guard lock(mutex_);
  for (Client& client : clients_) {
    pollfd state{client.socket, POLLRDHUP, 0};
    if (poll(&state, 1, 0) > 0 && std::exchange(client.hung_up, true)) drop(client, SHUT_RD);
  }
}

void Clients::drop_all() {
  const std::lock_guard lock(mutex_);
  // At first a client can still be told why; a second call also ends waits for it to read.
  const int direction = std::exchange(dropping_all_, true) ? SHUT_RDWR : SHUT_RD;
  for (const Client& client : clients_) drop(client, direction);
}

bool Clients::dropping_all() const {
  const std::lock_guard lock(mutex_);
  return dropping_all_;
}

bool Clients::empty() const {
  const std::lock_guard lock(mutex_);
  return clients_.empty();
}

void Clients::drop(const Client& client, int direction) {
  if (client.interrupt) client.interrupt->raise(Interrupt::Reason::Shutdown);
  shutdown(client.socket, direction);
}

}  // namespace tine::server
