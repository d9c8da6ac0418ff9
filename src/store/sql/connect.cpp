#include "store/sql/connect.hpp"

#include <fcntl.h>
#include <soci/mysql/soci-mysql.h>
#include <soci/postgresql/soci-postgresql.h>
#include <soci/sqlite3/soci-sqlite3.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <span>
#include <system_error>

#include "core/encoding.hpp"

namespace saltgate::store::sql {
namespace {

namespace lite = sqlite_api;

constexpr std::string_view kConnectSeconds = "3";

template <typename Backend>
Backend& backend_of(soci::session& session) {
  // NOLINTNEXTLINE(*-static-cast-downcast): SOCI exports no type information for a dynamic_cast.
  return static_cast<Backend&>(*session.get_backend());
}

std::uint64_t hash_of(lite::sqlite3_value* value) {
  const int type = lite::sqlite3_value_type(value);
  if (type == SQLITE_NULL) {
    return 0x6a09e667f3bcc908;
  }
  if (type == SQLITE_INTEGER) {
    return static_cast<std::uint64_t>(lite::sqlite3_value_int64(value));
  }
  const auto* bytes = static_cast<const char*>(lite::sqlite3_value_blob(value));
  return std::hash<std::string_view>{}(
      {bytes, static_cast<std::size_t>(lite::sqlite3_value_bytes(value))});
}

void add_row(lite::sqlite3_context* context, int count, lite::sqlite3_value** values) {
  auto* sum =
      static_cast<std::uint64_t*>(lite::sqlite3_aggregate_context(context, sizeof(std::uint64_t)));
  if (sum == nullptr) {
    lite::sqlite3_result_error_nomem(context);
    return;
  }
  std::uint64_t row = 1;
  for (lite::sqlite3_value* value : std::span(values, static_cast<std::size_t>(count))) {
    row = (row ^ hash_of(value)) * 0x9e3779b97f4a7c15;
    row = (row ^ (row >> 32)) * 0xbf58476d1ce4e5b9;
    row ^= row >> 29;
  }
  *sum += row;
}

void finish_sum(lite::sqlite3_context* context) {
  const auto* sum = static_cast<std::int64_t*>(lite::sqlite3_aggregate_context(context, 0));
  lite::sqlite3_result_int64(context, sum == nullptr ? 0 : *sum);
}

Opened connect_sqlite(soci::session& session, const Url& url, bool create) {
  const std::string file = std::filesystem::absolute(url.name);
  Opened opened;
  if (std::error_code ignored; !std::filesystem::exists(file, ignored)) {
    if (!create) {
      throw Error("the file is missing; check its name, or run `saltgate db migrate`");
    }
    const int made = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (made < 0 && errno != EEXIST) {
      throw Error("the file cannot be made: " + std::generic_category().message(errno));
    }
    opened.created = made >= 0 && close(made) == 0;
  }
  // SOCI takes text without '=' for a file's name as it stands.
  session.open(*soci::factory_sqlite3(), contains(file, '=') ? concat("db=\"", file, '"') : file);
  auto& backend = backend_of<soci::sqlite3_session_backend>(session);
  lite::sqlite3_busy_timeout(backend.conn_, 5000);
  lite::sqlite3_create_function(backend.conn_, "saltgate_sum", -1, SQLITE_UTF8, nullptr, nullptr,
                                add_row, finish_sum);
  return opened;
}

Opened connect_postgresql(soci::session& session, const Url& url) {
  // As a URI, since SOCI would split the other form at any space in a password.
  std::string text = concat("postgresql://?connect_timeout=", kConnectSeconds,
                            "&client_encoding=UTF8&application_name=saltgate");
  const auto add = [&](std::string_view name, std::string_view value) {
    if (!value.empty()) {
      append(text, '&', name, '=', kRfc3986.encode(value));
    }
  };
  add("host", url.host);
  add("port", url.port);
  add("dbname", url.name);
  add("user", url.user);
  add("password", url.password.reveal());
  for (const auto& [name, value] : url.options) {
    add(name, value);
  }
  session.open(*soci::factory_postgresql(), text);
  return {PQsocket(backend_of<soci::postgresql_session_backend>(session).conn_)};
}

Opened connect_mysql(soci::session& session, const Url& url) {
  std::string text = concat("charset=utf8mb4 connect_timeout=", kConnectSeconds);
  const auto add = [&](std::string_view name, std::string_view value) {
    if (value.empty()) {
      return;
    }
    append(text, ' ', name, "='");
    for (const char letter : value) {
      append(text, letter == '\'' || letter == '\\' ? "\\" : "", letter);
    }
    text += '\'';
  };
  // To the client library, "localhost" means its default socket, whatever the port.
  const bool by_port = url.host == "localhost" && !url.options.contains("unix_socket");
  add("host", by_port ? "127.0.0.1" : url.host);
  add("port", url.port);
  add("db", url.name);
  add("user", url.user);
  add("password", url.password.reveal());
  for (const auto& [name, value] : url.options) {
    add(name, value);
  }
  session.open(*soci::factory_mysql(), text);
  return {
      static_cast<int>(mysql_get_socket(backend_of<soci::mysql_session_backend>(session).conn_))};
}

}  // namespace

Opened connect(soci::session& session, const Url& url, bool create) {
  if (url.dialect == Dialect::sqlite) {
    return connect_sqlite(session, url, create);
  }
  return url.dialect == Dialect::mysql ? connect_mysql(session, url)
                                       : connect_postgresql(session, url);
}

}  // namespace saltgate::store::sql
