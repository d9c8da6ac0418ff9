#include <errmsg.h>
#include <mysql.h>
#include <mysqld_error.h>

#include "store/sql/driver/driver.hpp"
#include "store/sql/driver/mysql_tls.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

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
        if (cells[column] == nullptr) {
          row[column].reset();
        } else {
          row[column] = std::string_view(cells[column], sizes[column]);
        }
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
