#include "snapshot/channel.hpp"

#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/error.hpp"
#include "memory/accounting.hpp"

namespace tine::snapshot {
namespace {

struct FrameHeader {
  MessageKind kind;
  uint32_t size;
  Delivery delivery;
};

constexpr size_t kReadAhead = size_t{16} << 10;

bool ends_task(MessageKind kind) {
  return kind == MessageKind::Done || kind == MessageKind::Failed;
}

/// A message of one number with room for one descriptor.
struct DescriptorMessage {
  explicit DescriptorMessage(uint32_t& number) : data{&number, sizeof number} {
    header.msg_iov = &data;
    header.msg_iovlen = 1;
    header.msg_control = control;
    header.msg_controllen = sizeof control;
  }

  iovec data;
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
  msghdr header = {};
};

}  // namespace

bool Channel::send(MessageKind kind, std::string_view payload, Delivery delivery) {
  FrameHeader frame{kind, static_cast<uint32_t>(payload.size()), delivery};
  iovec parts[] = {{&frame, sizeof frame}, {const_cast<char*>(payload.data()), payload.size()}};
  msghdr header = {.msg_iov = parts, .msg_iovlen = 2};
  while (parts[0].iov_len + parts[1].iov_len > 0) {
    ssize_t sent = TEMP_FAILURE_RETRY(sendmsg(socket_.get(), &header, MSG_NOSIGNAL));
    if (sent < 0) return false;
    for (iovec& part : parts) {
      const size_t taken = std::min<size_t>(sent, part.iov_len);
      if (taken > 0) part.iov_base = static_cast<char*>(part.iov_base) + taken;
      part.iov_len -= taken;
      sent -= static_cast<ssize_t>(taken);
    }
  }
  if (ends_task(kind)) trim();
  return true;
}

std::optional<Message> Channel::receive() {
  FrameHeader frame;
  if (!fill(sizeof frame)) return std::nullopt;
  std::memcpy(&frame, buffer_.data() + begin_, sizeof frame);
  if (ends_task(frame.kind)) trim();
  try {
    std::optional<MemoryOverdraft> overdraft;
    if (frame.delivery == Delivery::Certain) overdraft.emplace();
    if (!fill(sizeof frame + frame.size)) return std::nullopt;
  } catch (const Error&) {
    if (!skip(sizeof frame + frame.size)) return std::nullopt;
    return Message{frame.kind, {}, std::current_exception()};
  }
  const std::string_view payload(buffer_.data() + begin_ + sizeof frame, frame.size);
  begin_ += sizeof frame + frame.size;
  return Message{frame.kind, payload};
}

bool Channel::wait(std::chrono::milliseconds timeout) const {
  pollfd readable{socket_.get(), POLLIN, 0};
  return begin_ < end_ || poll(&readable, 1, static_cast<int>(timeout.count())) > 0;
}

bool Channel::fill(size_t wanted) {
  if (end_ - begin_ >= wanted) return true;
  std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  if (buffer_.size() < wanted) {
    // The old buffer goes first, and the new one is no larger than it must be.
    trim();
    ChargedString larger(wanted + kReadAhead, 0);
    buffer_.copy(larger.data(), end_);
    buffer_.swap(larger);
  }
  while (end_ < wanted) {
    const ssize_t got =
        TEMP_FAILURE_RETRY(recv(socket_.get(), buffer_.data() + end_, buffer_.size() - end_, 0));
    if (got <= 0) return false;
    end_ += got;
  }
  return true;
}

bool Channel::skip(size_t size) {
  while (size > 0) {
    if (!fill(1)) return false;
    const size_t taken = std::min(size, end_ - begin_);
    begin_ += taken;
    size -= taken;
  }
  return true;
}

void Channel::trim() {
  if (buffer_.size() < kUnchargedBytes) return;
  const MemoryOverdraft frees_more_than_it_takes;
  ChargedString smaller(end_ - begin_ + kReadAhead, 0);
  end_ = buffer_.copy(smaller.data(), end_ - begin_, begin_);
  begin_ = 0;
  buffer_.swap(smaller);
}

std::pair<FileDescriptor, FileDescriptor> socket_pair() {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
    throw system_error("create a socket to a snapshot process");
  return {FileDescriptor(ends[0]), FileDescriptor(ends[1])};
}

bool send_descriptor(int socket, int descriptor, uint32_t number) {
  DescriptorMessage message(number);
  cmsghdr* rights = CMSG_FIRSTHDR(&message.header);
  *rights = {CMSG_LEN(sizeof descriptor), SOL_SOCKET, SCM_RIGHTS};
  std::memcpy(CMSG_DATA(rights), &descriptor, sizeof descriptor);
  return TEMP_FAILURE_RETRY(sendmsg(socket, &message.header, MSG_NOSIGNAL)) == sizeof number;
}

FileDescriptor receive_descriptor(int socket, uint32_t& number) {
  DescriptorMessage message(number);
  if (TEMP_FAILURE_RETRY(recvmsg(socket, &message.header, 0)) != sizeof number) return {};
  const cmsghdr* rights = CMSG_FIRSTHDR(&message.header);
  if (!rights) return {};
  int descriptor = -1;
  std::memcpy(&descriptor, CMSG_DATA(rights), sizeof descriptor);
  return FileDescriptor(descriptor);
}

}  // namespace tine::snapshot
