#include "store/sql/driver/mysql_tls.hpp"

#include <errmsg.h>

#include "store/sql/driver/database.hpp"
#include "text/strings.hpp"

#if MARIADB_PACKAGE_VERSION_ID >= 30402
#include <ma_pvio.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#endif

namespace saltgate::store::sql {
namespace {

void set(MYSQL* connection, mysql_option option, const void* value) {
  if (mysql_options(connection, option, value) != 0) {
    throw Error("the MariaDB client library lacks a TLS option; install Debian's libmariadb3");
  }
}

#if MARIADB_PACKAGE_VERSION_ID >= 30402
/// How the library's MARIADB_TLS begins. Its header includes another that is not installed.
struct TlsHead {
  void* data;
  MARIADB_PVIO* pvio;
  SSL* ssl;
};

bool uses_openssl(MYSQL* connection) {
  const char* library = nullptr;
  mariadb_get_infov(connection, MARIADB_TLS_LIBRARY, static_cast<void*>(&library));
  return library != nullptr && std::string_view(library).starts_with("OpenSSL");
}

/// In place of the library's own check, which skips the name of a server on a loopback address,
/// though that may be a tunnel's end. Returns 0 to go on and log in.
int verify_server(const TlsHead* tls, unsigned /*flags*/) {
  MYSQL* connection = tls->pvio->mysql;
  X509* certificate = SSL_get0_peer_certificate(tls->ssl);
  auto result = SSL_get_verify_result(tls->ssl);
  if (result == X509_V_OK && (certificate == nullptr ||
                              (X509_check_host(certificate, connection->host, 0, 0, nullptr) != 1 &&
                               X509_check_ip_asc(certificate, connection->host, 0) != 1))) {
    result = X509_V_ERR_HOSTNAME_MISMATCH;
  }
  if (result == X509_V_OK) {
    return 0;
  }
  connection->net.tls_verify_status |= MARIADB_TLS_VERIFY_ERROR;
  tls->pvio->set_error(connection, CR_SSL_CONNECTION_ERROR, "HY000", "TLS/SSL error: %s",
                       X509_verify_cert_error_string(result));
  return 1;
}
#endif

}  // namespace

void choose_tls(MYSQL* connection, const Url& url) {
  const char* authority = url.option("sslca");
  // This alone makes TLS a requirement: with MYSQL_OPT_SSL_ENFORCE it is only a wish.
  const auto verify = static_cast<my_bool>(authority != nullptr);
  set(connection, MYSQL_OPT_SSL_VERIFY_SERVER_CERT, &verify);
  if (authority != nullptr) {
    set(connection, MYSQL_OPT_SSL_CA, authority);
    set(connection, MYSQL_OPT_SSL_CERT, url.option("sslcert"));
    set(connection, MYSQL_OPT_SSL_KEY, url.option("sslkey"));
  }
#if MARIADB_PACKAGE_VERSION_ID >= 30400
  // This library encrypts by default, but only as a part of verifying, which needs an authority.
  const my_bool wish = 1;
  set(connection, MYSQL_OPT_SSL_ENFORCE, &wish);
#endif
#if MARIADB_PACKAGE_VERSION_ID >= 30402
  if (authority != nullptr && uses_openssl(connection)) {
    set(connection, MARIADB_OPT_TLS_VERIFICATION_CALLBACK,
        reinterpret_cast<const void*>(&verify_server));
  }
#endif
}

std::string why_not_connected(MYSQL* connection, const Url& url) {
  const bool over_tls =
      mysql_errno(connection) == CR_SSL_CONNECTION_ERROR && url.option("sslca") != nullptr;
  return concat(mysql_error(connection),
                over_tls ? "; the URL's TLS files must be readable, and the server needs a "
                           "certificate for the URL's host from an authority in sslca"
                         : "");
}

}  // namespace saltgate::store::sql
