#include "server/tls.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include "base/error.hpp"

namespace tine::server {
namespace {

Error tls_failure(std::string_view action) {
  char reason[256];
  ERR_error_string_n(ERR_get_error(), reason, sizeof reason);
  ERR_clear_error();
  return {sqlstate::kSystemError, "could not {}: {}", action, static_cast<const char*>(reason)};
}

}  // namespace

void FreeTls::operator()(ssl_st* session) const {
  // Without close_notify a client cannot tell the end from an attack, and reports an error. The
  // socket does not block, so a client that has stopped reading goes without.
  if (SSL_is_init_finished(session)) SSL_shutdown(session);
  ERR_clear_error();
  SSL_free(session);
}

void FreeTls::operator()(ssl_ctx_st* context) const { SSL_CTX_free(context); }

TlsContext::TlsContext(const std::string& certificate, const std::string& key)
    : context_(SSL_CTX_new(TLS_server_method())) {
  SSL_CTX* context = context_.get();
  if (!context) throw tls_failure("set up TLS");
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  // Messages carry their lengths, so an early end deceives nobody. The server also ends its own
  // reads that way when it shuts down, and must then still be able to say why.
  SSL_CTX_set_options(context,
                      SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_IGNORE_UNEXPECTED_EOF);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_mode(context, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
  if (SSL_CTX_use_certificate_chain_file(context, certificate.c_str()) != 1)
    throw tls_failure(fmt::format("load the certificate \"{}\"", certificate));
  if (SSL_CTX_use_PrivateKey_file(context, key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context) != 1)
    throw tls_failure(fmt::format("load the key \"{}\"", key));
}

TlsSession TlsContext::accept(int socket) const {
  TlsSession session(SSL_new(context_.get()));
  if (!session || SSL_set_fd(session.get(), socket) != 1) throw tls_failure("start TLS");
  SSL_set_accept_state(session.get());
  return session;
}

}  // namespace tine::server
