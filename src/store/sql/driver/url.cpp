#include "store/sql/driver/url.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <stdexcept>

#include "base/url.hpp"
#include "text/encoding.hpp"

namespace saltgate::store::sql {
namespace {

constexpr auto kPostgresqlOptions = std::to_array<std::string_view>(
    {"host", "options", "sslcert", "sslkey", "sslmode", "sslrootcert", "target_session_attrs"});
constexpr auto kMysqlOptions =
    std::to_array<std::string_view>({"sslca", "sslcert", "sslkey", "unix_socket"});

[[noreturn]] void fail(const std::string& problem) {
  throw std::invalid_argument("the database URL " + problem);
}

bool take_prefix(std::string_view& text, std::string_view prefix) {
  const bool found = starts_with_ignoring_case(text, prefix);
  text.remove_prefix(found ? prefix.size() : 0);
  return found;
}

std::string decode(std::string_view text) {
  std::string buffer(text.size(), '\0');
  const auto decoded = percent_decode(text, false, buffer.data());
  if (!decoded || contains(*decoded, '\0')) {
    fail("has a broken percent escape; write a percent sign as %25");
  }
  return std::string(*decoded);
}

void read_address(std::string_view address, Url& url) {
  const bool bracketed = take_prefix(address, "[");
  url.host = take_until(address, bracketed ? ']' : ':');
  if (bracketed) {
    take_prefix(address, ":");
  }
  url.port = address;
  if (!std::ranges::all_of(url.host,
                           [](char c) { return is_alphanumeric(c) || contains(".-_:", c); })) {
    fail("has a bad host; write one name or address");
  }
  if (!url.port.empty() &&
      (url.port.size() > 5 || parse_number<std::uint16_t>(url.port).value_or(0) == 0)) {
    fail("has a bad port; write a number from 1 to 65535");
  }
}

void read_options(std::string_view query, Url& url) {
  using Names = std::span<const std::string_view>;
  const Names known =
      url.dialect == Dialect::mysql ? Names(kMysqlOptions) : Names(kPostgresqlOptions);
  while (!query.empty()) {
    std::string_view value = take_until(query, '&');
    const std::string_view name = take_until(value, '=');
    if (std::ranges::find(known, name) == known.end() || value.empty()) {
      std::string list;
      for (const std::string_view each : known) {
        append(list, list.empty() ? "" : ", ", each);
      }
      fail("has an unknown or empty option; remove it, or use " + list);
    }
    url.options[std::string(name)] = decode(value);
  }
  if (url.dialect == Dialect::mysql && !url.options.contains("sslca") &&
      (url.options.contains("sslcert") || url.options.contains("sslkey"))) {
    fail("has sslcert or sslkey without sslca; add sslca=FILE, the server's authority");
  }
}

}  // namespace

const char* Url::option(const std::string& option_name) const {
  const auto found = options.find(option_name);
  return found == options.end() ? nullptr : found->second.c_str();
}

std::string Url::describe() const {
  if (dialect == Dialect::sqlite) {
    return "sqlite:" + name;
  }
  return concat(dialect == Dialect::mysql ? "mysql://" : "postgresql://", join_host(host),
                port.empty() ? "" : ":", port, '/', name);
}

// Not by split_url: a password or a name here may hold anything unescaped, and the host and the
// port may be empty.
Url parse_url(std::string_view text) {
  Url url;
  if (take_prefix(text, "sqlite://") || take_prefix(text, "sqlite:")) {
    if (text.empty() || text == ":memory:" || contains(text, '\0') || contains(text, '"')) {
      fail("must name a file, without quotation marks, as in sqlite:saltgate.db");
    }
    url.name = text;
    return url;
  }
  if (take_prefix(text, "postgresql://") || take_prefix(text, "postgres://")) {
    url.dialect = Dialect::postgresql;
  } else if (take_prefix(text, "mysql://") || take_prefix(text, "mariadb://")) {
    url.dialect = Dialect::mysql;
  } else {
    fail("must start with sqlite:, postgresql:// or mysql://");
  }
  // Up to the last '@', so that no part of an unescaped password is taken for the host and shown.
  if (const std::size_t at = text.rfind('@'); at != std::string_view::npos) {
    std::string_view account = text.substr(0, at);
    url.user = decode(take_until(account, ':'));
    url.password = Secret(decode(account));
    text.remove_prefix(at + 1);
  }
  std::string_view place = take_until(text, '?');
  read_address(take_until(place, '/'), url);
  url.name = decode(place);
  read_options(text, url);
  if (url.host.empty() && !url.options.contains("host") && !url.options.contains("unix_socket")) {
    fail("names no host; write user:password@host:port/name after the //");
  }
  if (url.name.empty()) {
    fail("names no database; add /name after the host");
  }
  return url;
}

}  // namespace saltgate::store::sql
