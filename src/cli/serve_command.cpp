#include <sys/signalfd.h>

#include <csignal>

#include "base/error.hpp"
#include "base/file_descriptor.hpp"
#include "base/report.hpp"
#include "base/version.hpp"
#include "catalog/role.hpp"
#include "cli/command.hpp"
#include "cli/database_flags.hpp"
#include "engine/database.hpp"
#include "engine/services.hpp"
#include "observer/freezer.hpp"
#include "server/server.hpp"

namespace tine::cli {
namespace {

/// Becomes readable on SIGINT or SIGTERM. Threads inherit the mask, so this must come before any.
FileDescriptor watch_for_stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM}) {
    sigaddset(&signals, number);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    // A shell starts background jobs with SIGINT ignored.
    std::signal(number, SIG_DFL);
  }
  FileDescriptor watch(signalfd(-1, &signals, SFD_CLOEXEC));
  if (!watch) throw system_error("watch for signals");
  return watch;
}

class ServeCommand : public Command {
 public:
  void declare(Flags& flags) override {
    flags.text("--host", options_.host, "ADDRESS", "Listen on this address");
    flags.number("--port", options_.port, 0, 65535, "Listen on this port; 0 takes a free one");
    flags.text("--socket-dir", options_.socket_directory, "DIR",
               "Put the Unix socket here; empty for none");
    flags.choice("--auth", authentication_, {"scram", "trust"},
                 "Ask for passwords, or on loopback admit anybody");
    flags.text("--tls-cert", options_.tls_certificate, "FILE", "Offer TLS with this certificate");
    flags.text("--tls-key", options_.tls_key, "FILE", "The certificate's private key");
    flags.number("--max-connections", options_.max_connections, 1, kMostConnections,
                 "Refuse clients beyond this many");
    flags.number("--auth-timeout", authentication_seconds_, 0.01, 3600,
                 "Seconds that a client has to authenticate");
    flags.number("--send-timeout", send_seconds_, 0.01, 86400,
                 "Seconds that a client may leave a result unread");
    flags.toggle("--until-end-of-input", until_end_of_input_,
                 "Shut down when standard input closes, as when the parent dies");
    database_.declare(flags);
  }

  int run() override {
    if (authentication_ == "trust") options_.authentication = server::Authentication::Trust;
    options_.authentication_timeout = in_milliseconds(authentication_seconds_);
    options_.send_timeout = in_milliseconds(send_seconds_);

    const FileDescriptor stop = watch_for_stop_signals();
    engine::Database database(database_.options());
    server::Server server(database, options_);
    announce(database, server.listeners());
    // Polling passes over a negative descriptor.
    server.run({{stop.get(), until_end_of_input_ ? STDIN_FILENO : -1}});
    report("shut down");
    return 0;
  }

 private:
  /// The SQL parser takes a pthread key for each thread, and a process has 1,024.
  static constexpr unsigned kMostConnections = 800;

  static std::chrono::milliseconds in_milliseconds(double seconds) {
    return std::chrono::milliseconds(static_cast<int64_t>(seconds * 1000));
  }

  void announce(engine::Database& database, const server::Listeners& listeners) const {
    if (database_.data_directory.empty())
      report("the database is in memory only; use --data DIR to keep it");
    report("the access observer is {}", database.services().freezer->observer_name());
    const catalog::CatalogPtr catalog = database.services().catalogs.latest();
    const auto* first_role = catalog->find<catalog::Role>(catalog::kFirstRole);
    if (options_.authentication == server::Authentication::Scram && first_role->verifier.empty()) {
      report(
          "TCP clients need a password. Set one through the Unix socket:\n"
          "      psql -h {} -p {} -U {} -d tine -c '\\password'",
          options_.socket_directory.empty() ? "SOCKET-DIR" : options_.socket_directory,
          listeners.port(), first_role->name);
    }
    report("{} is ready on {}:{}{}{}", version(), options_.host, listeners.port(),
           listeners.socket_path().empty() ? "" : " and ", listeners.socket_path());
  }

  server::ServerOptions options_;
  std::string authentication_ = "scram";
  double authentication_seconds_ = 10;
  double send_seconds_ = 60;
  bool until_end_of_input_ = false;
  DatabaseFlags database_;
};

const Registration kServe("serve", "Serve PostgreSQL clients", make_command<ServeCommand>);

}  // namespace
}  // namespace tine::cli
