#pragma once

#include <cstdint>
#include <list>
#include <mutex>

#include "base/interrupt.hpp"

namespace tine::server {

/// The open connections: for limits, for cancelling, and for ending them from outside.
class Clients {
 public:
  struct Client {
    int socket = -1;
    Interrupt* interrupt = nullptr;  ///< While it has a session.
    uint32_t session = 0;
    uint32_t secret = 0;
    bool hung_up = false;
  };
  using Handle = std::list<Client>::iterator;

  /// Connections that have no session yet, such as cancel requests, get this much extra room.
  static constexpr size_t kMaxArriving = 64;

  explicit Clients(size_t max_sessions) : max_sessions_(max_sessions) {}

  /// These two throw 53300. The socket must stay open until remove().
  Handle add(int socket);
  void attach_session(Handle client, uint32_t session, uint32_t secret, Interrupt& interrupt);
  void detach_session(Handle client);
  void remove(Handle client);

  void cancel(uint32_t session, uint32_t secret);
  /// Stops the statements of clients that had already hung up at the previous call. Until then a
  /// last statement, sent without waiting for the answer, may run.
  void drop_vanished();
  void drop_all();
  bool dropping_all() const;
  bool empty() const;

 private:
  static void drop(const Client& client, int direction);

  const size_t max_sessions_;
  mutable std::mutex mutex_;
  std::list<Client> clients_;
  size_t sessions_ = 0;
  bool dropping_all_ = false;
};

}  // namespace tine::server
