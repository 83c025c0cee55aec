#include "catalog/scram.hpp"

#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>
#include <openssl/sha.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "base/error.hpp"

namespace tine::catalog {
namespace {

constexpr std::string_view kScramPrefix = "SCRAM-SHA-256$";
constexpr size_t kSaltSize = 16;

const unsigned char* octets(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

unsigned char* writable_octets(std::string& text) {
  return reinterpret_cast<unsigned char*>(text.data());
}

void check_openssl(bool succeeded) {
  if (!succeeded) throw internal_error("OpenSSL failed");
}

/// Cuts off the text before `separator`, or all of it.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(part.size() + 1, text.size()));
  return part;
}

}  // namespace

ScramVerifier ScramVerifier::from_password(std::string_view password, std::string salt) {
  ScramVerifier verifier;
  verifier.salt = salt.empty() ? random_bytes(kSaltSize) : std::move(salt);
  std::string salted(SHA256_DIGEST_LENGTH, '\0');
  check_openssl(PKCS5_PBKDF2_HMAC(password.data(), static_cast<int>(password.size()),
                                  octets(verifier.salt), static_cast<int>(verifier.salt.size()),
                                  static_cast<int>(verifier.iterations), EVP_sha256(),
                                  SHA256_DIGEST_LENGTH, writable_octets(salted)) == 1);
  verifier.stored_key = sha256(hmac_sha256(salted, "Client Key"));
  verifier.server_key = hmac_sha256(salted, "Server Key");
  return verifier;
}

std::optional<ScramVerifier> ScramVerifier::parse(std::string_view text) {
  if (!text.starts_with(kScramPrefix)) return std::nullopt;
  text.remove_prefix(kScramPrefix.size());
  ScramVerifier verifier;
  const std::string_view count = take_until(text, ':');
  const auto [end, error] = std::from_chars(count.begin(), count.end(), verifier.iterations);
  verifier.salt = from_base64(take_until(text, '$')).value_or("");
  verifier.stored_key = from_base64(take_until(text, ':')).value_or("");
  verifier.server_key = from_base64(text).value_or("");
  if (error != std::errc() || end != count.end() || verifier.iterations == 0 ||
      verifier.salt.empty() || verifier.stored_key.size() != SHA256_DIGEST_LENGTH ||
      verifier.server_key.size() != SHA256_DIGEST_LENGTH)
    return std::nullopt;
  return verifier;
}

std::string ScramVerifier::to_string() const {
  return fmt::format("{}{}:{}${}:{}", kScramPrefix, iterations, to_base64(salt),
                     to_base64(stored_key), to_base64(server_key));
}

std::string sha256(std::string_view data) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  check_openssl(SHA256(octets(data), data.size(), writable_octets(digest)) != nullptr);
  return digest;
}

std::string hmac_sha256(std::string_view key, std::string_view data) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  check_openssl(HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()), octets(data),
                     data.size(), writable_octets(digest), nullptr) != nullptr);
  return digest;
}

std::string random_bytes(size_t count) {
  std::string bytes(count, '\0');
  check_openssl(RAND_bytes(writable_octets(bytes), static_cast<int>(count)) == 1);
  return bytes;
}

std::string to_base64(std::string_view bytes) {
  std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
  text.resize(
      EVP_EncodeBlock(writable_octets(text), octets(bytes), static_cast<int>(bytes.size())));
  return text;
}

std::optional<std::string> from_base64(std::string_view text) {
  std::string bytes(text.size(), '\0');
  const int size =
      EVP_DecodeBlock(writable_octets(bytes), octets(text), static_cast<int>(text.size()));
  const int padding =
      static_cast<int>(text.ends_with("=")) + static_cast<int>(text.ends_with("=="));
  if (size < padding) return std::nullopt;
  bytes.resize(size - padding);
  return bytes;
}

}  // namespace tine::catalog
