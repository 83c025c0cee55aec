#pragma once

#include <memory>
#include <string>

struct ssl_st;
struct ssl_ctx_st;

namespace tine::server {

struct FreeTls {
  void operator()(ssl_st* session) const;
  void operator()(ssl_ctx_st* context) const;
};

using TlsSession = std::unique_ptr<ssl_st, FreeTls>;

/// The server's certificate and key.
class TlsContext {
 public:
  /// Both are PEM files. Throws if they cannot be used.
  TlsContext(const std::string& certificate, const std::string& key);

  /// The handshake happens with the first read.
  TlsSession accept(int socket) const;

 private:
  std::unique_ptr<ssl_ctx_st, FreeTls> context_;
};

}  // namespace tine::server
