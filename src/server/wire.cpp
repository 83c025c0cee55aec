#include "server/wire.hpp"

#include <algorithm>
#include <cstring>

#include "base/scope_exit.hpp"
#include "server/backend.hpp"
#include "types/big_endian.hpp"

namespace tine::server {
namespace {

constexpr size_t kInputBytes = size_t{16} << 10;
/// Buffers that one large message has grown past this are given back.
constexpr size_t kRetainedBytes = kUnchargedBytes / 2;
constexpr std::chrono::milliseconds kInterruptPoll{50};

}  // namespace

std::optional<frontend::Message> Wire::read(Clock::time_point deadline) {
  ScopeExit fail([this] { failed_ = true; });
  if (!fill(1, deadline)) return std::nullopt;
  const char type = input_[begin_];
  std::optional<std::string_view> body;
  try {
    body = read_body(1, frontend::size_limit(type), deadline);
  } catch (const Error& error) {
    if (error.state != sqlstate::kOutOfMemory) throw;
    if (!skip_message(deadline)) return std::nullopt;
    fail.dismiss();
    return frontend::Refused{type, error};
  }
  if (!body) return std::nullopt;
  frontend::Message message = frontend::decode(type, *body);
  fail.dismiss();
  return message;
}

std::optional<frontend::Greeting> Wire::read_greeting(Clock::time_point deadline) {
  const auto body = read_body(0, frontend::kMaxSmallMessageBytes, deadline);
  if (!body) return std::nullopt;
  return frontend::decode_greeting(*body);
}

std::optional<std::string_view> Wire::read_password_message(Clock::time_point deadline) {
  if (!fill(1, deadline)) return std::nullopt;
  if (input_[begin_] != 'p') throw Error(sqlstate::kProtocolViolation, "expected a SASL response");
  return read_body(1, frontend::kMaxSmallMessageBytes, deadline);
}

std::optional<std::string_view> Wire::read_body(size_t type_bytes, size_t limit,
                                                Clock::time_point deadline) {
  uint32_t length = 0;
  if (!fill(type_bytes + sizeof length, deadline)) return std::nullopt;
  length = length_at(type_bytes);
  if (length < sizeof length || length > limit) {
    throw Error(sqlstate::kProtocolViolation, "invalid message length {}", length)
        .with_detail(fmt::format("A message of this type has at most {} bytes.", limit));
  }
  if (!fill(type_bytes + length, deadline)) return std::nullopt;
  const size_t body = begin_ + type_bytes + sizeof length;
  begin_ += type_bytes + length;
  return std::string_view(input_).substr(body, length - sizeof length);
}

bool Wire::fill(size_t wanted, Clock::time_point deadline) {
  if (end_ - begin_ >= wanted) return true;
  flush();
  std::memmove(input_.data(), input_.data() + begin_, end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  while (end_ < wanted) {
    // It grows with what arrives, not with what a length word claims.
    if (end_ == input_.size()) resize_input(std::min(2 * end_, wanted) + kInputBytes);
    const size_t got = transport.read(std::span(input_).subspan(end_), deadline);
    if (got == 0) return false;
    end_ += got;
  }
  return true;
}

void Wire::trim() {
  if (input_.size() > kRetainedBytes && end_ - begin_ <= kInputBytes) resize_input(kInputBytes);
  if (out.capacity() <= kRetainedBytes) return;
  flush();
  out.shrink_to_fit();
}

void Wire::resize_input(size_t size) {
  ChargedString resized(size, 0);
  end_ = input_.copy(resized.data(), end_ - begin_, begin_);
  begin_ = 0;
  input_.swap(resized);
}

uint32_t Wire::length_at(size_t type_bytes) const {
  return load_big_endian<uint32_t>(&input_[begin_ + type_bytes]);
}

bool Wire::skip_message(Clock::time_point deadline) {
  for (size_t left = size_t{1} + length_at(1); left > 0;) {
    if (!fill(1, deadline)) return false;
    const size_t taken = std::min(left, end_ - begin_);
    begin_ += taken;
    left -= taken;
  }
  return true;
}

void Wire::flush(const Interrupt* interrupt) {
  if (out.empty()) return;
  size_t sent = 0;
  const ScopeExit drop_sent([&] { out.erase(0, sent); });
  Clock::time_point give_up = kNoDeadline;
  while (sent < out.size()) {
    ScopeExit fail([this] { failed_ = true; });
    const Clock::time_point now = Clock::now();
    give_up = std::min(give_up, now + send_timeout_);
    if (now >= give_up) throw Error(sqlstate::kConnectionFailure, "the client has stopped reading");
    const size_t taken = transport.write(std::string_view(out).substr(sent), now + kInterruptPoll);
    fail.dismiss();
    sent += taken;
    if (taken > 0) give_up = kNoDeadline;
    if (taken == 0 && interrupt) interrupt->check();
  }
}

void Wire::say_goodbye(const Error& error) noexcept {
  try {
    backend::report(out, "FATAL", error);
    transport.write(out, Clock::now());
  } catch (...) {
    failed_ = true;
  }
}

}  // namespace tine::server
