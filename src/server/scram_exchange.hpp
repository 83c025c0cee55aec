#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "catalog/scram.hpp"

namespace tine::server {

inline constexpr std::string_view kScramMechanism = "SCRAM-SHA-256";

/// The server's side of one SCRAM-SHA-256 exchange (RFC 5802, RFC 7677), without channel binding.
/// A malformed message is 08P01.
class ScramExchange {
 public:
  /// `nonce` is the server's part: printable, without commas, and never used before.
  ScramExchange(catalog::ScramVerifier verifier, std::string nonce)
      : verifier_(std::move(verifier)), nonce_(std::move(nonce)) {}

  /// For a role that is unknown or has no password: the exchange looks the same, and fails.
  static catalog::ScramVerifier decoy(std::string_view user, std::string_view server_secret);

  std::string answer_first(std::string_view client_first);
  /// Nothing if the client does not know the password.
  std::optional<std::string> answer_final(std::string_view client_final);

 private:
  catalog::ScramVerifier verifier_;
  std::string nonce_;
  std::string binding_header_;
  std::string transcript_;
};

}  // namespace tine::server
