#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string_view>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "memory/charged.hpp"
#include "server/frontend.hpp"
#include "server/transport.hpp"

namespace tine::server {

/// Buffers a connection's messages both ways. What it returns is valid until the next read. An
/// error from here leaves the stream out of step, so it also marks the connection as failed.
class Wire {
 public:
  Wire(FileDescriptor socket, std::chrono::milliseconds send_timeout)
      : transport(std::move(socket)), send_timeout_(send_timeout) {}

  /// Each flushes before it waits, and gives nothing if the deadline passes.
  std::optional<frontend::Message> read(Clock::time_point deadline = kNoDeadline);
  std::optional<frontend::Greeting> read_greeting(Clock::time_point deadline);
  /// The body of the client's next step in authenticating.
  std::optional<std::string_view> read_password_message(Clock::time_point deadline);

  /// The type of the next message if that has arrived, else 0.
  char peek_type() const { return begin_ < end_ ? input_[begin_] : '\0'; }
  bool has_unread_input() const { return begin_ < end_; }

  /// Waits as long as the client keeps taking bytes. `interrupt` ends the wait, and loses nothing.
  void flush(const Interrupt* interrupt = nullptr);
  bool is_full() const { return out.size() >= kFlushBytes; }
  /// Frees buffers that have grown large. Like a read, it ends the life of the latest message.
  void trim();
  /// Sends a FATAL error, if the client takes it at once.
  void say_goodbye(const Error& error) noexcept;

  bool failed() const { return failed_; }

  Transport transport;
  ChargedString out;

 private:
  static constexpr size_t kFlushBytes = size_t{64} << 10;

  bool fill(size_t wanted, Clock::time_point deadline);
  void resize_input(size_t size);
  /// Of the message whose length word has arrived.
  uint32_t length_at(size_t type_bytes) const;
  bool skip_message(Clock::time_point deadline);
  std::optional<std::string_view> read_body(size_t type_bytes, size_t limit,
                                            Clock::time_point deadline);

  const std::chrono::milliseconds send_timeout_;
  ChargedString input_;
  size_t begin_ = 0;
  size_t end_ = 0;
  bool failed_ = false;
};

}  // namespace tine::server
