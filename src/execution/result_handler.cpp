#include "execution/result_handler.hpp"

namespace tine::execution {

std::string Completion::tag() const {
  if (rows == kNoCount) return std::string(command);
  // The zero once was the new row's object id, and clients still expect it.
  return fmt::format("{}{} {}", command, command == "INSERT" ? " 0" : "", rows);
}

void ResultHandler::begin_copy_in(bool /*binary*/, size_t /*columns*/) {
  throw not_supported("COPY FROM STDIN with this client");
}

void ResultHandler::begin_copy_out(bool /*binary*/, size_t /*columns*/) {
  throw not_supported("COPY TO STDOUT with this client");
}

}  // namespace tine::execution
