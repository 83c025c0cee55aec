#include "server/transport.hpp"

#include <fcntl.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <climits>

#include "base/error.hpp"

namespace tine::server {
namespace {

Error client_gone() { return {sqlstate::kConnectionFailure, "connection to client lost"}; }

bool await_socket(int socket, short readiness, Clock::time_point deadline) {
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
  pollfd wanted{socket, readiness, 0};
  return left > 0 && poll(&wanted, 1, static_cast<int>(std::min<int64_t>(left, INT_MAX))) != 0;
}

int clamped_size(size_t size) { return static_cast<int>(std::min<size_t>(size, INT_MAX)); }

}  // namespace

template <class Attempt>
size_t Transport::transfer(Attempt attempt, short readiness, Clock::time_point deadline) {
  while (true) {
    if (tls_) ERR_clear_error();
    const ssize_t moved = attempt();
    if (moved > 0) return moved;
    if (tls_) {
      const int reason = SSL_get_error(tls_.get(), static_cast<int>(moved));
      // OpenSSL forbids a close_notify after these.
      if (reason == SSL_ERROR_SSL || reason == SSL_ERROR_SYSCALL)
        SSL_set_quiet_shutdown(tls_.get(), 1);
      if (reason != SSL_ERROR_WANT_READ && reason != SSL_ERROR_WANT_WRITE) throw client_gone();
      readiness = reason == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    } else if (moved == 0 || (errno != EAGAIN && errno != EINTR)) {
      throw client_gone();
    }
    if (!await_socket(socket(), readiness, deadline) && Clock::now() >= deadline) return 0;
  }
}

size_t Transport::read(std::span<char> into, Clock::time_point deadline) {
  // Without a deadline the read itself blocks, which saves two system calls a round trip.
  const int flags = deadline == kNoDeadline ? 0 : MSG_DONTWAIT;
  const auto attempt = [&]() -> ssize_t {
    return tls_ ? SSL_read(tls_.get(), into.data(), clamped_size(into.size()))
                : recv(socket(), into.data(), into.size(), flags);
  };
  return transfer(attempt, POLLIN, deadline);
}

size_t Transport::write(std::string_view bytes, Clock::time_point deadline) {
  const auto attempt = [&]() -> ssize_t {
    return tls_ ? SSL_write(tls_.get(), bytes.data(), clamped_size(bytes.size()))
                : send(socket(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  };
  return transfer(attempt, POLLOUT, deadline);
}

void Transport::start_tls(const TlsContext& context) {
  if (fcntl(socket(), F_SETFL, O_NONBLOCK) != 0) throw system_error("start TLS");
  tls_ = context.accept(socket());
}

bool Transport::peer_is_owner() const {
  int domain = 0;
  socklen_t size = sizeof domain;
  if (getsockopt(socket(), SOL_SOCKET, SO_DOMAIN, &domain, &size) != 0 || domain != AF_UNIX)
    return false;
  ucred peer{};
  size = sizeof peer;
  return getsockopt(socket(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
}

}  // namespace tine::server
