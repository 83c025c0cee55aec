#pragma once

#include <string>
#include <vector>

#include "base/file_descriptor.hpp"
#include "server/options.hpp"

namespace tine::server {

/// The listening sockets: TCP on each address of the host, and a Unix socket named as libpq
/// expects.
class Listeners {
 public:
  /// Throws if an address is taken, or if clients would be trusted off the loopback interface.
  explicit Listeners(const ServerOptions& options);
  Listeners(const Listeners&) = delete;
  Listeners& operator=(const Listeners&) = delete;
  ~Listeners();

  const std::vector<FileDescriptor>& sockets() const { return sockets_; }
  unsigned port() const { return port_; }
  const std::string& socket_path() const { return socket_path_; }

  /// An invalid descriptor if the client has left already.
  static FileDescriptor accept(int listener);

 private:
  void listen_on_host(const ServerOptions& options);
  void listen_in_directory(const std::string& directory);

  std::vector<FileDescriptor> sockets_;
  unsigned port_;
  std::string socket_path_;
};

}  // namespace tine::server
