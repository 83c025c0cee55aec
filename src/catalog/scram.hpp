#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tine::catalog {

/// What a server keeps of a password for SCRAM-SHA-256 (RFC 5802). Salt and keys are raw bytes.
struct ScramVerifier {
  /// With a random salt unless one is given. The password's bytes are taken as they are, without
  /// SASLprep.
  static ScramVerifier from_password(std::string_view password, std::string salt = {});
  /// Reads what to_string() writes, and PostgreSQL's clients send; nothing for other text.
  static std::optional<ScramVerifier> parse(std::string_view text);

  /// The form of RFC 5803.
  std::string to_string() const;

  uint32_t iterations = 4096;
  std::string salt;
  std::string stored_key;
  std::string server_key;
};

std::string sha256(std::string_view data);
std::string hmac_sha256(std::string_view key, std::string_view data);
std::string random_bytes(size_t count);
std::string to_base64(std::string_view bytes);
std::optional<std::string> from_base64(std::string_view text);

}  // namespace tine::catalog
