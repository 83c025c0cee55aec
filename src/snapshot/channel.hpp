#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/file_descriptor.hpp"

namespace tine::snapshot {

enum class MessageKind : uint32_t {
  Request,  ///< To the child: a Task and its arguments.
  Data,     ///< From the child, any number of times; then one of the next two.
  Done,
  Failed,  ///< An encoded Error.
};

struct Message {
  MessageKind kind;
  std::string_view payload;  ///< Valid until the next receive().
};

/// Framed messages over a Unix stream socket. A full socket blocks the sender, which is all the
/// back-pressure that a slow client needs.
class Channel {
 public:
  explicit Channel(FileDescriptor socket) : socket_(std::move(socket)) {}

  /// False if the other side is gone.
  [[nodiscard]] bool send(MessageKind kind, std::string_view payload);
  /// Empty if the other side is gone.
  std::optional<Message> receive();
  /// Whether receive() has something to report within `timeout`.
  bool wait(std::chrono::milliseconds timeout) const;

 private:
  bool fill(size_t wanted);

  FileDescriptor socket_;
  std::string buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
};

std::pair<FileDescriptor, FileDescriptor> socket_pair();

/// Passes an open file, with a number, to the process at the other end of `socket`.
[[nodiscard]] bool send_descriptor(int socket, int descriptor, uint32_t number);
/// An invalid descriptor if the other side is gone.
FileDescriptor receive_descriptor(int socket, uint32_t& number);

}  // namespace tine::snapshot
