#pragma once

#include <chrono>
#include <cstddef>
#include <span>
#include <string_view>

#include "base/file_descriptor.hpp"
#include "server/tls.hpp"

namespace tine::server {

using Clock = std::chrono::steady_clock;
inline constexpr Clock::time_point kNoDeadline = Clock::time_point::max();

/// A client's socket, plain or encrypted. Both functions move at least one byte, return 0 if the
/// deadline passes first, and throw 08006 if the client is gone.
class Transport {
 public:
  explicit Transport(FileDescriptor socket) : socket_(std::move(socket)) {}

  size_t read(std::span<char> into, Clock::time_point deadline);
  size_t write(std::string_view bytes, Clock::time_point deadline);

  void start_tls(const TlsContext& context);
  bool encrypted() const { return tls_ != nullptr; }

  int socket() const { return socket_.get(); }
  /// Whether it is a Unix socket with this process's own user at the other end.
  bool peer_is_owner() const;

 private:
  template <class Attempt>
  size_t transfer(Attempt attempt, short readiness, Clock::time_point deadline);

  FileDescriptor socket_;
  TlsSession tls_;  ///< Says goodbye as it is destroyed, and so comes after the socket.
};

}  // namespace tine::server
