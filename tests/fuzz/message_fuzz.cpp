#include <sys/socket.h>

#include <cstdint>
#include <string_view>

#include "server/scram_exchange.hpp"
#include "server/wire.hpp"

namespace tine::server {
namespace {

/// Everything that a client controls, from the socket on: greeting, passwords and messages.
void read_as_server(Wire& wire, uint8_t phase) {
  if (phase == 0) wire.read_greeting(kNoDeadline);
  if (phase == 1) {
    ScramExchange exchange(ScramExchange::decoy("user", "secret"), "n");
    exchange.answer_first(
        frontend::decode_sasl_initial_response(*wire.read_password_message(kNoDeadline)).data);
    if (exchange.answer_final(*wire.read_password_message(kNoDeadline))) __builtin_trap();
  }
  while (wire.read()) continue;
}

}  // namespace
}  // namespace tine::server

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  int ends[2];
  if (size == 0 || socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) return 0;
  tine::server::Wire wire(tine::FileDescriptor{ends[0]}, std::chrono::seconds(1));
  send(tine::FileDescriptor(ends[1]).get(), data + 1, size - 1, MSG_DONTWAIT);
  try {
    tine::server::read_as_server(wire, data[0] % 3);
  } catch (const tine::Error& error) {
    const std::string_view kind = error.state.code().substr(0, 2);
    if (kind != "08" && kind != "0A") __builtin_trap();
  }
  return 0;
}
