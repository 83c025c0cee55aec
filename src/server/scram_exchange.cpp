#include "server/scram_exchange.hpp"

#include <openssl/crypto.h>

#include <algorithm>

#include "base/error.hpp"

namespace tine::server {
namespace {

Error bad_scram(std::string_view problem) {
  return Error(sqlstate::kProtocolViolation, "malformed SCRAM message")
      .with_detail(std::string(problem));
}

/// Cuts off what comes before the next comma, and the comma.
std::string_view take_field(std::string_view& text) {
  const std::string_view field = text.substr(0, text.find(','));
  text.remove_prefix(std::min(field.size() + 1, text.size()));
  return field;
}

std::string_view take_attribute(std::string_view& text, char name) {
  const std::string_view field = take_field(text);
  if (field.size() < 2 || field[0] != name || field[1] != '=')
    throw bad_scram(fmt::format("Expected the attribute \"{}\".", name));
  return field.substr(2);
}

}  // namespace

catalog::ScramVerifier ScramExchange::decoy(std::string_view user, std::string_view server_secret) {
  constexpr size_t kSaltBytes = 16;
  const std::string key = catalog::hmac_sha256(server_secret, user);
  return {.salt = catalog::sha256(key).substr(0, kSaltBytes), .stored_key = key, .server_key = key};
}

std::string ScramExchange::answer_first(std::string_view client_first) {
  std::string_view rest = client_first;
  const std::string_view binding = take_field(rest);
  if (binding != "n" && binding != "y") throw bad_scram("Channel binding was not offered.");
  if (!take_field(rest).empty()) throw bad_scram("An authorization identity is not supported.");
  binding_header_ = client_first.substr(0, client_first.size() - rest.size());
  transcript_ = rest;

  // The user is the one of the start-up message, whatever is named here.
  take_attribute(rest, 'n');
  nonce_.insert(0, take_attribute(rest, 'r'));
  std::string answer = fmt::format("r={},s={},i={}", nonce_, catalog::to_base64(verifier_.salt),
                                   verifier_.iterations);
  transcript_ += ',' + answer;
  return answer;
}

std::optional<std::string> ScramExchange::answer_final(std::string_view client_final) {
  const size_t proof_at = client_final.rfind(",p=");
  if (proof_at == std::string_view::npos) throw bad_scram("There is no proof.");
  std::string_view rest = client_final.substr(0, proof_at);
  transcript_.append(",").append(rest);
  if (take_attribute(rest, 'c') != catalog::to_base64(binding_header_))
    throw bad_scram("The channel binding differs from the first message's.");
  if (take_attribute(rest, 'r') != nonce_) throw bad_scram("The nonce does not match.");

  // The proof is the client's key, masked with a signature that both sides can compute.
  std::string client_key = catalog::from_base64(client_final.substr(proof_at + 3)).value_or("");
  const std::string mask = catalog::hmac_sha256(verifier_.stored_key, transcript_);
  if (client_key.size() != mask.size()) throw bad_scram("The proof has the wrong length.");
  for (size_t i = 0; i < mask.size(); ++i)
    client_key[i] = static_cast<char>(client_key[i] ^ mask[i]);
  if (CRYPTO_memcmp(catalog::sha256(client_key).data(), verifier_.stored_key.data(), mask.size()) !=
      0)
    return std::nullopt;
  return "v=" + catalog::to_base64(catalog::hmac_sha256(verifier_.server_key, transcript_));
}

}  // namespace tine::server
