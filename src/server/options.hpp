#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace tine::server {

enum class Authentication : uint8_t { Scram, Trust };

struct ServerOptions {
  std::string host = "127.0.0.1";
  unsigned port = 5433;                   ///< 0 takes a free one.
  std::string socket_directory = "/tmp";  ///< Empty for no Unix socket.
  Authentication authentication = Authentication::Scram;
  std::string tls_certificate;  ///< With `tls_key`, makes TLS available.
  std::string tls_key;
  unsigned max_connections = 100;
  std::chrono::milliseconds authentication_timeout{10'000};
  /// How long a client may take none of what is sent to it.
  std::chrono::milliseconds send_timeout{60'000};
};

}  // namespace tine::server
