#include "server/listener.hpp"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <cerrno>

#include "base/error.hpp"
#include "base/scope_exit.hpp"

namespace tine::server {
namespace {

constexpr int kListenerFlags = SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK;

void set_option(int socket, int level, int option, int value = 1) {
  setsockopt(socket, level, option, &value, sizeof value);
}

bool is_loopback(const addrinfo& address) {
  if (address.ai_family == AF_INET6)
    return IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<sockaddr_in6*>(address.ai_addr)->sin6_addr);
  const in_addr host = reinterpret_cast<sockaddr_in*>(address.ai_addr)->sin_addr;
  return ntohl(host.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

/// It lies at the same place in the addresses of both families.
in_port_t& port_of(const addrinfo& address) {
  return reinterpret_cast<sockaddr_in*>(address.ai_addr)->sin_port;
}

}  // namespace

Listeners::Listeners(const ServerOptions& options) : port_(options.port) {
  listen_on_host(options);
  if (!options.socket_directory.empty()) listen_in_directory(options.socket_directory);
}

Listeners::~Listeners() {
  if (!socket_path_.empty()) unlink(socket_path_.c_str());
}

void Listeners::listen_on_host(const ServerOptions& options) {
  const addrinfo hints{.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM};
  addrinfo* addresses = nullptr;
  if (const int code = getaddrinfo(options.host.c_str(), "0", &hints, &addresses); code != 0) {
    throw Error(sqlstate::kInvalidParameterValue, "could not resolve host \"{}\": {}", options.host,
                gai_strerror(code));
  }
  const ScopeExit release([&] { freeaddrinfo(addresses); });
  for (const addrinfo* address = addresses; address; address = address->ai_next) {
    if (options.authentication == Authentication::Trust && !is_loopback(*address)) {
      throw Error(sqlstate::kInvalidAuthorization, "--auth trust is refused on \"{}\"",
                  options.host)
          .with_hint("It admits anybody who can connect, so it is for loopback addresses only.");
    }
  }
  for (addrinfo* address = addresses; address; address = address->ai_next) {
    FileDescriptor listener(socket(address->ai_family, kListenerFlags, 0));
    set_option(listener.get(), SOL_SOCKET, SO_REUSEADDR);
    if (address->ai_family == AF_INET6) set_option(listener.get(), IPPROTO_IPV6, IPV6_V6ONLY);
    port_of(*address) = htons(port_);
    if (listener && bind(listener.get(), address->ai_addr, address->ai_addrlen) == 0 &&
        listen(listener.get(), SOMAXCONN) == 0 &&
        getsockname(listener.get(), address->ai_addr, &address->ai_addrlen) == 0) {
      port_ = ntohs(port_of(*address));
      sockets_.push_back(std::move(listener));
    } else if (errno == EADDRINUSE || (sockets_.empty() && !address->ai_next)) {
      // Else it is one address of several, of a family that this machine may lack.
      throw system_error(fmt::format("listen on {} port {}", options.host, port_));
    }
  }
}

void Listeners::listen_in_directory(const std::string& directory) {
  std::string path = fmt::format("{}/.s.PGSQL.{}", directory, port_);
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.size() >= sizeof address.sun_path)
    throw Error(sqlstate::kInvalidParameterValue, "the socket path \"{}\" is too long", path);
  path.copy(address.sun_path, path.size());
  const auto* generic = reinterpret_cast<const sockaddr*>(&address);

  // A killed server leaves its socket behind; one that answers is somebody else's.
  const FileDescriptor probe(socket(AF_UNIX, kListenerFlags, 0));
  struct stat status;
  if (lstat(path.c_str(), &status) == 0 && S_ISSOCK(status.st_mode) &&
      connect(probe.get(), generic, sizeof address) != 0 && errno == ECONNREFUSED)
    unlink(path.c_str());

  FileDescriptor listener(socket(AF_UNIX, kListenerFlags, 0));
  if (!listener || bind(listener.get(), generic, sizeof address) != 0 ||
      listen(listener.get(), SOMAXCONN) != 0)
    throw system_error(fmt::format("listen on \"{}\"", path));
  // Other users may connect too; they need a password, as over TCP.
  chmod(path.c_str(), 0777);
  socket_path_ = std::move(path);
  sockets_.push_back(std::move(listener));
}

FileDescriptor Listeners::accept(int listener) {
  FileDescriptor client(accept4(listener, nullptr, nullptr, SOCK_CLOEXEC));
  if (!client) return client;
  // A peer whose machine vanishes is noticed in about two minutes. Unix sockets ignore all this.
  set_option(client.get(), IPPROTO_TCP, TCP_NODELAY);
  set_option(client.get(), SOL_SOCKET, SO_KEEPALIVE);
  set_option(client.get(), IPPROTO_TCP, TCP_KEEPIDLE, 60);
  set_option(client.get(), IPPROTO_TCP, TCP_KEEPINTVL, 10);
  set_option(client.get(), IPPROTO_TCP, TCP_KEEPCNT, 6);
  return client;
}

}  // namespace tine::server
