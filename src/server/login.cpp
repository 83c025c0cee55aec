#include "server/login.hpp"

#include <algorithm>

#include "catalog/role.hpp"
#include "engine/database.hpp"
#include "engine/services.hpp"
#include "server/backend.hpp"
#include "server/connection.hpp"
#include "server/scram_exchange.hpp"
#include "server/wire.hpp"
#include "types/utf8.hpp"

namespace tine::server {
namespace {

using backend::AuthenticationStep;

constexpr std::string_view kDatabaseName = "tine";
constexpr size_t kNonceBytes = 18;

template <class T>
T in_time(std::optional<T> message) {
  if (!message) throw Error(sqlstate::kQueryCanceled, "canceling authentication due to timeout");
  return *std::move(message);
}

/// Blanks divide the words, unless a backslash comes first.
std::vector<std::string> split_words(std::string_view text) {
  std::vector<std::string> words(1);
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == ' ') {
      words.emplace_back();
    } else {
      words.back() += text[text[i] == '\\' && i + 1 < text.size() ? ++i : i];
    }
  }
  std::erase(words, "");
  return words;
}

/// The parameter "options" holds settings as a command line: -c name=value or --name=value.
void add_command_line_settings(std::string_view options, Login& login) {
  for (std::string& word : split_words(options)) {
    if (word == "-c") continue;
    if (word.starts_with("-c") || word.starts_with("--")) word.erase(0, 2);
    const size_t equals = word.find('=');
    if (equals == std::string::npos)
      throw Error(sqlstate::kSyntaxError, "invalid start-up option \"{}\"", word);
    std::string name = word.substr(0, equals);
    std::ranges::replace(name, '-', '_');
    login.settings.emplace_back(std::move(name), word.substr(equals + 1));
  }
}

class Doorkeeper {
 public:
  Doorkeeper(Shared& shared, Wire& wire)
      : shared_(shared),
        wire_(wire),
        deadline_(Clock::now() + shared.options.authentication_timeout) {}

  std::optional<Login> receive() {
    // A client may ask for each kind of encryption once before it starts.
    constexpr int kMostGreetings = 3;
    for (int count = 0; count < kMostGreetings; ++count) {
      const frontend::Greeting greeting = in_time(wire_.read_greeting(deadline_));
      if (const auto* startup = std::get_if<frontend::Startup>(&greeting)) return admit(*startup);
      if (const auto* cancel = std::get_if<frontend::CancelRequest>(&greeting)) {
        shared_.clients.cancel(cancel->session, cancel->secret);
        return std::nullopt;
      }
      answer_encryption_request(std::holds_alternative<frontend::TlsRequest>(greeting));
    }
    throw Error(sqlstate::kProtocolViolation, "too many encryption requests");
  }

 private:
  void answer_encryption_request(bool is_tls) {
    const bool agreed = is_tls && shared_.tls && !wire_.transport.encrypted();
    // Such bytes would count as encrypted, though anybody could have put them there.
    if (agreed && wire_.has_unread_input())
      throw Error(sqlstate::kProtocolViolation, "received unencrypted data after SSL request");
    wire_.out += agreed ? 'S' : 'N';
    wire_.flush();
    if (agreed) wire_.transport.start_tls(*shared_.tls);
  }

  Login admit(const frontend::Startup& startup) {
    Login login;
    std::string database;
    std::vector<std::string_view> extensions;
    for (const auto& [name, value] : startup.parameters) {
      utf8::validate(name);
      utf8::validate(value);
      if (name == "user") {
        login.user = value;
      } else if (name == "database") {
        database = value;
      } else if (name == "options") {
        add_command_line_settings(value, login);
      } else if (name.starts_with("_pq_.")) {
        extensions.push_back(name);
      } else {
        login.settings.emplace_back(name, value);
      }
    }
    if (startup.minor_version > 0 || !extensions.empty()) decline_extensions(extensions);
    if (login.user.empty())
      throw Error(sqlstate::kInvalidAuthorization, "no user name in the start-up message");
    authenticate(login.user);
    if (!database.empty() && database != kDatabaseName) {
      throw Error(sqlstate::kInvalidCatalogName, "database \"{}\" does not exist", database)
          .with_hint("A Tine server has one database, named \"tine\".");
    }
    return login;
  }

  void decline_extensions(std::span<const std::string_view> extensions) {
    constexpr size_t kVersion = size_t{3} << 16;
    backend::MessageWriter message(wire_.out, 'v');
    message.u32(kVersion).u32(extensions.size());
    for (const std::string_view name : extensions) message.string(name);
  }

  void authenticate(const std::string& user) {
    const catalog::CatalogPtr catalog = shared_.database.services().catalogs.latest();
    const catalog::Role* role = catalog->find_role(user);
    const bool trusted =
        shared_.options.authentication == Authentication::Trust || wire_.transport.peer_is_owner();
    if (!trusted && !proves_password(user, role ? role->verifier : "")) {
      throw Error(sqlstate::kInvalidPassword, "password authentication failed for user \"{}\"",
                  user);
    }
    if (!role) throw Error(sqlstate::kInvalidAuthorization, "role \"{}\" does not exist", user);
    if (!role->can_login)
      throw Error(sqlstate::kInvalidAuthorization, "role \"{}\" is not permitted to log in", user);
    backend::authentication(wire_.out, AuthenticationStep::Ok);
  }

  bool proves_password(const std::string& user, std::string_view stored) {
    const std::optional<catalog::ScramVerifier> verifier = catalog::ScramVerifier::parse(stored);
    ScramExchange exchange(verifier ? *verifier : ScramExchange::decoy(user, shared_.secret),
                           catalog::to_base64(catalog::random_bytes(kNonceBytes)));
    backend::authentication(wire_.out, AuthenticationStep::Sasl,
                            std::string(kScramMechanism).append(2, '\0'));
    const frontend::SaslInitialResponse first =
        frontend::decode_sasl_initial_response(in_time(wire_.read_password_message(deadline_)));
    if (first.mechanism != kScramMechanism)
      throw Error(sqlstate::kProtocolViolation, "the client chose an unknown SASL mechanism");
    backend::authentication(wire_.out, AuthenticationStep::SaslContinue,
                            exchange.answer_first(first.data));
    const std::optional<std::string> signature =
        exchange.answer_final(in_time(wire_.read_password_message(deadline_)));
    if (!signature || !verifier) return false;
    backend::authentication(wire_.out, AuthenticationStep::SaslFinal, *signature);
    return true;
  }

  Shared& shared_;
  Wire& wire_;
  const Clock::time_point deadline_;
};

}  // namespace

std::optional<Login> log_in(Shared& shared, Wire& wire) {
  return Doorkeeper(shared, wire).receive();
}

}  // namespace tine::server
