#include "server/server.hpp"

#include <poll.h>

#include <cerrno>
#include <csignal>
#include <memory>
#include <thread>

#include "base/scope_exit.hpp"
#include "catalog/scram.hpp"
#include "server/wire.hpp"

namespace tine::server {
namespace {

constexpr std::chrono::milliseconds kSweepInterval{500};
constexpr std::chrono::milliseconds kFarewellTime{1000};
constexpr std::chrono::milliseconds kShortWait{10};
constexpr size_t kSecretBytes = 32;

std::optional<TlsContext> tls_for(const ServerOptions& options) {
  if (options.tls_certificate.empty() && options.tls_key.empty()) return std::nullopt;
  if (options.tls_certificate.empty() || options.tls_key.empty())
    throw Error(sqlstate::kInvalidParameterValue, "TLS needs both a certificate and its key");
  return TlsContext(options.tls_certificate, options.tls_key);
}

}  // namespace

Server::Server(engine::Database& database, const ServerOptions& options)
    : shared_{database, options, tls_for(options), catalog::random_bytes(kSecretBytes),
              Clients(options.max_connections)},
      listeners_(options) {
  // OpenSSL writes to sockets without MSG_NOSIGNAL.
  std::signal(SIGPIPE, SIG_IGN);
}

void Server::run(std::span<const int> stops) {
  const ScopeExit finish([this] { end_connections(); });
  std::vector<pollfd> watched;
  for (const int stop : stops) watched.push_back({stop, POLLIN, 0});
  for (const FileDescriptor& listener : listeners_.sockets())
    watched.push_back({listener.get(), POLLIN, 0});

  Clock::time_point next_sweep;
  while (true) {
    if (poll(watched.data(), watched.size(), kSweepInterval.count()) > 0) {
      for (size_t i = 0; i < watched.size(); ++i) {
        if (watched[i].revents == 0) continue;
        if (i < stops.size()) return;
        accept_from(watched[i].fd);
      }
    }
    if (Clock::now() >= next_sweep) {
      shared_.clients.drop_vanished();
      next_sweep = Clock::now() + kSweepInterval;
    }
  }
}

void Server::accept_from(int listener) {
  FileDescriptor socket = Listeners::accept(listener);
  if (!socket) {
    // Out of descriptors, the listener stays readable; others must close theirs first.
    if (errno == EMFILE || errno == ENFILE) std::this_thread::sleep_for(kShortWait);
    return;
  }
  const auto wire = std::make_shared<Wire>(std::move(socket), shared_.options.send_timeout);
  try {
    const auto client = shared_.clients.add(wire->transport.socket());
    ScopeExit undo([&] { shared_.clients.remove(client); });
    threads_.run([this, wire, client] {
      serve_connection(shared_, *wire, client);
      shared_.clients.remove(client);
    });
    undo.dismiss();
  } catch (const Error& error) {
    wire->say_goodbye(error);
  }
}

void Server::end_connections() {
  shared_.clients.drop_all();
  const Clock::time_point patience = Clock::now() + kFarewellTime;
  while (!shared_.clients.empty()) {
    std::this_thread::sleep_for(kShortWait);
    if (Clock::now() > patience) shared_.clients.drop_all();
  }
}

}  // namespace tine::server
