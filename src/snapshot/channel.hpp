#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <optional>
#include <string_view>
#include <utility>

#include "base/file_descriptor.hpp"
#include "memory/charged.hpp"

namespace tine::snapshot {

enum class MessageKind : uint32_t {
  Request,  ///< To the child: a Task and its arguments.
  Data,     ///< From the child, any number of times; then one of the next two.
  Done,
  Failed,  ///< An encoded Error.
};

/// What the receiver does with a message that its memory limit has no room for.
enum class Delivery : uint32_t {
  Certain,   ///< Exceeds the limit: for checkpoints, and for what starts or ends a task.
  IfItFits,  ///< Skips it: for rows, which are as large as a statement makes them.
};

struct Message {
  /// Throws 53200 if the payload did not fit. It was skipped then, and the channel is still in
  /// step.
  void check() const {
    if (refusal) std::rethrow_exception(refusal);
  }

  MessageKind kind;
  std::string_view payload;  ///< Valid until the next receive(), or the send() that ends a task.
  std::exception_ptr refusal;
};

/// Framed messages over a Unix stream socket. A full socket blocks the sender, which is all the
/// back-pressure that a slow client needs.
class Channel {
 public:
  explicit Channel(FileDescriptor socket) : socket_(std::move(socket)) {}

  /// False if the other side is gone.
  [[nodiscard]] bool send(MessageKind kind, std::string_view payload,
                          Delivery delivery = Delivery::Certain);
  /// Empty if the other side is gone.
  std::optional<Message> receive();
  /// Whether receive() has something to report within `timeout`.
  bool wait(std::chrono::milliseconds timeout) const;

 private:
  bool fill(size_t wanted);
  bool skip(size_t size);
  /// Frees a large buffer when a task ends.
  void trim();

  FileDescriptor socket_;
  ChargedString buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
};

std::pair<FileDescriptor, FileDescriptor> socket_pair();

/// Passes an open file, with a number, to the process at the other end of `socket`.
[[nodiscard]] bool send_descriptor(int socket, int descriptor, uint32_t number);
/// An invalid descriptor if the other side is gone.
FileDescriptor receive_descriptor(int socket, uint32_t& number);

}  // namespace tine::snapshot
