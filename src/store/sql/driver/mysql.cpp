#include <errmsg.h>
#include <mysql.h>
#include <mysqld_error.h>

#include "store/sql/driver/driver.hpp"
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

/// Gives a URL's TLS options one meaning under MariaDB Connector/C 3.3 and 3.4. With `sslca`,
/// nothing of the account is sent before the server has shown a certificate of that authority for
/// the URL's host. Without it, there is no TLS.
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

/// The library's reason, and the cure if it is a matter of TLS.
std::string why_not_connected(MYSQL* connection, const Url& url) {
  const bool over_tls =
      mysql_errno(connection) == CR_SSL_CONNECTION_ERROR && url.option("sslca") != nullptr;
  return concat(mysql_error(connection),
                over_tls ? "; the URL's TLS files must be readable, and the server needs a "
                           "certificate for the URL's host from an authority in sslca"
                         : "");
}

/// MySQL's counterpart of ER_STATEMENT_TIMEOUT, which MariaDB's headers lack.
constexpr unsigned kQueryTimeout = 3024;

Error::Cause cause_of_failure(MYSQL* connection) {
  using enum Error::Cause;
  const unsigned code = mysql_errno(connection);
  switch (code) {
    case ER_OPTION_PREVENTS_STATEMENT:
    case ER_READ_ONLY_MODE:
    case ER_OPEN_AS_READONLY:
      return read_only;
    case ER_LOCK_WAIT_TIMEOUT:
      return locked;
    case ER_STATEMENT_TIMEOUT:
    case kQueryTimeout:
    case ER_QUERY_INTERRUPTED:
    case ER_CONNECTION_KILLED:
    case ER_DISK_FULL:
    case ER_RECORD_FILE_FULL:
      return unreachable;
    default:
      return code >= CR_MIN_ERROR && code <= CR_MAX_ERROR
                 ? unreachable
                 : cause_of_sqlstate(mysql_sqlstate(connection));
  }
}

const char* or_null(const std::string& text) {
  return text.empty() ? nullptr : text.c_str();
}

class Mysql final : public Driver {
 public:
  explicit Mysql(const Url& url) {
    MYSQL* connection = connection_.get();
    if (connection == nullptr) {
      throw std::bad_alloc();
    }
    const unsigned off = 0;
    mysql_options(connection, MYSQL_SET_CHARSET_NAME, "utf8mb4");
    mysql_options(connection, MYSQL_OPT_CONNECT_TIMEOUT, &kConnectSeconds);
    mysql_options(connection, MYSQL_OPT_LOCAL_INFILE, &off);
    choose_tls(connection, url);

    std::string host = url.host;
    // To the client library, "localhost" means its default socket, whatever the port.
    if (host == "localhost" && url.option("unix_socket") == nullptr) {
      if (url.option("sslca") == nullptr) {
        host = "127.0.0.1";
      } else {
        // The same address, under the name that the certificate must have.
        const unsigned tcp = MYSQL_PROTOCOL_TCP;
        mysql_options(connection, MYSQL_OPT_PROTOCOL, &tcp);
        mysql_options(connection, MYSQL_OPT_BIND, "127.0.0.1");
      }
    }
    const std::string password(url.password.reveal());
    if (mysql_real_connect(connection, or_null(host), or_null(url.user), or_null(password),
                           url.name.c_str(),
                           static_cast<unsigned>(to_integer(url.port).value_or(0)),
                           url.option("unix_socket"), CLIENT_FOUND_ROWS) == nullptr) {
      throw Error(why_not_connected(connection, url), Error::Cause::unreachable);
    }
  }

  std::int64_t run(std::string_view statement, const Values& values,
                   const Database::RowHandler& on_row) override {
    MYSQL* connection = connection_.get();
    const std::string text = replace_placeholders(
        statement, [&](std::size_t index) { return literal(values.at(index)); });
    const bool ran = mysql_real_query(connection, text.data(), text.size()) == 0;
    const std::unique_ptr<MYSQL_RES, decltype(&mysql_free_result)> result(
        ran ? mysql_store_result(connection) : nullptr, mysql_free_result);
    if (!ran || (!result && mysql_field_count(connection) != 0)) {
      throw Error(mysql_error(connection), cause_of_failure(connection));
    }
    if (result && on_row) {
      visit_rows(result.get(), on_row);
    }
    return static_cast<std::int64_t>(mysql_affected_rows(connection));
  }

  [[nodiscard]] int socket() const override { return mysql_get_socket(connection_.get()); }

 private:
  std::string literal(const Value& value) {
    const Cell text = to_text(value);
    if (!text || std::holds_alternative<std::int64_t>(value)) {
      return text.value_or("NULL");
    }
    std::string escaped(2 * text->size() + 1, '\0');
    escaped.resize(
        mysql_real_escape_string(connection_.get(), escaped.data(), text->data(), text->size()));
    return concat('\'', escaped, '\'');
  }

  static void visit_rows(MYSQL_RES* result, const Database::RowHandler& on_row) {
    Row row(mysql_num_fields(result));
    while (MYSQL_ROW cells = mysql_fetch_row(result)) {
      const auto* sizes = mysql_fetch_lengths(result);
      for (std::size_t column = 0; column < row.size(); ++column) {
        set_cell(row[column], cells[column], sizes[column]);
      }
      on_row(row);
    }
  }

  std::unique_ptr<MYSQL, decltype(&mysql_close)> connection_{mysql_init(nullptr), mysql_close};
};

}  // namespace

std::unique_ptr<Driver> open_mysql(const Url& url) {
  return std::make_unique<Mysql>(url);
}

}  // namespace saltgate::store::sql
