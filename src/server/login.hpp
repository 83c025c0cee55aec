#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace tine::server {

struct Shared;
class Wire;

struct Login {
  std::string user;
  std::vector<std::pair<std::string, std::string>> settings;
};

/// Negotiates TLS and authenticates, within the time allowed. Gives nothing for a cancel request,
/// which it carries out. Throws if the client is not admitted.
std::optional<Login> log_in(Shared& shared, Wire& wire);

}  // namespace tine::server
